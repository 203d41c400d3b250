"""The flight computer for a world of your own."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

from fsw import arguments
from fsw.astro.vector import Vec, sub
from fsw.link import messages
from fsw.link.options import open_network_warning
from fsw.plugins.loading import PluginSource
from hil.api.arguments import (
    KeyFile,
    Overrides,
    ScenarioSource,
    checked_command,
    checked_link,
    checked_scenario,
)
from hil.errors import InputWarning


class Thrust(NamedTuple):
    """A command, which replaces any earlier one from its start. A duration of 0 cuts off."""

    start_s: float
    duration_s: float
    direction: Vec
    motor: bool


class FrameResult(NamedTuple):
    status: str
    reason: str
    mode: str
    step: int
    thrust: Thrust | None
    events: list[str]


class FlightLink:
    """Lets any simulator be the world, in lockstep.

        with hil.FlightLink("hop") as flight:
            while flight.status == "flying":
                frame = flight.step(target_r, target_v, chaser_r, chaser_v, mass)
                ...  # fly frame.thrust, if any, and advance your world to flight.time_s

    Only the scenario's flight half is used: epoch, body, schedule, vehicle, navigation, safety
    and steps. States are inertial and SI, as your sensors give them. A failed link raises OSError.
    `records` has the time, name and value of what plug-ins recorded in the last frame.
    `status` is the flight computer's own word: only your world can judge whether it arrived.

    `standby` is the burn that is armed, or None. Each step may postpone or replace it. If a step
    raises OSError, or the mission ends with one still armed, fire it once, at its `start_s`.
    """

    def __init__(
        self,
        scenario: ScenarioSource,
        *,
        link: str = "inproc",
        baud: int | None = None,
        overrides: Overrides = (),
        plugins: Sequence[PluginSource] = (),
        key: KeyFile | None = None,
    ) -> None:
        from hil.scenario.uplink import flight_configuration

        loaded = checked_scenario(scenario, overrides, plugins)
        options = checked_link(link, baud, None, key)
        if warning := open_network_warning(link, options.key):
            warnings.warn(warning, InputWarning, stacklevel=2)
        self._transport = options.open(loaded.plugins)
        self._client = options.client_on(self._transport)
        self._frames = self._time_ns = 0
        self._reason = ""
        self.status = "flying"
        self.records: list[tuple[float, str, float]] = []
        try:
            self._length_ns = self._client.connect(flight_configuration(loaded))
        except BaseException:
            self._transport.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def time_s(self) -> float:
        """The mission time whose states the next `step` wants."""
        return self._time_ns / 1e9

    @property
    def standby(self) -> Thrust | None:
        armed = self._client.inbox.standby
        if armed is None:
            return None
        return Thrust(armed.start_ns / 1e9, armed.duration_ns / 1e9, armed.direction, False)

    def command(self, action: str, name: str = "", value: float = 0.0) -> None:
        """As `Bench.command`, but it goes with the next step, whose events have the reply."""
        self._client.command(*checked_command(action, name, value))

    def step(
        self,
        target_r: Iterable[float],
        target_v: Iterable[float],
        chaser_r: Iterable[float],
        chaser_v: Iterable[float],
        mass: float,
        *,
        valid: bool = True,
    ) -> FrameResult:
        """Run one frame on the states at `time_s`, which then moves to the frame's end."""
        from hil.bench.loop import check_answer

        if self.status != "flying":
            raise ValueError(f"the mission is over: it is {self.status}")
        client, inbox = self._client, self._client.inbox
        target = arguments.vector("target_r", target_r), arguments.vector("target_v", target_v)
        r, v = arguments.vector("chaser_r", chaser_r), arguments.vector("chaser_v", chaser_v)
        sensor = messages.Sensor(
            self._frames,
            self._time_ns,
            self._length_ns,
            client.commands_sent(),
            inbox.reports,
            target[0],
            target[1],
            bool(valid),
            sub(r, target[0]),
            sub(v, target[1]),
            arguments.positive("mass", mass),
        )
        answer = client.exchange(sensor)
        check_answer(answer)
        self._frames, self._time_ns = self._frames + 1, self._time_ns + self._length_ns
        self._length_ns, self.status = answer.next_length_ns, messages.STATUS_NAMES[answer.status]
        events = inbox.take_events()
        texts = [event.text.decode(errors="replace") for event in events]
        for event, text in zip(events, texts, strict=True):
            self._reason = text if event.severity == messages.ERROR else self._reason
        self.records = inbox.take_records()
        for unused in (inbox.packets, inbox.for_scoring, inbox.estimates, inbox.of_the_filter):
            unused.clear()
        thrust = Thrust(
            answer.start_ns / 1e9,
            answer.duration_ns / 1e9,
            answer.direction,
            answer.actuator == messages.MOTOR,
        )
        fires = answer.actuator != messages.NO_COMMAND
        mode = messages.MODE_NAMES[answer.mode]
        return FrameResult(
            self.status, self._reason, mode, answer.step, thrust if fires else None, texts
        )

    def close(self) -> None:
        from contextlib import closing, suppress

        if self.status != "closed":
            self.status = "closed"
            with closing(self._transport), suppress(OSError):
                self._client.finish(self._frames)
