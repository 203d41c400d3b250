"""Every packet on the wire, declared once. docs/wire.md describes the conversation."""

from typing import Final, NamedTuple

from fsw.link.layout import (
    U8,
    U16,
    U32,
    Direction,
    Flag,
    Kilograms,
    Metres,
    Nanoseconds,
    Position,
    Ratio,
    Speed,
    Tail,
    Velocity,
    packet,
)

PROTOCOL_VERSION: Final = 1

# Answer.status
FLYING: Final = 0
COMPLETE: Final = 1
REFUSED: Final = 2
ABORTED: Final = 3
STATUS_NAMES: Final = ("flying", "complete", "refused", "aborted")

# Answer.actuator
NO_COMMAND: Final = 0
THRUSTER: Final = 1
MOTOR: Final = 2
CUT_OFF: Final = 3

# Event.severity. The last ERROR of a mission that fails is its reason.
INFO: Final = 0
WARNING: Final = 1
ERROR: Final = 2
SEVERITY_NAMES: Final = ("info", "warning", "error")


@packet(0x001, uplink=True)
class Hello(NamedTuple):
    """Opens a session and discards any earlier one. The same in every protocol version."""

    protocol: U16


@packet(0x002, uplink=True)
class Load(NamedTuple):
    """One piece of the flight configuration, a UTF-8 JSON document."""

    piece: U16
    pieces: U16
    data: Tail


@packet(0x003, uplink=True)
class Sensor(NamedTuple):
    """Releases one frame. The relative state is chaser minus target, in inertial axes."""

    frame: U32
    time_ns: Nanoseconds
    length_ns: Nanoseconds
    target_r: Position
    target_v: Velocity
    valid: Flag
    relative_r: Position
    relative_v: Velocity
    mass: Kilograms


@packet(0x004, uplink=True)
class Goodbye(NamedTuple):
    """Ends the session and asks for its timing."""

    frames: U32


@packet(0x101, uplink=False)
class Welcome(NamedTuple):
    """Answers Hello. The same in every protocol version."""

    protocol: U16
    compiled: Flag


@packet(0x102, uplink=False)
class Loaded(NamedTuple):
    """Answers Load. After the last piece it gives the first frame's length, or a refusal."""

    piece: U16
    first_length_ns: Nanoseconds
    refusal: Tail


@packet(0x103, uplink=False)
class Answer(NamedTuple):
    """Closes a frame. A command replaces the earlier one from its own start."""

    frame: U32
    sensor_frame: U32
    next_length_ns: Nanoseconds
    status: U8
    step: U16
    reports: U32
    actuator: U8
    start_ns: Nanoseconds
    duration_ns: Nanoseconds
    direction: Direction


@packet(0x104, uplink=False)
class Event(NamedTuple):
    """A line of text. Answer.reports counts these, so that a lost one is noticed."""

    report: U32
    time_ns: Nanoseconds
    severity: U8
    text: Tail


@packet(0x105, uplink=False)
class Navigation(NamedTuple):
    """The flight code's estimate, with one sigma per axis."""

    time_ns: Nanoseconds
    relative_r: Position
    relative_v: Velocity
    position_sigma: Metres
    velocity_sigma: Speed
    thrust_scale: Ratio


@packet(0x106, uplink=False)
class TaskTiming(NamedTuple):
    """Answers Goodbye, once for each task and last for whole frames."""

    number: U8
    total: U8
    runs: U32
    overruns: U32
    total_ns: Nanoseconds
    longest_ns: Nanoseconds
    name: Tail


@packet(0x107, uplink=False)
class Goal(NamedTuple):
    """The VVLH point that the present step is to reach, and when. Counted with the events."""

    report: U32
    time_ns: Nanoseconds
    point: Position
