"""Declared settings: one declaration gives a key's type, limits, default and help."""

import math
from collections.abc import Mapping, Sequence
from typing import Final, cast

from fsw.arguments import briefly
from fsw.astro.vector import Vec

REQUIRED: Final = "<required>"
LONGEST_TIME: Final = 3.2e7
FARTHEST: Final = 1e10
_BEYOND_ANY_LIMIT: Final = 1e300


class Key:
    """The declaration of one setting. A default of None makes it optional."""

    def __init__(self, name: str, meaning: str, default: object) -> None:
        self.name: Final = name
        self.meaning: Final = meaning
        self.default: Final = default

    def check(self, value: object) -> object:
        """The value in its normal form. Raises ValueError if it is not allowed."""
        raise NotImplementedError

    def require(self, value: object) -> None:
        """Check a value by itself. The ValueError is a sentence that begins with the key's name."""
        try:
            self.check(value)
        except ValueError as error:
            raise ValueError(f"{self.name} {error}") from None


class Unchecked(Key):
    """Takes any value. It stands in for a key of which only the name is known."""

    def check(self, value: object) -> object:
        return value


def _finite(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, (int, float)):
        raise ValueError(f"must be a number, not {briefly(value)}")
    if isinstance(value, int) and abs(value) > int(_BEYOND_ANY_LIMIT):
        return _BEYOND_ANY_LIMIT if value > 0 else -_BEYOND_ANY_LIMIT  # it may not fit a float
    if not math.isfinite(value):
        raise ValueError(f"must be a finite number, not {briefly(value)}")
    return float(value)


class Number(Key):
    """A number from `low` to `high`."""

    def __init__(
        self,
        name: str,
        meaning: str,
        default: object = REQUIRED,
        low: float = -FARTHEST,
        high: float = FARTHEST,
    ) -> None:
        super().__init__(name, meaning, default)
        self.low: Final = low
        self.high: Final = high

    def check(self, value: object) -> object:
        number = _finite(value)
        if not self.low <= number <= self.high:
            raise ValueError(f"must be from {self.low:g} to {self.high:g}, not {briefly(value)}")
        return number


class Whole(Number):
    def __init__(self, name: str, meaning: str, default: object, low: int, high: int) -> None:
        super().__init__(name, meaning, default, float(low), float(high))

    def check(self, value: object) -> object:
        if _finite(super().check(value)) % 1.0 != 0.0:
            raise ValueError(f"must be a whole number, not {briefly(value)}")
        return int(_finite(value))


class Text(Key):
    def __init__(
        self, name: str, meaning: str, default: object, shortest: int = 1, longest: int = 60
    ) -> None:
        super().__init__(name, meaning, default)
        self.shortest: Final = shortest
        self.longest: Final = longest

    def check(self, value: object) -> object:
        if not isinstance(value, str) or not self.shortest <= len(value) <= self.longest:
            length = f"{self.shortest} to {self.longest} characters"
            raise ValueError(f"must be text of {length}, not {briefly(value)}")
        return value


class Numbers(Key):
    """A list of numbers: three by default, or up to 32 if `length` is 0."""

    def __init__(
        self, name: str, meaning: str, default: object = REQUIRED, length: int = 3
    ) -> None:
        super().__init__(name, meaning, default)
        self.length: Final = length

    def check(self, value: object) -> object:
        if not isinstance(value, (list, tuple)) or not (
            len(value) == self.length if self.length else len(value) <= 32
        ):
            count = str(self.length) if self.length else "at most 32"
            raise ValueError(f"must be a list of {count} numbers, not {briefly(value)}")
        numbers = [_finite(item) for item in value]
        if any(abs(number) > FARTHEST for number in numbers):
            raise ValueError(f"must have no number larger than {FARTHEST:g}")
        return numbers


class Flag(Key):
    def check(self, value: object) -> object:
        if not isinstance(value, bool):
            raise ValueError(f"must be true or false, not {briefly(value)}")
        return value


class Choice(Key):
    """One of some words; the first is the default."""

    def __init__(self, name: str, meaning: str, words: list[str]) -> None:
        super().__init__(name, meaning, words[0])
        self.words: Final = words

    def check(self, value: object) -> object:
        if not isinstance(value, str) or value.lower() not in self.words:
            raise ValueError(f"must be one of {', '.join(self.words)}, not {briefly(value)}")
        return value.lower()


def seconds(name: str, meaning: str, default: object = REQUIRED) -> Number:
    return Number(name, meaning, default, 1e-3, LONGEST_TIME)


class Settings:
    """Checked values of some declared keys."""

    def __init__(self, keys: Sequence[Key], given: Mapping[str, object], where: str) -> None:
        self._values: Final[dict[str, object]] = {}
        for key in keys:
            value = given.get(key.name, key.default)
            if key.name not in given and value == REQUIRED:
                raise ValueError(f"{where}{key.name}: is required")
            try:
                optional = value is None and key.default is None
                self._values[key.name] = None if optional else key.check(value)
            except ValueError as error:
                raise ValueError(f"{where}{key.name}: {error}") from None
        for name in given:
            if name not in self._values:
                raise ValueError(f"{where}{name}: unknown key")

    def has(self, name: str) -> bool:
        return self._values.get(name) is not None

    def value(self, name: str) -> object:
        """In its checked form, or None if there is none."""
        return self._values.get(name)

    def number(self, name: str) -> float:
        return float(cast("float | int", self._values[name]))

    def radians(self, name: str) -> float:
        return math.radians(self.number(name))

    def numbers(self, name: str) -> list[float]:
        return cast(list[float], self._values[name])

    def vector(self, name: str) -> Vec:
        x, y, z = self.numbers(name)
        return (x, y, z)

    def flag(self, name: str) -> bool:
        return cast(bool, self._values[name])

    def word(self, name: str) -> str:
        return cast(str, self._values[name])
