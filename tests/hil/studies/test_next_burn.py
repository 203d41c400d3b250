"""What is said of the next burn, against the burns that are then flown."""

import numpy as np
import pytest
from harness import NOISY, scenario_file
from wires import SimulatedClock

from hil.bench.runner import Run
from hil.link.options import LinkOptions
from hil.link.transport import InProcess
from hil.scenario.loader import load_scenario
from hil.studies import next_burn
from hil.studies.next_burn import NextBurn

HOPS = [
    {"kind": "hop", "to_m": [-1800, 0, 0], "duration_s": 300},
    {"kind": "coast", "duration_s": 100},
    {"kind": "hop", "to_m": [-2000, 0, 0], "duration_s": 300},
    {"kind": "coast", "duration_s": 50},
]


def watched(steps=HOPS, speed=None, every_s=4, **tables):
    """The time and the outlook every few seconds, and each burn's start and end."""
    scenario = load_scenario(scenario_file(steps, **tables))
    follower, seen, burns = NextBurn(scenario, 0), {}, []

    def sink(batch):
        follower.follow(batch)
        seen[batch.truth.time] = follower.outlook()
        burns.extend((start, start + duration) for start, duration, *_ in batch.tables["burns"])

    run = Run(scenario, 0, LinkOptions(speed=speed), [sink])
    clock = SimulatedClock()
    run.start(InProcess(clock, clock.sleep))
    while not run.is_over():
        run.advance(max(seen, default=0) + every_s)
    run.finish()
    return seen, np.array(burns)


def foretold(seen, state):
    return np.array([time + each.in_s for time, each in seen.items() if each.state == state])


def test_planned_burns_come_when_they_are_said_to_and_burning_is_the_truth():
    seen, burns = watched(errors=NOISY | {"initial_position_m": 30})
    starts, ends = burns.T
    for time, outlook in seen.items():
        assert (outlook.state == "burning") == any((starts < time) & (time <= ends + 1e-9))
    times = foretold(seen, "planned")
    assert len(times) > 100
    assert abs(times[:, None] - starts).min(axis=1).max() < 5
    assert {each.state for time, each in seen.items() if time > ends[-1] + 1} == {"none planned"}
    assert not len(foretold(seen, "unknown"))


@pytest.mark.parametrize(
    "commands",
    [[(100, "hold"), (120, "resume")], [(100, "hold"), (120, "abort")], [(100, "abort")]],
)
def test_the_plan_is_dropped_once_it_is_interrupted(commands):
    seen, _ = watched(HOPS[:1], command=[{"at_s": at, "do": do} for at, do in commands])
    assert seen[max(time for time in seen if time < 100)].state == "planned"
    after = {each.state for time, each in seen.items() if time > 101}
    assert "unknown" in after
    assert after <= {"unknown", "burning"}


def test_the_plan_is_dropped_when_a_step_is_late():
    blind = [{"kind": "sensor_dropout", "at_s": 350, "duration_s": 200}]
    seen, _ = watched(fault=blind)
    assert {each.state for time, each in seen.items() if time > 460} == {"unknown", "burning"}


def test_a_command_that_comes_early_is_not_yet_burning():
    hop = [{"kind": "hop", "to_m": [-1990, 0, 0], "duration_s": 30}]
    seen, burns = watched(hop, speed=1, every_s=0.5, faults={"delay_s": 0.5})
    times = foretold(seen, "commanded")
    assert len(times)
    assert abs(times[:, None] - burns[:, 0]).min(axis=1).max() < 1e-6


def test_a_plan_that_takes_too_long_is_not_waited_for(monkeypatch):
    monkeypatch.setattr(next_burn, "_LONGEST_PLANNING_S", 0.0)
    assert NextBurn(load_scenario(scenario_file(HOPS)), 0).outlook().state == "unknown"
