"""The options of every `hil` command."""

import argparse
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from fsw.build import describe_build
from fsw.link.options import add_key_option, add_plugin_option, whole_number
from fsw.link.port import DEFAULT_BAUD
from hil.api import ranges
from hil.errors import without_long_numbers


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(without_long_numbers(message))


def _number(least: float, most: float) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            if least <= float(text) <= most:
                return float(text)
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"must be a number from {least:g} to {most:g}")

    return parse


def _sweep(text: str) -> str:
    """Check only the size of a sweep's numbers. Its form and its key are checked later."""
    key, _, span = text.partition("=")
    for part in span.split(":"):
        with suppress(ValueError):
            if not abs(float(part)) <= 1e50:
                raise argparse.ArgumentTypeError(f"{key}: numbers must be finite and within 1e50")
    return text


_POSITIVE = _number(1e-9, 1e15)
_SECONDS = _number(1e-3, 1e9)
_RUNS = whole_number(1, 1_000_000)


def _add_json(command: argparse.ArgumentParser) -> None:
    command.add_argument("--json", action="store_true", help="print one JSON object")


def _add_scenario(command: argparse.ArgumentParser, nargs: str | None = None) -> None:
    command.add_argument(
        "scenario", nargs=nargs, metavar="SCENARIO", help="a bundled name or a TOML file"
    )
    command.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a scenario key, like step.0.duration_s=600 (repeatable)",
    )
    add_plugin_option(command)
    _add_json(command)


def _add_flight(
    command: argparse.ArgumentParser, nargs: str | None = None, seeds: tuple[int, int] = ranges.SEED
) -> None:
    _add_scenario(command, nargs)
    command.add_argument(
        "--seed", type=whole_number(*seeds), default=0, metavar="N", help="default: 0"
    )
    _add_out(command)
    command.add_argument(
        "--junit", type=Path, metavar="FILE", help="write the verdicts there too, as JUnit XML"
    )


def _add_out(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--out", type=Path, metavar="DIR", help="a new or empty folder (default: one under runs/)"
    )


def _add_link(command: argparse.ArgumentParser, link: str) -> None:
    command.add_argument(
        "--link",
        default=link,
        metavar="inproc|pty|PORT",
        help="inproc: a function call; pty: start `fsw run` on a pseudo-terminal; "
        "PORT: the device or pyserial URL of a running `fsw run` (default: %(default)s)",
    )
    command.add_argument(
        "--baud",
        type=whole_number(*ranges.BAUD),
        metavar="N",
        help=f"of a serial device (default: {DEFAULT_BAUD}); on other links its delay is modelled",
    )
    command.add_argument(
        "--speed",
        type=_number(*ranges.SPEED),
        metavar="X",
        help="real time at this multiple of the wall clock",
    )
    command.add_argument(
        "--telemetry", metavar="udp://HOST:PORT", help="send every packet there too, bare"
    )
    command.add_argument(
        "--commands",
        metavar="udp://HOST:PORT",
        help="in real time, take a ground system's telecommands at this address",
    )
    add_key_option(command)
    command.add_argument(
        "--timeout",
        type=_SECONDS,
        default=5.0,
        metavar="S",
        help="seconds to wait for the flight computer (default: 5)",
    )


def _add_jobs(options: argparse._ActionsContainer) -> None:
    options.add_argument(
        "--jobs",
        type=whole_number(*ranges.JOBS),
        metavar="N",
        help="processes (default: one a core)",
    )


def _add_faults(command: argparse.ArgumentParser) -> None:
    _add_flight(command, seeds=ranges.CAMPAIGN_SEED)
    command.add_argument("--runs", type=_RUNS, required=True, metavar="N", help="how many")
    command.add_argument(
        "--kind",
        action="append",
        default=[],
        metavar="NAME",
        help="fly only this kind of fault, or this command (repeatable; default: all, in turn)",
    )
    _add_jobs(command)


def _add_campaign(command: argparse.ArgumentParser) -> None:
    _add_flight(command, nargs="?", seeds=ranges.CAMPAIGN_SEED)
    command.add_argument("--runs", type=_RUNS, metavar="N", help="how many")
    command.add_argument(
        "--resume", type=Path, metavar="DIR", help="go on with this campaign, in place of SCENARIO"
    )
    where = command.add_mutually_exclusive_group()
    _add_jobs(where)
    where.add_argument("--scheduler", metavar="ADDRESS", help="fly on this Dask cluster")
    command.add_argument(
        "--timeout",
        type=_SECONDS,
        default=15.0,
        metavar="S",
        help="seconds to wait for the scheduler, or for a worker (default: 15)",
    )


def _add_yamcs(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--home",
        type=Path,
        metavar="DIR",
        help="where Yamcs is installed (default: $YAMCS_HOME, or else the `yamcs` extra's copy)",
    )
    ports = {
        "--port": (8090, "of its web pages and its API"),
        "--telemetry-port": (10015, "that `hil run --telemetry` sends to"),
        "--commands-port": (10025, "that `hil run --commands` listens on"),
    }
    for option, (default, meaning) in ports.items():
        command.add_argument(
            option,
            type=whole_number(1, 65535),
            default=default,
            metavar="N",
            help=f"the loopback port {meaning} (default: %(default)s)",
        )
    _add_out(command)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="hil",
        description="Fly the rendezvous flight computer through a simulated world.",
        epilog="Exit status: 0 done; 1 refused, aborted or a check failed; 2 bad input; "
        "3 the link failed.",
    )
    parser.add_argument("--version", action="version", version=describe_build())
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary)

    _add_json(command("scenarios", "list the bundled scenarios"))
    show = command("show", "print a bundled scenario to copy and edit, or a plug-in's help")
    show.add_argument("name", metavar="NAME")
    add_plugin_option(show)

    plan = command("plan", "print a scenario's burns, without flying them")
    _add_scenario(plan)
    plan.add_argument(
        "--sweep",
        type=_sweep,
        action="append",
        default=[],
        metavar="KEY=START:STOP:STEP",
        help="plan for each value of a key, both ends included; give it once or twice",
    )
    _add_out(plan)

    run = command("run", "fly a scenario")
    _add_flight(run)
    _add_link(run, "inproc")
    run.add_argument("--realtime", action="store_true", help="run by the clock, not in lockstep")
    run.add_argument(
        "--timing", action="store_true", help="print the tasks' timing, in lockstep too"
    )

    timing = command("timing", "fly in real time, and report the flight computer's timing")
    _add_flight(timing)
    _add_link(timing, "pty")
    timing.add_argument(
        "--rate",
        type=_POSITIVE,
        metavar="HZ",
        help="default: the scenario's",
    )
    timing.add_argument("--seconds", type=_SECONDS, default=10.0, metavar="S", help="default: 10")
    for limit in ("lateness-us", "p99-lateness-us", "frame-us", "overruns", "skipped"):
        kind = _POSITIVE if limit.endswith("us") else whole_number(0, 10**9)
        timing.add_argument(f"--max-{limit}", type=kind, metavar="N", help="fail above this")

    replay = command("replay", "feed a recording to the flight code, and compare what comes out")
    replay.add_argument("folder", type=Path, metavar="DIR", help="a run folder")
    add_plugin_option(replay)
    _add_json(replay)
    command("dictionary", "print XTCE for every packet and telecommand").add_argument(
        "--cosmos", action="store_true", help="size the text fields as OpenC3 COSMOS needs"
    )
    _add_yamcs(command("yamcs", "start Yamcs on this machine, set up to watch and command runs"))

    _add_campaign(command("montecarlo", "fly many seeds of a scenario"))
    _add_faults(command("faults", "fly many runs, each with one random fault or command"))

    compare = command("compare", "put two runs, or two campaigns, side by side")
    compare.add_argument("first", type=Path, metavar="A", help="a run's or a campaign's folder")
    compare.add_argument("second", type=Path, metavar="B", help="another of the same sort")
    compare.add_argument(
        "--out", type=Path, metavar="DIR", help="draw them too, in this new or empty folder"
    )
    _add_json(compare)

    add_plugin_option(command("schema", "print the JSON Schema of a scenario, for editors"))

    report = command("report", "draw a run, a plan, a campaign or a sweep as one offline HTML file")
    report.add_argument("folder", type=Path, metavar="DIR", help="its folder")
    report.add_argument(
        "--out", type=Path, metavar="DIR", help="a new or empty folder (default: that same one)"
    )
    report.add_argument(
        "--plugin",
        action="append",
        metavar="FILE_OR_MODULE",
        help="not needed: a report runs no code",
    )
    _add_json(report)
    return parser
