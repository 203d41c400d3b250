"""Reports the estimate, and every message that a subscriber has lost."""

from typing import Final

from fsw.link.messages import WARNING, Navigation
from fsw.tasks.task import Task, Wiring
from fsw.tasks.topics import ESTIMATE, NOTICE, TELEMETRY, Notice


class TelemetryTask(Task):
    def __init__(self, wiring: Wiring) -> None:
        self._estimates: Final = wiring.latest(ESTIMATE)
        self._telemetry: Final = wiring.publisher(TELEMETRY)
        self._notices: Final = wiring.publisher(NOTICE)
        self._subscriptions: Final = wiring.bus.subscriptions
        self._losses_reported: list[int] = []

    def start(self) -> None:
        self._losses_reported = [0] * len(self._subscriptions)

    def run(self, now_ns: int) -> None:
        estimate = self._estimates.read(now_ns)
        if estimate is not None:
            state, sigma = estimate.state, estimate.uncertainty
            r, v, thrust_scale = state.relative_r(), state.relative_v(), estimate.thrust_scale
            packet = Navigation(now_ns, r, v, sigma.position, sigma.velocity, thrust_scale)
            self._telemetry.publish(packet, now_ns)
        for index, subscription in enumerate(self._subscriptions):
            lost = subscription.overflowed + subscription.expired
            if lost > self._losses_reported[index]:
                self._losses_reported[index] = lost
                text = f"{subscription.owner} has lost {lost} messages on {subscription.topic_name}"
                self._notices.publish(Notice(WARNING, text), now_ns)
