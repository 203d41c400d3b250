"""The state that an OEM gives at an instant."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable

import numpy as np

from hil.orbits.inertial import Fix, in_gcrf
from hil.orbits.interpolation import HIGHEST_DEGREE, Method, centred_rows, declared, own_choice
from hil.orbits.interpolation_error import MOST_ROWS, position_error
from hil.orbits.records import Record
from hil.orbits.times import SECOND, short_label
from hil.truth.forces import Forces
from hil.truth.world import coast, radian_time

_WORST_ERROR_M = 10.0
# An epoch is rounded to a microsecond, which must not put it outside the file.
_ROUNDING_NS = 1000
# No polynomial is of use between rows that are farther apart on their orbit.
_WIDEST_GAP_RADIANS = 0.5 * math.pi


class Ephemeris:
    """The segments of one object's OEM. Doubts are passed to `warn`."""

    def __init__(self, records: list[Record], body: str, warn: Callable[[str], None]) -> None:
        self._records, self._body, self._warn = records, body, warn
        self._forces = Forces(body, ["j2"], 0.0, 0.0, 0.0)
        systems = sorted({record.time_system() for record in records})
        if len(systems) > 1:
            raise ValueError(f"its segments mix the time systems {' and '.join(systems)}")
        self._spans = [_span(record) for record in records]
        self.start = min(self._spans)[0]

    def near(self, instant: int) -> Fix:
        """Return the state at an instant, or else the nearest row if a coast from it is better."""
        record = self._segment_at(instant)
        rows = _rows_about(record, instant)
        instants = record.instants[rows.start : rows.stop]
        times = np.array([(each - instant) / SECOND for each in instants])
        given = np.array(record.states[6 * rows.start : 6 * rows.stop]).reshape(-1, 6)

        def fix(row: int) -> Fix:
            return in_gcrf(record, self._body, instants[row], given[row], self._warn)

        nearest = int(np.argmin(np.abs(times)))
        if abs(instants[nearest] - instant) <= _ROUNDING_NS:
            return fix(nearest)
        asked, problem = _asked_for(record, len(rows))
        method, used = (
            (asked, centred_rows(times, asked.row_count())) if asked else own_choice(times)
        )
        # In the file's own frame, as whoever chose the method meant it.
        found = method.at_zero(times[used], given[used])
        about = centred_rows(times, min(2 * MOST_ROWS, len(times)))
        states = np.array([fix(row).state for row in range(about.start, about.stop)])
        result = in_gcrf(record, self._body, instant, found, self._warn, is_row=False)
        error = position_error(times[about], states, self._forces, result.state[:3])
        if not error <= _WORST_ERROR_M:
            after = int(np.searchsorted(times, 0.0))
            if self._coasts_better(fix(after - 1), fix(after), 0.0 if asked else error):
                return fix(nearest)
            self._warn(
                f"its rows are too rough, or too far apart, for {method}: the position may be "
                f"{_distance(error)} out; the nearest row is at {short_label(instants[nearest])}"
            )
        if problem:
            self._warn(f"{problem}; {method} is used")
        return result

    def _coasts_better(self, before: Fix, after: Fix, error: float) -> bool:
        """Say whether two rows are too far apart, or a coast joins them better than `error`."""
        forces = self._forces
        seconds = (after.instant - before.instant) / SECOND
        if seconds > _WIDEST_GAP_RADIANS * max(
            radian_time(forces, *row.vectors()) for row in (before, after)
        ):
            return True
        try:
            r, _ = coast(forces, *before.vectors(), 1.0, -seconds)
        except ValueError:  # it hits the surface
            return False
        return math.dist(r, after.vectors()[0]) < error

    def _segment_at(self, instant: int) -> Record:
        """Return the segment that covers an instant: the later, where two meet at a manoeuvre."""
        spans = self._spans
        covering = [
            (stop > instant + _ROUNDING_NS, index)
            for index, (start, stop) in enumerate(spans)
            if start - _ROUNDING_NS <= instant <= stop + _ROUNDING_NS
        ]
        if covering:
            return self._records[max(covering)[1]]
        start, stop = self.start, max(span[1] for span in spans)
        where = "in a gap between the segments of" if start < instant < stop else "outside"
        raise ValueError(
            f"the epoch {short_label(instant)} is {where} the file, which covers "
            f"{short_label(start)} to {short_label(stop)}"
        )


def _span(record: Record) -> tuple[int, int]:
    """Return the first and last instants at which a segment of an OEM may be used."""
    if not record.instants:
        raise ValueError("a segment of the OEM has no states")
    start, stop = record.instants[0], record.instants[-1]
    if "USEABLE_START_TIME" in record.fields:
        start = max(start, record.instant("USEABLE_START_TIME"))
    if "USEABLE_STOP_TIME" in record.fields:
        stop = min(stop, record.instant("USEABLE_STOP_TIME"))
    return start, stop


def _rows_about(record: Record, instant: int) -> range:
    """Return the rows that any method may need. They stop where two states share an epoch."""
    repeats, instants = record.repeats, record.instants
    part = bisect_right(repeats, instant + _ROUNDING_NS, key=instants.__getitem__)
    first = repeats[part - 1] if part else 0
    stop = repeats[part] if part < len(repeats) else len(instants)
    after, most = bisect_left(instants, instant, first, stop), HIGHEST_DEGREE + 1
    return range(max(after - most, first), min(after + most, stop))


def _asked_for(record: Record, rows: int) -> tuple[Method | None, str]:
    """Return any method that a segment declares, or else why it cannot be followed."""
    fields = record.fields
    try:
        return declared(fields.get("INTERPOLATION"), fields.get("INTERPOLATION_DEGREE"), rows), ""
    except ValueError as problem:
        return None, str(problem)


def _distance(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 1e3 else f"{metres / 1e3:,.1f} km"
