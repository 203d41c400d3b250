"""A run's truth as CCSDS messages, version 2.0, which every reader takes."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from hil.orbits.records import STATE_KEYS
from hil.orbits.times import utc_label

# Leaves room for the key, in a line of the standard's 254 characters.
_LONGEST_TEXT = 200
# The standard wants every burn to lose mass. This much tells a reader that the mass stays the same.
_TOKEN_LOSS_KG = -1e-9


class Subject(NamedTuple):
    """What a message is about: a craft, its central body, and the name of the scenario."""

    name: str
    object_id: str
    body: str
    scenario: str


class Segment(NamedTuple):
    """A smooth part of an ephemeris, and the degree of the Lagrange polynomial that fits its rows.

    A row is a time and a state in m and m/s. Times are nanoseconds after the ephemeris's epoch.
    """

    start_ns: int
    end_ns: int
    degree: int
    rows: Iterable[tuple[int, Sequence[float]]]


class Manoeuvre(NamedTuple):
    """One burn of an OPM: its ignition, its length, its change of mass and its delta-v."""

    instant: int
    duration_s: float
    mass_change_kg: float
    dv_m_s: Sequence[float]


def _one_line(text: str) -> str:
    """Reduce a text to one short line of printable ASCII, which is all that the standard allows."""
    letters = [
        each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each)
    ]
    words = "".join(letters).split()
    printable = "".join(each if " " <= each <= "~" else "?" for each in " ".join(words))
    return printable[:_LONGEST_TEXT] or "UNKNOWN"


def _frame(subject: Subject) -> str:
    return "GCRF" if subject.body == "earth" else "ICRF"


def _header(kind: str, subject: Subject) -> Iterator[str]:
    yield f"CCSDS_{kind}_VERS = 2.0"
    yield f"COMMENT Simulated truth of the scenario {_one_line(subject.scenario)}"
    yield f"CREATION_DATE = {datetime.now(UTC):%Y-%m-%dT%H:%M:%S}"
    yield "ORIGINATOR = RENDEZVOUS-FSW"
    yield ""


def _metadata(subject: Subject) -> Iterator[str]:
    yield f"OBJECT_NAME = {_one_line(subject.name)}"
    yield f"OBJECT_ID = {_one_line(subject.object_id)}"
    yield f"CENTER_NAME = {subject.body.upper()}"
    yield f"REF_FRAME = {_frame(subject)}"
    yield "TIME_SYSTEM = UTC"


def _kilometres(metres: float) -> str:
    return f"{metres / 1e3:.15e}"  # the standard's limit is 16 digits


def oem_lines(subject: Subject, epoch: int, segments: Iterable[Segment]) -> Iterator[str]:
    """Yield the lines of an ephemeris."""
    yield from _header("OEM", subject)
    metadata = list(_metadata(subject))
    for segment in segments:
        yield from ("META_START", *metadata)
        yield f"START_TIME = {utc_label(epoch + segment.start_ns)}"
        yield f"STOP_TIME = {utc_label(epoch + segment.end_ns)}"
        # Readers agree on the rows that a degree of Lagrange's takes, and not on Hermite's.
        if segment.degree:
            yield from ("INTERPOLATION = LAGRANGE", f"INTERPOLATION_DEGREE = {segment.degree}")
        yield from ("META_STOP", "")
        for time_ns, state in segment.rows:
            yield " ".join([utc_label(epoch + time_ns), *map(_kilometres, state)])
        yield ""


def opm_lines(
    subject: Subject,
    instant: int,
    state: Sequence[float],
    properties: dict[str, float],
    manoeuvres: Iterable[Manoeuvre],
) -> Iterator[str]:
    """Yield the lines of an OPM: one state in m and m/s, the craft's properties, and its burns."""
    yield from _header("OPM", subject)
    yield from _metadata(subject)
    yield from ("", f"EPOCH = {utc_label(instant)}")
    for key, value in zip(STATE_KEYS, state, strict=True):
        yield f"{key} = {_kilometres(value)} [{'km/s' if 'DOT' in key else 'km'}]"
    yield ""
    yield from (f"{key} = {value:.15g}" for key, value in properties.items())
    for burn in manoeuvres:
        yield ""
        if burn.mass_change_kg >= 0.0:
            yield "COMMENT The simulated mass does not change in this burn. Its loss is a token."
        yield f"MAN_EPOCH_IGNITION = {utc_label(burn.instant)}"
        yield f"MAN_DURATION = {burn.duration_s:.9f} [s]"
        yield f"MAN_DELTA_MASS = {burn.mass_change_kg or _TOKEN_LOSS_KG:.9e} [kg]"
        yield f"MAN_REF_FRAME = {_frame(subject)}"
        for axis, value in enumerate(burn.dv_m_s, 1):
            yield f"MAN_DV_{axis} = {_kilometres(value)} [km/s]"
