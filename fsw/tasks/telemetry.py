"""Reports the estimate, and every message that a subscriber has lost."""

from typing import Final

from fsw.link.messages import WARNING, Navigation
from fsw.runtime.bus import Bus
from fsw.tasks.topics import ESTIMATE, NOTICE, TELEMETRY, Notice


class TelemetryTask:
    """Make it after the other tasks, so that it knows all their subscriptions."""

    def __init__(self, bus: Bus) -> None:
        self._estimates: Final = bus.latest(ESTIMATE, "telemetry")
        self._telemetry: Final = bus.publisher(TELEMETRY)
        self._notices: Final = bus.publisher(NOTICE)
        self._subscriptions: Final = list(bus.subscriptions)
        self._reported: Final = [0 for _ in bus.subscriptions]

    def run(self, now_ns: int) -> None:
        estimate = self._estimates.read(now_ns)
        if estimate is not None:
            state, sigma = estimate.state, estimate.uncertainty
            r, v, thrust_scale = state.relative_r(), state.relative_v(), estimate.thrust_scale
            packet = Navigation(now_ns, r, v, sigma.position, sigma.velocity, thrust_scale)
            self._telemetry.publish(packet, now_ns)
        for index, subscription in enumerate(self._subscriptions):
            lost = subscription.overflowed + subscription.expired
            if lost > self._reported[index]:
                self._reported[index] = lost
                text = f"{subscription.owner} has lost {lost} messages on {subscription.topic_name}"
                self._notices.publish(Notice(WARNING, text), now_ns)
