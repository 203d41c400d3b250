"""What differs in how two results were set up."""

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

from hil.results.formats import release_of
from hil.results.plugins import stand_ins
from hil.scenario.loader import load_stored_scenario
from hil.scenario.schema import Scenario


def dotted(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Every value in nested tables, under its dotted key. A vector is one value."""
    if isinstance(value, list) and value and all(isinstance(each, dict) for each in value):
        value = dict(enumerate(value))
    if isinstance(value, dict):
        for name, each in value.items():
            yield from dotted(each, f"{key}.{name}" if key else name)
    elif isinstance(value, datetime):
        yield key, value.isoformat().replace("+00:00", "Z")
    else:
        yield key, value


def differences(first: dict[str, Any], second: dict[str, Any]) -> list[dict[str, Any]]:
    """A row for each key whose values differ. A key that one side lacks is None there."""
    return [
        {"key": key, "first": first.get(key), "second": second.get(key)}
        for key in first | second
        if first.get(key) != second.get(key)
    ]


def keys_of(scenario: Scenario) -> dict[str, Any]:
    """A scenario by dotted key, with the defaults filled in."""
    document = {key: value for key, value in scenario.resolved().items() if value != []}
    # By the key that is dispersed, since their order changes no draw.
    document["disperse"] = {entry.pop("key"): entry for entry in document.get("disperse", [])}
    return dict(dotted(document))


def scenario_keys(folder: Path, summary: dict[str, Any]) -> dict[str, Any]:
    """The keys of the scenario that a result's folder holds."""
    return keys_of(load_stored_scenario(folder, stand_ins(summary)))


def setup_keys(summary: dict[str, Any]) -> dict[str, Any]:
    """What else than its scenario decides how a run or a campaign flies."""
    return {
        **{key: summary.get(key) for key in ("seed", "runs", "planned_runs", "realtime")},
        "release": release_of(summary),
        "earlier_releases": summary.get("earlier_releases") or None,
        **{f"plugins.{each['name']}": each["sha256"] for each in summary.get("plugins", [])},
        **{f"drawn.{key}": value for key, value in summary.get("drawn", {}).items()},
    }
