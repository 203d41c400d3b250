"""XTCE 1.2 for every packet, from the declarations that the codec uses."""

import inspect
import struct
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from fsw.link import messages
from fsw.link.layout import LAYOUTS, Layout, Wire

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

    def __init__(self) -> None:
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

    def _field(self, entries: Element, name: str, wire: Wire, fixed_bytes: int) -> None:
        """Declare one float, integer or trailing byte string, with its encoding."""
        if wire.code.endswith("d"):
            kind = self._parameter(entries, name, "FloatParameterType", wire.unit, sizeInBits="64")
            SubElement(kind, "FloatDataEncoding", sizeInBits="64", encoding="IEEE754_1985")
        elif wire.code:
            signed, bits = wire.code == "q", str(8 * struct.calcsize(f">{wire.code}"))
            kind = self._parameter(
                entries,
                name,
                "IntegerParameterType",
                wire.unit,
                signed=str(signed).lower(),
                sizeInBits=bits,
            )
            SubElement(
                kind,
                "IntegerDataEncoding",
                sizeInBits=bits,
                encoding="twosComplement" if signed else "unsigned",
            )
        else:
            kind = self._parameter(entries, name, "BinaryParameterType", "")
            size = SubElement(
                SubElement(SubElement(kind, "BinaryDataEncoding"), "SizeInBits"), "DynamicValue"
            )
            SubElement(size, "ParameterInstanceRef", parameterRef="PKT_LEN")
            # The body has PKT_LEN + 1 bytes, and the tail is what the fixed fields leave of it.
            SubElement(size, "LinearAdjustment", slope="8", intercept=str(8 * (1 - fixed_bytes)))

    def _parameter(
        self, entries: Element, name: str, tag: str, unit: str, **attributes: str
    ) -> Element:
        """Declare a parameter, list it in `entries`, and return its type, yet to be encoded."""
        SubElement(entries, "ParameterRefEntry", parameterRef=name)
        SubElement(self._parameters, "Parameter", name=name, parameterTypeRef=f"{name}_Type")
        kind = SubElement(self._types, tag, {"name": f"{name}_Type", **attributes})
        if unit:
            SubElement(SubElement(kind, "UnitSet"), "Unit").text = unit
        return kind


def xtce() -> str:
    """Return the XTCE document of every packet, as XML text."""
    dictionary = _Dictionary()
    for layout in LAYOUTS:
        dictionary.add(layout)
    ElementTree.indent(dictionary.root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(
        dictionary.root, "unicode"
    )
