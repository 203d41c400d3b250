"""XTCE 1.2 for every packet and telecommand, from the declarations that the codec uses."""

import inspect
import struct
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from fsw.link import messages
from fsw.link.framing import MAX_PACKET
from fsw.link.layout import LAYOUTS, Layout, Wire
from hil.ground.dating import SECONDARY_HEADER
from hil.ground.xtce_commands import command_metadata

_NAMESPACE = "http://www.omg.org/spec/XTCE/20180204"
# The fields of the CCSDS primary header, with their sizes in bits.
_HEADER = {
    "VERSION": 3,
    "TYPE": 1,
    "SEC_HDR_FLG": 1,
    "PKT_APID": 11,
    "SEQ_FLGS": 2,
    "SRC_SEQ_CTR": 14,
    "PKT_LEN": 16,
}


class _Dictionary:
    """The XTCE document, built up one packet at a time under `root`.

    Uplink packets are listed as telemetry too, so that a whole recording can be decoded.
    """

    def __init__(self, dated: bool, for_cosmos: bool) -> None:
        self._for_cosmos = for_cosmos
        self._secondary_size = SECONDARY_HEADER.size if dated else 0
        self.root = Element("SpaceSystem", name="rendezvous_fsw", xmlns=_NAMESPACE)
        SubElement(
            self.root, "Header", version=str(messages.PROTOCOL_VERSION), validationStatus="Released"
        )
        telemetry = SubElement(self.root, "TelemetryMetaData")
        self._types = SubElement(telemetry, "ParameterTypeSet")
        self._parameters = SubElement(telemetry, "ParameterSet")
        self._containers = SubElement(telemetry, "ContainerSet")
        header = SubElement(
            self._containers, "SequenceContainer", name="CCSDSPacket", abstract="true"
        )
        entries = SubElement(header, "EntryList")
        for name, bits in _HEADER.items():
            kind = self._parameter(entries, name, "IntegerParameterType", "", signed="false")
            SubElement(kind, "IntegerDataEncoding", sizeInBits=str(bits), encoding="unsigned")
        if dated:
            self._integer(entries, "UNIX_TIME", Wire("q", "ms"))
            self._integer(entries, "PACKET_COUNT", Wire("I"))
        self._add_mission_time(telemetry)

    def add(self, layout: Layout) -> None:
        packet = layout.message.__name__
        summary = " ".join((inspect.getdoc(layout.message) or "").split())
        container = SubElement(self._containers, "SequenceContainer", name=packet)
        SubElement(container, "LongDescription").text = summary
        entries = SubElement(container, "EntryList")
        for field, wire in layout.fields.items():
            for suffix in ("_x", "_y", "_z") if wire.code == "3d" else ("",):
                self._field(entries, f"{packet}_{field}{suffix}", wire, layout.body.size)
        base = SubElement(container, "BaseContainer", containerRef="CCSDSPacket")
        criteria = SubElement(base, "RestrictionCriteria")
        SubElement(criteria, "Comparison", parameterRef="PKT_APID", value=str(layout.apid))

    def _add_mission_time(self, telemetry: Element) -> None:
        """Declare `mission_time`, in seconds, which follows each sensor packet's time."""
        # It is in no packet, but space_packet_parser wants an encoding for every type.
        self._float("mission_time", "s")
        SubElement(self._parameters[-1], "ParameterProperties", dataSource="derived")
        algorithms = SubElement(telemetry, "AlgorithmSet")
        algorithm = SubElement(algorithms, "MathAlgorithm", name="to_mission_time")
        operation = SubElement(algorithm, "MathOperation", outputParameterRef="mission_time")
        SubElement(operation, "ParameterInstanceRefOperand", parameterRef="Sensor_time_ns")
        SubElement(operation, "ValueOperand").text = "1000000000"
        SubElement(operation, "Operator").text = "/"
        triggers = SubElement(operation, "TriggerSet")
        SubElement(triggers, "OnParameterUpdateTrigger", parameterRef="Sensor_time_ns")

    def _field(self, entries: Element, name: str, wire: Wire, fixed_bytes: int) -> None:
        """Declare one field of a packet, with its encoding."""
        if wire.code.endswith("d"):
            SubElement(entries, "ParameterRefEntry", parameterRef=name)
            self._float(name, wire.unit)
        elif wire.code.endswith("s"):
            kind = self._parameter(entries, name, "BinaryParameterType", "")
            size = SubElement(SubElement(kind, "BinaryDataEncoding"), "SizeInBits")
            SubElement(size, "FixedValue").text = _bits(wire)
        elif wire.names:
            kind = self._parameter(entries, name, "EnumeratedParameterType", "")
            SubElement(kind, "IntegerDataEncoding", sizeInBits=_bits(wire), encoding="unsigned")
            labels = SubElement(kind, "EnumerationList")
            for value, label in enumerate(wire.names):
                SubElement(labels, "Enumeration", value=str(value), label=label)
        elif wire.code:
            self._integer(entries, name, wire)
        else:
            self._text(entries, name, self._secondary_size + fixed_bytes)

    def _float(self, name: str, unit: str) -> None:
        kind = self._type(name, "FloatParameterType", unit, sizeInBits="64")
        SubElement(kind, "FloatDataEncoding", sizeInBits="64", encoding="IEEE754_1985")

    def _integer(self, entries: Element, name: str, wire: Wire) -> None:
        is_signed, bits = wire.code == "q", _bits(wire)
        attributes = {"signed": str(is_signed).lower(), "sizeInBits": bits}
        kind = self._parameter(entries, name, "IntegerParameterType", wire.unit, **attributes)
        encoding = "twosComplement" if is_signed else "unsigned"
        SubElement(kind, "IntegerDataEncoding", sizeInBits=bits, encoding=encoding)

    def _text(self, entries: Element, name: str, fixed_bytes: int) -> None:
        """Declare the text that fills a packet after so many bytes of its body."""
        kind = self._parameter(entries, name, "StringParameterType", "")
        encoding = SubElement(kind, "StringDataEncoding", encoding="UTF-8")
        if self._for_cosmos:
            # COSMOS knows no dynamic sizes, and takes a size of 0 for the rest of the packet.
            fixed = SubElement(SubElement(encoding, "SizeInBits"), "Fixed")
            SubElement(fixed, "FixedValue").text = "0"
            return
        variable = SubElement(encoding, "Variable", maxSizeInBits=str(8 * MAX_PACKET))
        size = SubElement(variable, "DynamicValue")
        SubElement(size, "ParameterInstanceRef", parameterRef="PKT_LEN")
        # The body has PKT_LEN + 1 bytes, and the text is what the fixed fields leave of it.
        SubElement(size, "LinearAdjustment", slope="8", intercept=str(8 * (1 - fixed_bytes)))

    def _parameter(
        self, entries: Element, name: str, tag: str, unit: str, **attributes: str
    ) -> Element:
        """Declare a parameter, list it in `entries`, and return its type, yet to be encoded."""
        SubElement(entries, "ParameterRefEntry", parameterRef=name)
        return self._type(name, tag, unit, **attributes)

    def _type(self, name: str, tag: str, unit: str, **attributes: str) -> Element:
        SubElement(self._parameters, "Parameter", name=name, parameterTypeRef=f"{name}_Type")
        kind = SubElement(self._types, tag, {"name": f"{name}_Type", **attributes})
        if unit:
            SubElement(SubElement(kind, "UnitSet"), "Unit").text = unit
        return kind


def _bits(wire: Wire) -> str:
    return str(8 * struct.calcsize(f">{wire.code}"))


def xtce(*, dated: bool = False, for_cosmos: bool = False) -> str:
    """Return the XTCE document, as XML text. `dated` packets have the secondary header."""
    dictionary = _Dictionary(dated, for_cosmos)
    for layout in LAYOUTS:
        dictionary.add(layout)
    dictionary.root.append(command_metadata())
    ElementTree.indent(dictionary.root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(
        dictionary.root, "unicode"
    )
