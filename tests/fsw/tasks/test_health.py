import pytest
from harness import scenario_file

import hil
from fsw.astro.work import WAIT
from fsw.build import is_compiled
from fsw.model import faults
from fsw.safety.responses import RESPONSES
from fsw.tasks.guidance.tracking import TrackingTask

needs_patching = pytest.mark.skipif(is_compiled(), reason="compiled classes cannot be patched")


def test_it_keeps_its_period_across_short_steps():
    laps = {"kind": "group", "repeat": 40, "step": [{"kind": "coast", "duration_s": 60}]}
    summary = hil.run(scenario_file([laps])).summary
    assert summary["frames"] < 40 * 10
    assert summary["timing"]["tasks"]["health"]["runs"] == pytest.approx(
        summary["frames"] / 10, abs=1
    )


def test_every_fault_has_one_response():
    codes = [each for each in vars(faults).values() if isinstance(each, faults.FaultCode)]
    assert sorted(map(id, codes)) == sorted(id(response.code) for response in RESPONSES)


def stuck_hop(monkeypatch, work, rate_hz):
    def for_ever(_):
        while True:
            yield work

    monkeypatch.setattr(TrackingTask, "script", for_ever)
    summary = hil.run("hop", overrides=[f"schedule.rate_hz={rate_hz}"]).summary
    assert summary["reason"] == "safe mode: task rpo is stuck"
    return summary["frames"]


@needs_patching
def test_a_task_that_does_nothing_is_found_in_fifty_frames(monkeypatch):
    assert stuck_hop(monkeypatch, WAIT, 1) <= 50


@needs_patching
def test_one_that_never_finishes_is_found_in_proportion_to_its_allowance(monkeypatch):
    monkeypatch.setattr("fsw.tasks.health._MOST_SILENT_WORK", 1_500_000)
    assert stuck_hop(monkeypatch, 50, 1) == pytest.approx(100, abs=20)
    assert stuck_hop(monkeypatch, 50, 10) == pytest.approx(1000, abs=50)
