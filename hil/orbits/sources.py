"""One object of an orbit file, as a GCRF state at any instant that the file serves."""

from collections.abc import Callable

import numpy as np

from hil.orbits.ephemeris import Ephemeris
from hil.orbits.inertial import Fix, in_gcrf
from hil.orbits.mean_elements import epoch_of, sgp4_state
from hil.orbits.records import STATE_KEYS, Record
from hil.truth.forces import PLANETS

_OTHER_CENTRE_NAMES = {"luna": "moon"}  # GMAT's


class Source:
    """Gives states from the records of one object, which must be centred on `body`.

    Every failure is a ValueError that names the cause. Lesser doubts are passed to `warn`.
    """

    def __init__(self, records: list[Record], body: str, warn: Callable[[str], None]) -> None:
        self._records, self._body, self._warn = records, body, warn
        self.is_ephemeris = records[0].kind == "OEM"
        for record in records:
            name = record.text("CENTER_NAME")
            centre = _OTHER_CENTRE_NAMES.get(name.lower(), name.lower())
            if centre != body:
                hint = f'; set body = "{centre}"' if centre in PLANETS else ""
                raise ValueError(f"it is centred on {name}, not on the {PLANETS[body].name}{hint}")
            if (record.kind == "OEM") != self.is_ephemeris:
                raise ValueError("it mixes an OEM with other messages")
        self._ephemeris = Ephemeris(records, body, warn) if self.is_ephemeris else None

    def newest(self) -> Record:
        """Return the record that has the object's present name."""
        return self._records[-1] if self._ephemeris else max(self._records, key=epoch_of)

    def epoch(self) -> int:
        """Return the start of an ephemeris, or else the newest epoch."""
        return self._ephemeris.start if self._ephemeris else epoch_of(self.newest())

    def near(self, instant: int) -> Fix:
        """Return the state at an instant, or the nearest to it that the file can give."""
        if self._ephemeris:
            return self._ephemeris.near(instant)
        record = min(self._records, key=lambda each: abs(epoch_of(each) - instant))
        if record.kind != "OPM":
            return Fix(instant, sgp4_state(record, instant, self._warn))
        if record.manoeuvres or any(key.startswith("MAN_") for key in record.fields):
            times = ", ".join(record.manoeuvres[:3]) + (", ..." if record.manoeuvres[3:] else "")
            self._warn(f"its manoeuvres are not applied: {len(record.manoeuvres)}, at {times}")
        state = np.array([record.number(key) for key in STATE_KEYS])
        return in_gcrf(record, self._body, epoch_of(record), state, self._warn)
