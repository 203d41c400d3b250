"""What a campaign's runs prove about the share of all runs that would pass."""

from decimal import ROUND_CEILING, Context, Decimal
from typing import Any

from scipy import special


def proof(runs: int, not_passed: int, unjudged: int) -> dict[str, Any]:
    """The summary's keys on that. The bound is Clopper and Pearson's, one-sided."""
    judged, passed = runs - unjudged, runs - unjudged - not_passed
    share = float(special.betaincinv(passed, not_passed + 1, 0.05)) if passed else 0.0
    failures = {0: "no failure", 1: "1 failure"}.get(not_passed, f"{not_passed} failures")
    if not judged:
        sentence = "nothing is proved, since no run was judged"
    elif not passed:
        sentence = f"{failures} in {judged}: no run passed"
    else:
        sentence = f"{failures} in {judged}: at least {_percent(share)}% pass, at 95% confidence"
    if unjudged:
        sentence += f"; the {unjudged} stored without a verdict count for nothing"
    return {"proof": sentence, "pass_share_lower_95": share}


def _percent(share: float) -> str:
    """Rounded down, to two digits of the share that may fail."""
    may_fail = Context(prec=2, rounding=ROUND_CEILING).subtract(1, Decimal(share))
    return f"{(100 - 100 * may_fail).normalize():f}"
