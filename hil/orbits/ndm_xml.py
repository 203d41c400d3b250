"""CCSDS orbit messages as XML. Without a DOCTYPE there are no entities to expand."""

import re
from xml.parsers import expat

from hil.orbits.records import STATE_KEYS, Record

XML_START = re.compile(
    r"^[ \t]*<(?:\?xml|!|(?:\w+:)?(?:ndm|o[pem]m)\b)", re.IGNORECASE | re.MULTILINE
)
_MAX_DEPTH = 32


class _Parser:
    """Builds one record for each segment, from the events of the XML parser."""

    def __init__(self) -> None:
        self.records: list[Record] = []
        self._open: list[str] = []
        self._text: list[str] = []
        self._unit = ""
        self._kind = ""
        self._line = Record("OEM")

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2].upper()
        if len(self._open) == _MAX_DEPTH:
            raise ValueError(f"the XML is nested more than {_MAX_DEPTH} deep")
        if name in ("OPM", "OEM", "OMM"):
            self._kind = name
        elif name == "SEGMENT" and self._kind:
            self.records.append(Record(self._kind))
        elif name == "STATEVECTOR":
            self._line = Record("state vector")
        self._open.append(name)
        self._text.clear()
        self._unit = attributes.get("units", "")

    def data(self, text: str) -> None:
        self._text.append(text)

    def end(self, _tag: str) -> None:
        name, text, line = self._open.pop(), "".join(self._text), self._line
        self._text.clear()
        if name == self._kind:
            self._kind = ""
        if not self._kind or "SEGMENT" not in self._open or "COVARIANCEMATRIX" in self._open:
            return
        if self._kind == "OEM" and name == "STATEVECTOR":
            self.records[-1].add_state(line.text("EPOCH"), [line.text(key) for key in STATE_KEYS])
        elif self._kind == "OEM" and self._open[-1] == "STATEVECTOR":
            line.put(name, text, self._unit)
        else:
            self.records[-1].put(name, text, self._unit)


def _refuse_doctype(*_: object) -> None:
    raise ValueError("a DOCTYPE is not allowed: XML entities are not expanded")


def parse_xml(text: str, start: int) -> list[Record]:
    """Read every message from the offset `start` in the text. What comes before it is a title."""
    ours, parser = _Parser(), expat.ParserCreate()
    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.StartElementHandler, parser.EndElementHandler = ours.start, ours.end
    parser.CharacterDataHandler = ours.data
    try:
        parser.Parse(text[start:].lstrip(), True)
    except (ValueError, expat.ExpatError) as error:
        cause = (
            f"bad XML: {expat.ErrorString(error.code)}"
            if isinstance(error, expat.ExpatError)
            else error
        )
        line = parser.CurrentLineNumber + text.count("\n", 0, start)
        raise ValueError(f"line {line}: {cause}") from None
    return ours.records
