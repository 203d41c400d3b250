"""The real-time loop: sensor packets go out by the wall clock, and nothing is waited for."""

import math

from fsw.link import messages
from fsw.link.layout import LAYOUTS
from fsw.link.messages import FLYING, Answer
from fsw.link.port import LinkError
from hil.bench.loop import Loop
from hil.errors import InputError
from hil.link.faulty_wire import BITS_IN_A_BYTE

# Header, CRC, COBS code and delimiter.
_OVERHEAD = 6 + 4 + 2
_SIZES = {layout.message: layout.body.size + _OVERHEAD for layout in LAYOUTS}
_UPLINK_BYTES = _SIZES[messages.Sensor]
_DOWNLINK_BYTES = (
    _SIZES[messages.Answer] + _SIZES[messages.Navigation] / 10 + _SIZES[messages.Inputs]
)
# Events, telecommands and pings need some of the line too.
_HEADROOM = 1.1
_USUAL_BAUDS = (9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600, 2000000, 3000000)
# For USB adapters and the two schedulers.
_LATENCY_S = 0.03
_PING_EVERY_S = 0.25
_LONGEST_LISTEN_S = 0.1
# The flight computer starts a frame up to this many periods after its sensor packet comes.
_RELEASE_PERIODS = 0.6


def check_baud(baud: int, period_s: float) -> None:
    """Raise InputError if a line of this speed cannot carry a frame in every period."""
    needed = math.ceil(_HEADROOM * BITS_IN_A_BYTE * max(_UPLINK_BYTES, _DOWNLINK_BYTES) / period_s)
    if baud < needed:
        usual = next((f", such as {each}" for each in _USUAL_BAUDS if each >= needed), "")
        raise InputError(
            f"--baud {baud} cannot carry {1 / period_s:g} frames a second in real time: "
            f"it needs at least {needed} baud{usual}"
        )


def lead_frames(baud: int | None, delay_s: float, period_s: float) -> int:
    """Return the whole frames to allow from a sensor packet's leaving to its answer's return."""
    wire_s = 0.0 if baud is None else BITS_IN_A_BYTE * (_UPLINK_BYTES + 3 * _DOWNLINK_BYTES) / baud
    return math.ceil(_RELEASE_PERIODS + (wire_s + 2.0 * delay_s + _LATENCY_S) / period_s)


class RealTime:
    """Paces the bench's loop by the wall clock.

    Each frame covers `frame_ns` of mission time in `period_s` of wall time. `lead` is as
    `lead_frames` gives it.
    """

    def __init__(self, loop: Loop, frame_ns: int, period_s: float, lead: int) -> None:
        self._loop = loop
        self._frame_ns = frame_ns
        self._period_s = period_s
        self._lead = lead
        self._started: float | None = None
        self._waiting: list[Answer] = []
        self._heard_count = 0
        self._heard_at = 0.0  # when the count last grew
        self._ping_at = 0.0

    def run(self, most_frames: int, until_ns: int) -> None:
        """Fly up to `most_frames`, stopping early when the mission ends or reaches `until_ns`."""
        loop, client = self._loop, self._loop.client
        if self._started is None:
            self._started = client.transport.now()
            self._heard_count, self._heard_at = client.inbox.heard, self._started
        for _ in range(most_frames):
            if loop.status != FLYING or loop.rig.world.time_ns >= until_ns:
                return
            client.stream(loop.sense(self._frame_ns, self._frame_ns))
            self._listen_until(self._started + loop.frames * self._period_s)
            self._fly_frame()

    def _listen_until(self, deadline: float) -> None:
        """Take answers until the deadline, and raise LinkError if the computer falls silent."""
        client = self._loop.client
        now = client.transport.now
        while True:
            client.listen(min(max(0.0, deadline - now()), _LONGEST_LISTEN_S))
            while client.inbox.answers:
                self._waiting.append(client.next_answer())
                self._loop.actuate(self._waiting[-1])
                if now() >= self._ping_at:  # just after a frame, when the computer is free
                    self._ping_at = now() + _PING_EVERY_S
                    client.ping()
            if client.inbox.heard > self._heard_count:
                self._heard_count, self._heard_at = client.inbox.heard, now()
            elif now() - self._heard_at > client.timeout_s + (self._lead + 1) * self._period_s:
                raise LinkError(client.silence())
            if now() >= deadline:
                return

    def _fly_frame(self) -> None:
        """Follow the answers that are due, and fly the truth to the end of the frame.

        An answer takes effect `lead` frames after its own, or at once if it is later still.
        """
        loop, waiting = self._loop, self._waiting
        status = FLYING
        while waiting and waiting[0].frame + self._lead < loop.frames:
            # The last answer waits for the reports before it: they hold the reason.
            if waiting[0].status != FLYING and waiting[0].reports > loop.client.inbox.reports:
                break
            answer = waiting.pop(0)
            loop.follow(answer)
            status = answer.status
        loop.fly_to(loop.frames * self._frame_ns, status)
