"""The one place that turns a user's file into text."""

import codecs
import re
import warnings
from collections.abc import Iterator
from pathlib import Path

from hil.errors import InputError, InputWarning

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
_PASTED = {
    "\r\n": "\n",
    "\r": "\n",
    "\u2212": "-",
    **dict.fromkeys("\u00a0\u2007\u202f", " "),
    **dict.fromkeys("\ufeff\u200b", ""),
}


def read_text(path: Path, most_bytes: int) -> str:
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > most_bytes
            data = b"" if too_large else file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if too_large or len(data) > most_bytes:
        raise InputError(f"{path} is larger than the limit of {most_bytes / 1e6:g} MB")
    text = _decoded(data, path)
    for pasted, plain in _PASTED.items():
        text = text.replace(pasted, plain)
    if "\0" in text:
        raise InputError(f"{path} is not text; if it is an archive, unpack it")
    return text.rstrip("\x1a")


def _decoded(data: bytes, path: Path) -> str:
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "")
    if not marked and b"\0" in data[:2]:
        marked = "utf-16-be" if data[0] == 0 else "utf-16-le"
    declared = _DECLARED.match(data)
    for encoding in (
        [marked] if marked else ["utf-8", *([declared[1].decode()] if declared else [])]
    ):
        try:
            return data.decode(encoding)
        except (UnicodeError, LookupError):
            if marked:
                raise InputError(f"{path} is damaged {marked} text") from None
    # Keys and numbers are ASCII in every code page, so a wrong guess can only garble a name.
    if b"\0" not in data:
        text = f"{path} is read as Windows-1252; if names look wrong, save it as UTF-8"
        warnings.warn(text, InputWarning, stacklevel=1)
    return data.decode("cp1252", errors="replace")


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Trimmed, and without the blank ones."""
    for number, found in enumerate(re.finditer(".*\n?", text), 1):
        if line := found[0].strip():
            yield number, line
