"""Messages to and from CCSDS space packets, following their declared layouts."""

import struct
from typing import Any, Final

from fsw.link import messages
from fsw.link.framing import MAX_PACKET
from fsw.link.layout import LAYOUTS, Layout

_HEADER_SIZE: Final = 6
_COMMAND_BIT: Final = 0x1000
_WHOLE_PACKET: Final = 0xC000
_COUNT_MODULUS: Final = 0x4000
_new_tuple: Final = tuple.__new__


class _Format:
    def __init__(self, layout: Layout) -> None:
        codes = [wire.code for wire in layout.fields.values()]
        whole = struct.Struct(">HHH" + "".join(codes))
        self.message: Final = layout.message
        self.identity: Final = layout.apid | (_COMMAND_BIT if layout.uplink else 0)
        self.widths: Final = [3 if code == "3d" else 1 for code in codes if code]
        self.has_tail: Final = codes[-1] == ""
        self.size: Final = whole.size
        self.pack: Final = whole.pack
        self.unpack: Final = whole.unpack_from


_FORMATS: Final = [
    _Format(each) for each in LAYOUTS if each.message.__module__ == messages.__name__
]
_BY_TYPE: Final = {each.message: each for each in _FORMATS}
_BY_IDENTITY: Final = {each.identity: each for each in _FORMATS}


class Encoder:
    """Keeps the sequence count of each APID."""

    def __init__(self) -> None:
        self._counts: Final = {each.identity: 0 for each in _FORMATS}

    def encode(self, message: tuple[Any, ...]) -> bytes:
        form = _BY_TYPE[type(message)]
        tail: bytes = message[-1] if form.has_tail else b""
        tail = tail[: MAX_PACKET - form.size]
        count = self._counts[form.identity]
        self._counts[form.identity] = (count + 1) % _COUNT_MODULUS
        values: list[object] = [form.identity, _WHOLE_PACKET | count, form.size + len(tail) - 7]
        for index, width in enumerate(form.widths):
            if width == 1:
                values.append(message[index])
            else:
                values.extend(message[index])
        return form.pack(*values) + tail


def decode(packet: bytes) -> object:
    """The message in a packet, or None if it is not one of ours or has the wrong length."""
    size = len(packet)
    if size <= _HEADER_SIZE or (packet[4] << 8 | packet[5]) != size - 7 or packet[2] < 0xC0:
        return None
    form = _BY_IDENTITY.get(packet[0] << 8 | packet[1])
    if form is None or size < form.size or (size > form.size and not form.has_tail):
        return None
    values = form.unpack(packet)
    fields: list[object] = []
    at = 3
    for width in form.widths:
        fields.append(values[at] if width == 1 else values[at : at + width])
        at += width
    if form.has_tail:
        fields.append(packet[form.size :])
    return _new_tuple(form.message, fields)
