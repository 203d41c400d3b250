"""Verdicts as JUnit XML, which CI services show as test results."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryFile
from typing import NamedTuple
from xml.etree import ElementTree

from hil.errors import InputError
from hil.results.requirements import Outcome, missed_line, requirement_cells, statement
from hil.results.tables import naming

_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_RESULT_ENDINGS = (".json", ".toml", ".csv", ".oem", ".opm", ".bin")
_JUNIT_START = re.compile(rb"\s*(<\?xml[^>]*>)?\s*<testsuite")


class Case(NamedTuple):
    """One check. It fails if it has `failures`; if not, `skipped` may say why it was not judged."""

    name: str
    failures: Sequence[str] = ()
    skipped: str = ""
    output: str = ""


def requirement_cases(outcomes: Iterable[Outcome], why_not_judged: str) -> list[Case]:
    return [
        Case(
            statement(row),
            [missed_line(row)] if row["met"] is False else [],
            why_not_judged if row["met"] is None else "",
            "worst value {}, margin {}, seed {}".format(*requirement_cells(row)[2:]),
        )
        for row in outcomes
    ]


def check_junit(path: Path | None, out: Path | None = None) -> None:
    """Refuse a file that could not be written, or must not be replaced, before anything flies.

    `out` is the result folder, whose own files are still to come.
    """
    if path is None:
        return
    if path.exists():
        if not path.is_file():
            raise InputError(f"--junit {path} is not a file")
        with path.open("rb") as file:
            start = file.read(1000)
        if start and not _JUNIT_START.match(start):
            raise InputError(f"--junit {path} exists and is not a JUnit report")
    whole = path.resolve()
    folder = next(each for each in whole.parents if each.exists())
    try:  # permissions do not tell of every folder that takes no files, least of all for root
        TemporaryFile(dir=folder).close()
    except OSError:
        raise InputError(
            f"--junit {path}: {folder} is not a folder that can be written to"
        ) from None
    if out is not None:
        is_result_file = whole.parent == out.resolve() and whole.suffix in _RESULT_ENDINGS
        if is_result_file or out.resolve().is_relative_to(whole):
            raise InputError(f"--junit {path} is in the way of --out {out}")


def write_junit(
    path: Path, suite: str, cases: Sequence[Case], properties: Mapping[str, object]
) -> None:
    """Write one suite in one step, so that a reader never sees half of it."""
    check_junit(path)  # it may name a file of the result folder, which was not there before
    counts = {
        "tests": len(cases),
        "failures": sum(bool(case.failures) for case in cases),
        "errors": 0,
        "skipped": sum(bool(case.skipped) and not case.failures for case in cases),
    }
    root = ElementTree.Element("testsuites")
    tests = _add(root, "testsuite", name=suite, **counts)
    listed = _add(tests, "properties")
    for name, value in properties.items():
        _add(listed, "property", name=name, value=value)
    for case in cases:
        test = _add(tests, "testcase", classname=suite, name=case.name, time=0)
        if case.failures:
            _add(test, "failure", "\n".join(case.failures), message=case.failures[0])
        elif case.skipped:
            _add(test, "skipped", message=case.skipped)
        if case.output:
            _add(test, "system-out", case.output)
    ElementTree.indent(root)
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.new")
    with naming(path):
        draft.write_bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True) + b"\n")
    draft.replace(path)


def _add(
    parent: ElementTree.Element, tag: str, text: str = "", /, **attributes: object
) -> ElementTree.Element:
    legal = {key: _NOT_IN_XML.sub("\ufffd", str(value)) for key, value in attributes.items()}
    element = ElementTree.SubElement(parent, tag, legal)
    element.text = _NOT_IN_XML.sub("\ufffd", text) or None
    return element
