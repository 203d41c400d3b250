"""A scenario's commands and faults, as things for the loop to do at their times."""

from collections import Counter
from collections.abc import Callable
from functools import partial

from fsw.link.messages import ACTION_NAMES, CRASH, RESET, STALL
from fsw.runtime.clock import to_ns
from hil.bench.loop import Cue, do_nothing
from hil.link.client import Client
from hil.link.faulty_wire import FaultyWire
from hil.link.transport import Transport
from hil.scenario.schema import Scenario
from hil.scenario.upsets import FaultEntry
from hil.truth.faults import Fault
from hil.truth.jets import ALL, JetFault

_FOR_EVER_NS = 2**61


def _end_ns(entry: FaultEntry) -> int:
    return _FOR_EVER_NS if entry.duration_s is None else to_ns(entry.at_s + entry.duration_s)


def _size(entry: FaultEntry) -> float:
    return entry.size_m or entry.rate_m_s or entry.size_m_s or entry.share or 0.0


def device_faults(scenario: Scenario) -> list[Fault]:
    return [
        Fault(entry.kind, to_ns(entry.at_s), _end_ns(entry), _size(entry), entry.sensor or "")
        for entry in scenario.fault
        if entry.kind.startswith(("sensor", "thruster"))
    ]


def jet_faults(scenario: Scenario) -> list[JetFault]:
    return [
        JetFault(
            entry.kind,
            ALL if entry.thruster is None else entry.thruster,
            to_ns(entry.at_s),
            _end_ns(entry),
            _size(entry),
        )
        for entry in scenario.fault
        if entry.kind.startswith("thruster")
    ]


def unseen_faults(scenario: Scenario, acted: Counter[str]) -> list[str]:
    """The faults that the scenario sets, and that have never acted."""
    chosen = [name for name, value in scenario.faults if value]
    chosen += [each.kind for each in scenario.fault]
    return sorted({name for name in chosen if not acted[name]})


def cues_of(scenario: Scenario, client: Client, wire: Transport, speed: float) -> list[Cue]:
    cues: list[Cue] = []
    for each in scenario.command:
        action = ACTION_NAMES.index(each.do)
        cues.append(
            (to_ns(each.at_s), partial(client.command, action, each.value or 0.0, each.name or ""))
        )
    for entry in scenario.fault:
        act: Callable[[], object] = do_nothing  # a fault of the truth needs only a frame boundary
        if entry.kind == "outage":
            assert isinstance(wire, FaultyWire)
            act = partial(wire.cut_for, (entry.duration_s or 1e9) / speed)
        elif entry.kind == "overrun":
            act = partial(
                client.command, STALL, entry.duration_s or 0.0, entry.task or "navigation"
            )
        elif entry.kind == "task_crash":
            act = partial(client.command, CRASH, 0.0, entry.task or "navigation")
        elif entry.kind == "restart":
            act = partial(client.command, RESET, 0.0, "")
        cues.append((to_ns(entry.at_s), act))
    return sorted(cues, key=lambda cue: cue[0])
