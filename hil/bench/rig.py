"""Everything on the bench's side of the wire, for one run."""

from typing import Final

from fsw.astro.vector import Vec
from hil.analysis.scoring import Score
from hil.bench.log import TruthLog
from hil.truth.sensors import RelativeSensor
from hil.truth.thrusters import Thruster
from hil.truth.world import World


class Rig:
    """`pass_points` has the aim point of each step that is a pass."""

    def __init__(
        self,
        world: World,
        sensor: RelativeSensor,
        thruster: Thruster,
        keep_out: float,
        pass_points: dict[int, Vec],
    ) -> None:
        self.world: Final = world
        self.sensor: Final = sensor
        self.thruster: Final = thruster
        self.pass_points: Final = pass_points
        self.score: Final = Score(world.now, keep_out)
        self.log: Final = TruthLog(world.now)

    def advance(self, end_ns: int) -> None:
        """Fly on to `end_ns`, or until a craft hits the surface."""
        world = self.world
        while world.time_ns < end_ns and not world.has_crashed():
            before = world.now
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
