"""Plans and judges the steps ahead, at first and after a law or a hold: no doomed one begins."""

from typing import Final

from fsw.astro.work import Work
from fsw.guidance.piloting.mission import plan_mission
from fsw.guidance.piloting.search import Outset
from fsw.model.state import coast_to
from fsw.safety.path import ESTIMATED
from fsw.tasks.guidance.base import GuidanceTask
from fsw.tasks.task import Wiring
from fsw.tasks.topics import CHOICES


class PreviewTask(GuidanceTask):
    def __init__(self, wiring: Wiring) -> None:
        super().__init__(wiring)
        self._config: Final = wiring.config
        self._choices: Final = wiring.publisher(CHOICES)

    def script(self) -> Work[None]:
        config, first = self._config, self.order.step.index
        start = yield from coast_to(self.parameters.body, self.estimate.state, self.order.start)
        outset = Outset(start, self.now(), ESTIMATED, False, self.estimate.uncertainty)
        result = yield from plan_mission(
            self.parameters, config.tempos, config.steps[first:], outset, True
        )
        if result.refused is not None:
            if not (yield from self.look_again()):
                self.give_up(result.refused, result.reason)
            return
        by_step = {first + index: each.choices.made for index, each in enumerate(result.attempts)}
        self._choices.publish(by_step, self.now_ns)
        for attempt in result.attempts:
            yield from attempt.discard()
        self.finish(self.now(), self.order.start)
