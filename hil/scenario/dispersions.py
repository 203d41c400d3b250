"""The `[[disperse]]` entries of a scenario, and the value that each draws for a seed."""

import hashlib
import json
import math
from datetime import date
from statistics import NormalDist
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from hil.scenario.fields import Exactly, means
from hil.scenario.keys import split_key
from hil.scenario.table import KeyProblem, Table

DISTRIBUTIONS = ("normal", "uniform", "log_uniform", "choice")
# These say how a scenario is read and judged, and not what is flown.
_FIXED_TABLES = ("format", "disperse", "require")
_SHARE_BITS = 52


def _normal_key(key: str) -> str:
    parts = split_key(key)
    if not all(parts):
        raise ValueError(f"must be a key as --set takes it, like chaser.thrust_n, not {key!r}")
    if parts[0] in _FIXED_TABLES:
        raise ValueError(f"{parts[0]} cannot be dispersed")
    return ".".join(parts)


def _as_json(values: list[Any]) -> list[Any]:
    """A summary records each draw, so a date becomes text, and a number must be finite."""
    try:
        return list(json.loads(json.dumps(values, allow_nan=False, default=date.isoformat)))
    except (ValueError, TypeError):
        raise ValueError("must hold finite numbers, text, flags, dates, lists or tables") from None


Pair = Annotated[list[float], Exactly(2, 1e50)]
Choices = Annotated[list[Any], Field(min_length=1, max_length=1000), AfterValidator(_as_json)]


class Dispersion(Table):
    """One key, and the distribution that its value is drawn from in each run."""

    key: Annotated[str, Field(max_length=200), AfterValidator(_normal_key)] = means(
        "any key that --set takes, like chaser.thrust_n or step.0.duration_s"
    )
    normal: Pair | None = means("the mean and the sigma", None)
    uniform: Pair | None = means("the least and the greatest value", None)
    log_uniform: Pair | None = means(
        "the least and the greatest value, both above zero; the logarithm is uniform", None
    )
    choice: Choices | None = means("values of any type, each as likely as the others", None)

    @model_validator(mode="after")
    def _has_one_distribution(self) -> Self:
        if sum(getattr(self, name) is not None for name in DISTRIBUTIONS) != 1:
            raise ValueError(f"give exactly one of {', '.join(DISTRIBUTIONS)}")
        if self.normal and self.normal[1] < 0.0:
            raise KeyProblem("normal", "is [mean, sigma], and sigma must not be negative")
        for name in ("uniform", "log_uniform"):
            if (ends := getattr(self, name)) and ends[0] > ends[1]:
                raise KeyProblem(name, "is [least, greatest], in that order")
        if self.log_uniform and self.log_uniform[0] <= 0.0:
            raise KeyProblem("log_uniform", "must be two numbers above zero")
        return self

    def draw(self, seed: int) -> Any:
        """The value for a run. It depends on the seed and this entry alone."""
        # A hash, since numpy does not promise the same stream in every one of its releases.
        digest = hashlib.sha256(f"{seed} {self.key}".encode(errors="replace")).digest()
        whole = int.from_bytes(digest[:8]) >> (64 - _SHARE_BITS)
        return self.quantile((whole + 0.5) / 2**_SHARE_BITS)

    def quantile(self, share: float) -> Any:
        """The value that this share of the draws, between 0 and 1, come before."""
        if self.choice:
            return self.choice[int(share * len(self.choice))]
        if self.normal:
            return self.normal[0] + self.normal[1] * NormalDist().inv_cdf(share)
        least, greatest = self.uniform or self.log_uniform or []
        if self.uniform:
            value = least + share * (greatest - least)
        else:
            value = math.exp((1.0 - share) * math.log(least) + share * math.log(greatest))
        return min(max(value, least), greatest)


def without_overlaps(entries: list[Dispersion]) -> list[Dispersion]:
    """Refuse two entries for one value, since only one of their draws could be flown."""
    for index, entry in enumerate(entries):
        for earlier in entries[:index]:
            outer, inner = sorted((earlier.key, entry.key), key=len)
            if inner == outer:
                raise KeyProblem(f"{index}.key", f"{inner} is dispersed twice")
            if inner.startswith(f"{outer}."):
                raise KeyProblem(f"{index}.key", f"{inner} is dispersed, and so is all of {outer}")
    return entries
