"""Plans and judges the steps ahead, at the start and after a law, so that no doomed one begins."""

from typing import Final

from fsw.astro.work import Work
from fsw.guidance.planning.planner import plan_mission
from fsw.tasks.guidance.base import GuidanceTask
from fsw.tasks.task import Wiring


class PreviewTask(GuidanceTask):
    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._steps: Final = wiring.config.steps

    def script(self) -> Work[None]:
        state, known = self.estimate.state, self.estimate.uncertainty
        ahead = self._steps[self.order.step.index :]
        result = yield from plan_mission(self.parameters, ahead, state, known)
        if result.refused is not None:
            self.give_up(result.refused, result.reason)
        else:
            self.finish(self.now(), self.order.start)
