"""The lists that end the Pulses and StandbyPulses packets, with one entry for each thruster."""

import struct
from collections.abc import Sequence
from typing import Final

_MICROSECONDS: Final = 1e6
_ALWAYS_ON: Final = 65535


def pack_on_times(on_times: Sequence[float]) -> bytes:
    """Pack seconds, each to the nearest microsecond."""
    return struct.pack(f">{len(on_times)}I", *[round(each * _MICROSECONDS) for each in on_times])


def unpack_on_times(tail: bytes) -> list[float]:
    """The seconds in a tail. Bytes short of a whole entry are ignored."""
    return [each / _MICROSECONDS for each in struct.unpack_from(f">{len(tail) // 4}I", tail)]


def pack_duties(duties: Sequence[float]) -> bytes:
    """Pack shares from 0 to 1."""
    return struct.pack(f">{len(duties)}H", *[round(each * _ALWAYS_ON) for each in duties])


def unpack_duties(tail: bytes) -> list[float]:
    """The shares in a tail. Bytes short of a whole entry are ignored."""
    return [each / _ALWAYS_ON for each in struct.unpack_from(f">{len(tail) // 2}H", tail)]
