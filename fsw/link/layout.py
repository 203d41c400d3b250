"""How a packet's declaration becomes its layout on the wire."""

import struct
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, TypeVar, get_args, get_type_hints

from fsw.astro.vector import Vec

T = TypeVar("T", bound=type)


class Wire(NamedTuple):
    """How one field is sent: its `struct` code, its unit, and the names of its values from 0.

    The code of a trailing byte string is empty.
    """

    code: str
    unit: str = ""
    names: tuple[str, ...] = ()


Flag = Annotated[bool, Wire("?")]
U8 = Annotated[int, Wire("B")]
U16 = Annotated[int, Wire("H")]
U32 = Annotated[int, Wire("I")]
I64 = Annotated[int, Wire("q")]
Nanoseconds = Annotated[int, Wire("q", "ns")]
Ratio = Annotated[float, Wire("d")]
Kilograms = Annotated[float, Wire("d", "kg")]
Metres = Annotated[float, Wire("d", "m")]
Speed = Annotated[float, Wire("d", "m/s")]
Position = Annotated[Vec, Wire("3d", "m")]
Velocity = Annotated[Vec, Wire("3d", "m/s")]
Angles = Annotated[Vec, Wire("3d", "rad")]
Direction = Annotated[Vec, Wire("3d")]
Sigmas = Annotated[Vec, Wire("3d")]
PositionMoments = Annotated[Vec, Wire("3d", "m^2")]
VelocityMoments = Annotated[Vec, Wire("3d", "m^2/s^2")]
CrossMoments = Annotated[Vec, Wire("3d", "m^2/s")]
Block = Annotated[bytes, Wire("16s")]
Tail = Annotated[bytes, Wire("")]


class Layout(NamedTuple):
    """How one kind of packet is laid out.

    message: its NamedTuple class.
    apid: the CCSDS application identifier that marks it.
    uplink: whether it goes to the flight computer, rather than from it.
    fields: how each field is sent, in order.
    body: the part after the header, without any trailing byte string.
    """

    message: Any
    apid: int
    uplink: bool
    fields: dict[str, Wire]
    body: struct.Struct


LAYOUTS: list[Layout] = []


def packet(apid: int, *, uplink: bool) -> Callable[[T], T]:
    """Declare a NamedTuple as the packet with this APID."""

    def register(message: T) -> T:
        hints = get_type_hints(message, include_extras=True)
        fields = {name: get_args(hint)[1] for name, hint in hints.items()}
        body = struct.Struct(">" + "".join(wire.code for wire in fields.values()))
        LAYOUTS.append(Layout(message, apid, uplink, fields, body))
        return message

    return register
