"""Writes docs/packets.md from the declarations that the codec and the uplink use."""

import inspect
import struct

from element_page import DOCS, key_table

from fsw.link import messages
from fsw.link.layout import LAYOUTS
from fsw.tasks.config import KEYS

TYPES = {
    "?": "u8, 0 or 1",
    "B": "u8",
    "H": "u16",
    "I": "u32",
    "q": "i64",
    "d": "f64",
    "3d": "3 x f64",
    "16s": "16 bytes",
    "": "bytes to the end",
}


def page():
    lines = [
        "# Packets\n",
        f"Protocol version {messages.PROTOCOL_VERSION}; [the wire](wire.md) explains their use. "
        "`make docs` writes this page\nfrom the code. "
        "Offsets count bytes after the 6-byte header.\n",
    ]
    for layout in sorted(LAYOUTS, key=lambda layout: layout.apid):
        way = "to" if layout.uplink else "from"
        lines.append(
            f"## {layout.message.__name__}\n\nAPID 0x{layout.apid:03X}, {way} the flight computer."
        )
        lines += [
            inspect.getdoc(layout.message),
            "",
            "| Offset | Field | Type | Unit |\n|---|---|---|---|",
        ]
        offset = 0
        for name, wire in layout.fields.items():
            lines.append(f"| {offset} | `{name}` | {TYPES[wire.code]} | {wire.unit} |")
            offset += struct.calcsize(f">{wire.code}")
        lines.append("")
    lines += [
        "## The configuration\n",
        "A JSON object. `steps` is the scenario's list of [steps](elements.md),",
        "each an object with its `kind` and keys. A key with a blank default may be null.\n",
        key_table(KEYS),
    ]
    return "\n".join(lines)


if __name__ == "__main__":
    (DOCS / "packets.md").write_text(page())
