"""Everything on the bench's side of the wire, for one run."""

from typing import Final

from fsw.guidance.planning.step import Aim
from fsw.link.messages import Goal
from hil.results.log import RunLog
from hil.results.scoring import Cone, Score
from hil.truth.sensors import RelativeSensor
from hil.truth.thrusters import Motor, Thruster
from hil.truth.world import World


class Rig:
    """The world with its devices, and the score and log that follow it.

    `aims` and `corridors` are by step. Where the scenario names a step's aim point, that is scored,
    and the flight computer's goal gives only the time.
    """

    def __init__(
        self,
        world: World,
        sensor: RelativeSensor,
        thruster: Thruster,
        motor: Motor,
        keep_out: float,
        aims: dict[int, Aim],
        corridors: dict[int, Cone],
    ) -> None:
        self.world: Final = world
        self.sensor: Final = sensor
        self.thruster: Final = thruster
        self.motor: Final = motor
        self._aims: Final = aims
        self._corridors: Final = corridors
        self._aim: Aim | None = None
        self._goal: Goal | None = None
        self.score: Final = Score(world.now, keep_out)
        self.log: Final = RunLog(world.now)

    def begin_step(self, step: int) -> None:
        aim = self._aim = self._aims.get(step)
        self._goal, self.score.corridor = None, self._corridors.get(step)
        if aim is not None and aim.is_pass:
            self.score.aim_for_pass(aim.point, self.world.now)

    def expect(self, goal: Goal) -> None:
        if self._aim is None or not self._aim.is_pass:
            self._goal, self.score.miss = goal, None

    def end_step(self, completed: bool) -> None:
        self.score.end_step(self.world.now, completed)
        if completed:
            self._score_arrival()

    def _score_arrival(self) -> None:
        """Score the miss as at the goal's time, since a stopping burn straddles that instant."""
        aim, goal = self._aim, self._goal
        if goal is not None:
            arrival = self.world.coasted_back_to(goal.time_ns / 1e9)
            self.score.arrive(goal.point if aim is None else aim.point, arrival)
            self._goal = None

    def advance(self, end_ns: int) -> None:
        """Fly on to `end_ns`, or until a craft hits the surface."""
        world, goal = self.world, self._goal
        if goal is not None and world.time_ns >= goal.time_ns and world.is_coasting():
            self._score_arrival()
        while world.time_ns < end_ns and not world.has_crashed():
            before = world.now
            if world.is_igniting():
                self.log.keep(before)
            world.step(end_ns)
            if world.now is not before:
                self.score.observe(before, world.now)
                self.log.offer(world.now)
            if world.finished:
                self._collect_burns()

    def shut_down(self) -> None:
        self.world.cut_off(self.world.time_ns)
        self._collect_burns()
        self.log.keep(self.world.now)

    def _collect_burns(self) -> None:
        for firing in self.world.finished:
            self.score.count(firing)
            self.log.add_burn(firing)
        self.world.finished.clear()
        self.log.keep(self.world.now)
