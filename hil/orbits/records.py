"""What every format is read into: one message, or one segment of an ephemeris."""

import math
from array import array
from collections.abc import Sequence

from hil.orbits.times import parse_instant, system_named
from hil.suggestion import nearest

STATE_KEYS = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
ANGLE_KEYS = ("INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY")
_UNITS = {
    **dict.fromkeys(STATE_KEYS[:3], "km"),
    **dict.fromkeys(STATE_KEYS[3:], "km/s"),
    **dict.fromkeys(ANGLE_KEYS, "deg"),
    "MEAN_MOTION": "rev/day",
}
_REPEATABLE = ("COMMENT", "MAN_", "USER_DEFINED")


def number(text: str, what: str) -> float:
    """Parse a number from a file, or raise a ValueError that calls it `what`."""
    try:
        value = float(text.replace("D", "e").replace("d", "e"))  # Fortran's exponent
    except ValueError:
        value = math.nan
    if not abs(value) < 1e12 or "_" in text:
        hint = "; write it with a decimal point" if "," in text else ""
        raise ValueError(f"{what} must be a number under 1e12, not {text!r:.40}{hint}")
    return value


def check_unit(key: str, unit: str) -> None:
    """Raise ValueError if a unit is given, and is not the standard's unit for the key."""
    if unit and key in _UNITS and unit.strip().lower() != _UNITS[key]:
        raise ValueError(f"{key} is in {unit}, but the standard allows only {_UNITS[key]}")


class Record:
    """One orbit message, or one segment of an ephemeris, as it was read.

    kind: OPM, OEM, OMM or TLE.
    fields: the text of each value, by its key in upper case.
    manoeuvres: the ignition time of each, as written.
    instants, states: an OEM's table, with six numbers in km and km/s for each instant.
    repeats: the rows of that table which have the instant of the row before.
    """

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.fields: dict[str, str] = {}
        self.manoeuvres: list[str] = []
        self.instants = array("q")
        self.states = array("d")
        self.repeats: list[int] = []

    def put(self, key: str, value: str, unit: str = "") -> None:
        """Store a field, unless it is empty. Most keys may be repeated only with the same value."""
        key, value = key.strip().upper(), value.strip()
        check_unit(key, unit)
        if key == "MAN_EPOCH_IGNITION":
            self.manoeuvres.append(value)
        if not value:
            return
        first = self.fields.setdefault(key, value)
        if first != value and not key.startswith(_REPEATABLE):
            raise ValueError(f"{key} is given twice, with different values")

    def add_state(self, label: str, numbers: Sequence[str]) -> None:
        """Append a state at the time `label`. It may be that of the last, but no earlier."""
        instant = parse_instant(label, self.time_system())
        state = array("d", map(number, numbers, STATE_KEYS))
        if self.instants and instant <= self.instants[-1]:
            if instant < self.instants[-1]:
                raise ValueError(f"the state at {label} is not later than the one before it")
            self.repeats.append(len(self.instants))
        self.instants.append(instant)
        self.states.extend(state)

    def text(self, key: str) -> str:
        """Return a field, or raise a ValueError that suggests a key which may be a slip for it."""
        if key not in self.fields:
            near = nearest(key, self.fields.keys() - _UNITS.keys(), 0.8)
            hint = f"; is {near} meant to be it?" if near else ""
            raise ValueError(f"the {self.kind} has no {key}{hint}")
        return self.fields[key]

    def number(self, key: str) -> float:
        return number(self.text(key), key)

    def instant(self, key: str) -> int:
        return parse_instant(self.text(key), self.time_system())

    def time_system(self) -> str:
        return system_named(self.text("TIME_SYSTEM"))
