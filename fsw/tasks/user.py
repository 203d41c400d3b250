"""Runs a user's task. It is given the estimate, and no way to command anything."""

from typing import Final

from fsw.astro.bodies import Body
from fsw.astro.work import finish
from fsw.guidance.planning.plan import Refusal
from fsw.link.messages import ERROR
from fsw.model.state import coast_to
from fsw.plugins.declaration import Plugin
from fsw.plugins.situation import Caller
from fsw.runtime.clock import to_ns, to_seconds
from fsw.runtime.timer import Timer
from fsw.tasks.records import RecordPublisher
from fsw.tasks.task import Task, Wiring
from fsw.tasks.topics import ESTIMATE, NOTICE, Notice


class UserTask(Task):
    """Calls the function once a period. If that raises it is switched off; the flight goes on."""

    def __init__(self, plugin: Plugin, wiring: Wiring) -> None:
        self._name: Final = plugin.name
        self._body: Final[Body] = wiring.config.parameters.body
        self._timer: Final = Timer(to_ns(plugin.period_s))
        self._caller: Final = Caller(plugin, {}, self._body, 0.0, RecordPublisher(wiring).record)
        self._estimates: Final = wiring.latest(ESTIMATE)
        self._notices: Final = wiring.publisher(NOTICE)

    def timer(self) -> Timer | None:
        return self._timer

    def run(self, now_ns: int) -> None:
        estimate, timer = self._estimates.read(now_ns), self._timer
        if estimate is None:
            return
        state = estimate.state
        if now_ns - timer.due_ns >= timer.frame_ns:
            # It fell due within a long frame. Nothing burns in those, so coasting back is exact.
            state = finish(coast_to(self._body, state, to_seconds(timer.due_ns)))
        try:
            self._caller.call(state, to_seconds(timer.period_ns))
        except Refusal as refusal:
            timer.stop()
            text = f"task {self._name} is switched off: {refusal}"
            self._notices.publish(Notice(ERROR, text), now_ns)
