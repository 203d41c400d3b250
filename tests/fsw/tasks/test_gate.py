"""The gate by itself, on a bus that the test plays every other task on."""

import math

from fsw.model.estimate import Estimate
from fsw.model.state import State
from fsw.model.uncertainty import Uncertainty
from fsw.runtime.bus import Bus
from fsw.safety.path import Arc, even_gaps
from fsw.tasks import topics
from fsw.tasks.config import parse_config
from fsw.tasks.gate import GateTask
from fsw.tasks.task import Wiring
from hil.scenario.loader import load_scenario
from hil.scenario.start import initial_states
from hil.scenario.uplink import flight_configuration


class GateRig:
    def __init__(self):
        scenario = load_scenario("hop", ["errors.position_m=100", "safety.keep_out_m=200"])
        self.config, self.bus = parse_config(flight_configuration(scenario)), Bus()
        self.gate = GateTask(Wiring("gate", self.config, self.bus, lambda *_: "", {}))
        self.failures = self.bus.latest(topics.FAILURE, "test")
        self.verdicts = self.bus.latest(topics.VERDICT, "test")
        target, _ = initial_states(scenario)
        self.target = State(0.0, *target, *target, 500.0)
        step = self.config.steps[0]
        self.order = self.config.order(step, 0.0, topics.FLY, False)
        self.publish(topics.ORDER, self.order)

    def publish(self, topic, message):
        self.bus.publisher(topic).publish(message, 0)

    def propose_a_coast(self, seconds, behind_m, sigma_m):
        state = self.target.moved_to((-behind_m, 0.0, 0.0), (0.0, 0.0, 0.0))
        known = Uncertainty(sigma_m, 0.0, 0.0, 0.0)
        self.publish(topics.ESTIMATE, Estimate(state, known, 1.0, 1.0, 0.0, False, 0.0))
        arcs = [Arc(None, seconds, even_gaps(10.0))]
        self.publish(topics.PROPOSAL, topics.Proposal(self.order, arcs, math.inf, False, False))

    def outcome(self):
        for _ in range(100):
            self.gate.run(0)
            if failure := self.failures.read(0):
                return failure.reason
            if self.verdicts.read(0).cleared:
                return "cleared"
        return "undecided"


def outcome_from(behind_m, sigma_m):
    rig = GateRig()
    rig.propose_a_coast(60.0, behind_m, sigma_m)
    return rig.outcome()


def test_one_proposal_is_judged_by_where_navigation_puts_the_chaser():
    assert outcome_from(250.0, 1.0) == "cleared"
    assert "the range is 150.0 m" in outcome_from(150.0, 1.0)
    assert "plus a 60.0 m margin" in outcome_from(250.0, 20.0)


def test_a_check_in_hand_starts_again_under_new_parameters():
    rig = GateRig()
    rig.propose_a_coast(5_000_000.0, 250.0, 1.0)
    rig.gate.run(0)
    assert not rig.verdicts.read(0).cleared
    rig.publish(topics.PARAMETERS, rig.config.parameters_with({"keep_out_m": 300.0}))
    assert "short of the 300.0 m radius" in rig.outcome()
    assert rig.config.parameters.limits.keep_out < 300.0
