"""The `--junit` file of `hil run` and `hil timing`, and of a campaign that breaks down."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from fsw.link.port import LinkError
from hil.errors import InputError
from hil.results.junit import Case, check_junit, requirement_cases, write_junit
from hil.results.requirements import RUN_BOUNDS, missed_lines, statement

_VERDICT = "verdict"
_PROPERTIES = ("seed", "status", "digest", "out", "release")


@contextmanager
def breakdown_in(junit: Path | None, suite: str, case_name: str) -> Iterator[None]:
    """Write a failure for a campaign that ends without a summary, so that no old pass stands."""
    try:
        yield
    except InputError:
        raise
    except (Exception, KeyboardInterrupt) as error:
        if junit is not None:
            with suppress(OSError, InputError):
                case = Case(case_name, [str(error) or "interrupted"])
                write_junit(junit, suite, [case], {})
        raise


class JunitReport:
    """One flight's report, if one is asked for. Making it refuses a path that will not do."""

    def __init__(self, arguments: Namespace, scenario_name: str) -> None:
        self._path = arguments.junit
        # GitLab shows only one of the cases that share a suite and a name.
        self._suite = f"{scenario_name}, {arguments.command}, seed {arguments.seed}"
        check_junit(self._path, arguments.out)

    @contextmanager
    def flight(self) -> Iterator[None]:
        """However the flight ends, even by a kill, no earlier report is left to speak for it."""
        if self._path is not None:
            self._path.unlink(missing_ok=True)
        try:
            yield
        except (LinkError, KeyboardInterrupt) as error:
            self._write([Case(_VERDICT, [f"did not complete: {str(error) or 'interrupted'}"])], {})
            raise

    def write(
        self, summary: dict[str, Any], failures: Sequence[str], limits: Sequence[Case] = ()
    ) -> None:
        """Of the `failures`, the verdict's case has those that have no case of their own."""
        rows = summary["requirements"]
        elsewhere = {*missed_lines(rows), *(line for case in limits for line in case.failures)}
        own = [line for line in failures if line not in elsewhere]
        drawn = [f"drawn {key} = {value}" for key, value in summary["drawn"].items()]
        warnings = [f"warning: {line}" for line in summary["warnings"]]
        cases = [Case(_VERDICT, own, output="\n".join(drawn + warnings))]
        cases += requirement_cases(
            (row for row in rows if row["bound"] in RUN_BOUNDS), "the run did not complete"
        )
        cases += [
            Case(statement(row), skipped="it binds a campaign, not one run")
            for row in rows
            if row["bound"] not in RUN_BOUNDS
        ]
        self._write([*cases, *limits], {name: summary[name] for name in _PROPERTIES})

    def _write(self, cases: Sequence[Case], properties: dict[str, Any]) -> None:
        if self._path is not None:
            write_junit(self._path, self._suite, cases, properties)
