"""The telecommands of the XTCE document. Each is a whole Telecommand packet, ready to send."""

from xml.etree.ElementTree import Element, SubElement

from fsw.link.codec import Encoder
from fsw.link.messages import ABORT, ACTION_NAMES, HOLD, RESUME, RETREAT, SET, Telecommand
from fsw.tasks.config import KEYS, SETTABLE

_MEANINGS = {
    HOLD: "Stop the mission, and keep station.",
    RESUME: "Plan the rest of the mission from the hold, and fly it if it passes.",
    RETREAT: "Go straight out to twice the range, and hold there.",
    ABORT: "Give the mission up, and leave on a path that is safe for a day.",
}
_VALUE_SIZE = 8  # bytes; the value comes just before the name, which ends the packet


def command_metadata() -> Element:
    """Return the CommandMetaData: the four plain commands, and `set_NAME` for each setting."""
    metadata = Element("CommandMetaData")
    types, commands = (
        SubElement(metadata, "ArgumentTypeSet"),
        SubElement(metadata, "MetaCommandSet"),
    )
    number = SubElement(types, "FloatArgumentType", name="value_Type", sizeInBits="64")
    SubElement(number, "FloatDataEncoding", sizeInBits="64", encoding="IEEE754_1985")
    for action, meaning in _MEANINGS.items():
        name = ACTION_NAMES[action]
        command = SubElement(commands, "MetaCommand", name=name, shortDescription=meaning)
        _fixed(_entries(command), "packet", _packet(action, b""))
    for key in KEYS:
        if key.name in SETTABLE:
            _add_setting(commands, key.name, key.meaning)
    return metadata


def _add_setting(commands: Element, name: str, meaning: str) -> None:
    command = SubElement(commands, "MetaCommand", name=f"set_{name}", shortDescription=meaning)
    arguments = SubElement(command, "ArgumentList")
    SubElement(arguments, "Argument", name="value", argumentTypeRef="value_Type")
    entries, tail = _entries(command), name.encode()
    _fixed(entries, "head", _packet(SET, tail)[: -len(tail) - _VALUE_SIZE])
    SubElement(entries, "ArgumentRefEntry", argumentRef="value")
    _fixed(entries, "name", tail)


def _packet(action: int, name: bytes) -> bytes:
    """The bench numbers the commands that it passes on, so the ground need not."""
    return Encoder().encode(Telecommand(0, action, 0.0, name))


def _entries(command: Element) -> Element:
    container = SubElement(command, "CommandContainer", name=f"{command.get('name')}_packet")
    return SubElement(container, "EntryList")


def _fixed(entries: Element, name: str, data: bytes) -> None:
    size = str(8 * len(data))
    SubElement(entries, "FixedValueEntry", name=name, binaryValue=data.hex(), sizeInBits=size)
