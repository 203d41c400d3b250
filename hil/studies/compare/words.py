"""A comparison in words, the same on the terminal and on its page. The two sides are A and B."""

import json
import math
from typing import Any

from hil.results.listing import Listing
from hil.results.requirements import requirement_cells

Comparison = dict[str, Any]

SIDES = {"A": "first", "B": "second"}
_MOST_FAILED_CHECKS = 3
_SHARES = {"passed": "passed", "complete": "complete", "keep_out_violation": "in keep-out"}


def headline(comparison: Comparison) -> str:
    subject = f"The two {comparison['compared']}"
    if comparison["same"]:
        return f"{subject} are the same"
    if comparison["same_results"]:
        return f"{subject} were set up differently, but gave the same results"
    return f"{subject} differ"


def side_lines(side: dict[str, Any]) -> list[str]:
    """What one side is, its verdict, and its first failed checks."""
    checks = side["failed_checks"]
    more = len(checks) - _MOST_FAILED_CHECKS
    return [
        f"{side['folder']}: {side['scenario']}, seed {side['seed']}: {side['verdict']}",
        *checks[:_MOST_FAILED_CHECKS],
        *[f"and {more} more"] * (more > 0),
    ]


def listings(comparison: Comparison) -> list[Listing]:
    """Every table that has something to say."""
    settings = [_setting(row) for row in (*comparison["scenario"], *comparison["setup"])]
    figures = _run_figures if comparison["compared"] == "runs" else _campaign_figures
    requirements = [
        [f"{label}: {statement}", verdict, value, margin]
        for row in comparison["requirements"]
        for label, side in SIDES.items()
        if row[side] is not None
        for statement, verdict, value, margin, _ in [requirement_cells(row[side])]
    ]
    found = [
        Listing("Set up differently", ("key", "A", "B"), settings, 3),
        *figures(comparison),
        Listing("Requirements", ("requirement", "verdict", "value", "margin"), requirements, 2),
    ]
    return [listing for listing in found if listing.rows]


def _setting(row: dict[str, Any]) -> list[str]:
    def shown(value: Any) -> str:
        if value is None:
            return "not set"
        if row["key"].startswith("plugins."):
            return f"hash {value[:12]}"
        is_plain = isinstance(value, str) and value.strip() == value != "" and value.isprintable()
        return value if is_plain else json.dumps(value, ensure_ascii=False)

    return [row["key"], shown(row["first"]), shown(row["second"])]


def _number(value: float | None, digits: int = 5, sign: str = "") -> str:
    """To some significant digits, and with no exponent up to a billion."""
    if value is None:
        return "-"
    is_whole = 10 ** (digits - 1) <= abs(value) < 1e9
    return "0" if value == 0 else format(value, f"{sign}.0f" if is_whole else f"{sign}.{digits}g")


def _run_figures(comparison: Comparison) -> list[Listing]:
    rows = [
        [
            row["name"],
            *(_number(row[side], 6) for side in SIDES.values()),
            _number(row["difference"], 3, "+"),
        ]
        for row in comparison["figures"]
    ]
    return [Listing("Figures", ("figure", "A", "B", "B - A"), rows)]


def _campaign_figures(comparison: Comparison) -> list[Listing]:
    def cells(name: str, row: dict[str, Any], scale: float = 1.0) -> list[str]:
        def shown(value: float | None, digits: int, sign: str = "") -> str:
            return _number(None if value is None else scale * value, digits, sign)

        return [
            name + " *" * row["stands_out"],
            *(shown(row[side], 4) for side in SIDES.values()),
            shown(row["difference"], 3, "+"),
            " to ".join(shown(end, 3, "+") for end in row["ci95"] or [None]),
        ]

    columns, figures = ("A", "B", "B - A", "95% interval"), comparison["figures"]
    shares = [cells(_SHARES[row["name"]], row, 100.0) for row in comparison["shares"]]
    tails = [[row["name"], *(_number(each, 4) for each in row["p95"])] for row in figures]
    return [
        Listing("Per cent of runs", ("outcome", *columns), shares),
        Listing("Means", ("figure", *columns), [cells(row["name"], row) for row in figures]),
        Listing("95th percentiles", ("figure", "A", "B"), tails),
    ]


def findings(comparison: Comparison) -> list[str]:
    """Sentences on where two runs part, or on what stands out between two campaigns."""
    if comparison["compared"] == "runs":
        return [*_path_findings(comparison), _burn_finding(comparison)]
    return [*_statistical_findings(comparison), _seed_finding(comparison)]


def commands(comparison: Comparison) -> list[str]:
    """What to type to look into the first seed at which two campaigns differ."""
    return list((comparison.get("first_seed") or {}).get("commands", []))


def _apart(separation: dict[str, Any]) -> str:
    return f"{_number(separation['apart_m'], 3)} m and {_number(separation['apart_m_s'], 3)} m/s"


def _path_findings(comparison: Comparison) -> list[str]:
    paths = comparison["paths"]
    parting, greatest, last = paths["parting"], paths["greatest"], paths["last"]
    if last is None:
        return ["There is no path to compare: a run stored none."]
    if paths["same"]:
        tables = ", ".join(f"{name}.csv" for name in comparison["differing_tables"])
        others = f" These differ: {tables}." if tables else ""
        return [f"The paths are the same, to the last bit.{others}"]
    ends = next(row for row in comparison["figures"] if row["name"] == "end_s")
    end = f"At t = {last['t_s']:.3f} s, where " + (
        "both end" if not ends["difference"] else f"{'A' if ends['difference'] > 0 else 'B'} ends"
    )
    if parting is None:
        return [
            "The paths about the target do not part for as long as both last, though their tables "
            f"are not equal: they keep within {_number(greatest['apart_m'], 2)} m.",
            f"{end}, they are still together.",
        ]
    if parting["together_until_s"] is None:
        begins = f"The paths are apart from the start, by {_apart(parting)}."
    else:
        one, other = parting["steps"]
        step = f"step {one}" if one == other else f"step {one} of A and step {other} of B"
        begins = (
            f"The paths are together until t = {parting['together_until_s']:.3f} s, and part in "
            f"{step}: at t = {parting['t_s']:.3f} s they are {_apart(parting)} apart."
        )
    return [
        begins,
        f"They are farthest apart at t = {greatest['t_s']:.3f} s, by "
        f"{_number(greatest['apart_m'], 3)} m. {end}, they are {_apart(last)} apart.",
    ]


def _burn_finding(comparison: Comparison) -> str:
    def described(burn: dict[str, Any] | None) -> str:
        if burn is None:
            return "has no such burn"
        size = _number(math.hypot(*burn["dv_m_s"]))
        return f"fires {size} m/s in {burn['duration_s']:.3f} s from t = {burn['start_s']:.3f} s"

    if (burn := comparison["first_burn"]) is None:
        if comparison["first"]["digest"] == comparison["second"]["digest"]:
            return "The burns are the same, and so is the digest."
        return "The burns delivered agree, but the digests of the commands differ."
    one, other = burn["first"], burn["second"]
    text = (
        f"The first burn that differs is row {burn['index'] + 1} of burns.csv: "
        f"A {described(one)}, and B {described(other)}."
    )
    if one is None or other is None:
        return text
    apart = _number(math.dist(one["dv_m_s"], other["dv_m_s"]), 3)
    return f"{text} As vectors they differ by {apart} m/s."


def _statistical_findings(comparison: Comparison) -> list[str]:
    if comparison["same_results"]:
        return []
    rows = [*comparison["shares"], *comparison["figures"]]
    names = ", ".join(row["name"] for row in rows if row["stands_out"])
    lines = [
        f"What stands out (*), with zero outside its interval: {names}. "
        "By chance alone, about one figure in twenty does."
        if names
        else "No difference stands out from chance, though one within its interval may exist.",
        f"The runs are paired by seed, over the {comparison['pairs']} that both flew. "
        "Means are of the seeds that completed in both."
        if comparison["paired"]
        else "The runs are taken as independent, and means are of the complete ones.",
    ]
    if any(row[side] is None for row in comparison["shares"] for side in SIDES.values()):
        lines.append("A share is left out if there are no runs, or some have no verdict.")
    return lines


def _seed_finding(comparison: Comparison) -> str:
    if not comparison["paired"]:
        return "The campaigns share no seed. With one --seed for both, smaller differences show."
    if (first := comparison["first_seed"]) is None:
        return f"Each of the {comparison['pairs']} seeds that both flew gave the same result."
    what = "digest differs" if first["differs_in"] == "digest" else "figures or verdict differ"
    return (
        f"{comparison['differing_pairs']} of the {comparison['pairs']} seeds gave different "
        f"results. The first whose {what} is {first['seed']}. To see why:"
    )
