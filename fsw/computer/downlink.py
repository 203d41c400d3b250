"""Gathers what a frame has put on the bus into packets."""

from typing import Any, Final

from fsw.astro.vector import norm, unit
from fsw.guidance.planning.step import Step
from fsw.link.messages import (
    ERROR,
    WARNING,
    Acknowledgement,
    Covariance,
    Event,
    Goal,
    Inputs,
    Navigation,
    Pulses,
    Record,
    Residual,
    Rest,
    Standby,
    StandbyPulses,
)
from fsw.link.pulse_tails import pack_duties, pack_on_times
from fsw.model.covariance import StateCovariance
from fsw.model.sensors import MOST_SENSORS
from fsw.plugins.kinds import TASK_PREFIX
from fsw.runtime.bus import Bus
from fsw.runtime.clock import to_ns, to_seconds
from fsw.tasks.topics import (
    ARRIVAL,
    COVARIANCE,
    NOTICE,
    RECORD,
    REPLY,
    RESIDUAL,
    STANDBY,
    TELEMETRY,
)
from fsw.tasks.vehicle_topics import PULSES, STANDBY_DUTIES

Message = tuple[Any, ...]

_ROUNDING: Final = 1e-6  # m/s
_EVENT_BURST: Final = 20.0
_EVENTS_PER_SECOND: Final = 1.0
# A frame's packets must fit the port's queue. More records than this wait for later frames.
_RECORDS_IN_A_FRAME: Final = 128
_WAITING_RECORDS: Final = 1024


class Downlink:
    """Numbers the reports, and limits the rate of events. An error always gets through."""

    def __init__(self, bus: Bus, steps: list[Step], has_vehicle: bool) -> None:
        self._has_vehicle: Final = has_vehicle
        self._pulses: Final = bus.queue(PULSES, "downlink", 1)
        self._duties: Final = bus.queue(STANDBY_DUTIES, "downlink", 1)
        self._steps: Final = steps
        self._notices: Final = bus.queue(NOTICE, "downlink", 16)
        self._arrivals: Final = bus.queue(ARRIVAL, "downlink", 1)
        self._replies: Final = bus.queue(REPLY, "downlink", 8)
        self._telemetry: Final = bus.queue(TELEMETRY, "downlink", 1)
        self._standby: Final = bus.queue(STANDBY, "downlink", 2)
        self._covariances: Final = bus.queue(COVARIANCE, "downlink", 1)
        self._residuals: Final = bus.queue(RESIDUAL, "downlink", MOST_SENSORS)
        self.records: Final = bus.queue(RECORD, "downlink", _WAITING_RECORDS)
        self._allowance = _EVENT_BURST
        self._allowed_at_ns = 0
        self._suppressed = 0
        self.reports = 0

    def inputs(
        self, frame: int, skipped: int, sensor_lag: int, commands: int, overruns: int
    ) -> Inputs:
        return Inputs(self._number(), frame, skipped, sensor_lag, commands, overruns)

    def gather(self, now_ns: int, step: int, packets: list[Message]) -> None:
        if self._has_vehicle:
            self._gather_pulses(now_ns, packets)
        while (reply := self._replies.pop(now_ns)) is not None:
            refusal = reply.refusal.encode()
            packets.append(Acknowledgement(self._number(), now_ns, reply.number, refusal))
        if self._suppressed and self._may_send(now_ns):
            text = f"{self._suppressed} events were suppressed by the rate limit"
            packets.append(Event(self._number(), now_ns, WARNING, text.encode()))
            self._suppressed = 0
        while (notice := self._notices.pop(now_ns)) is not None:
            if notice.severity == ERROR or self._may_send(now_ns):
                packets.append(Event(self._number(), now_ns, notice.severity, notice.text.encode()))
            else:
                self._suppressed += 1
        while (burn := self._standby.pop(now_ns)) is not None:
            start_ns, duration_ns = to_ns(burn.start), to_ns(burn.duration)
            if not self._has_vehicle:
                packets.append(Standby(self._number(), start_ns, duration_ns, unit(burn.dv)))
        arrival = self._arrivals.pop(now_ns)
        if arrival is not None:
            packets.append(Goal(self._number(), to_ns(arrival.time), step, arrival.point))
            flown = self._steps[step]
            rests = arrival.velocity is not None and norm(arrival.velocity) < _ROUNDING
            if rests and flown.kind.task.startswith(TASK_PREFIX):
                packets.append(Rest(self._number(), step))
        for _ in range(min(self.records.waiting(), _RECORDS_IN_A_FRAME)):
            if (record := self.records.pop(now_ns)) is not None:
                name = record.name.encode()
                packets.append(Record(self._number(), to_ns(record.time), record.value, name))
        while (each := self._residuals.pop(now_ns)) is not None:
            counts = each.sensor, each.used, each.rejected
            packets.append(Residual(self._number(), to_ns(each.time), *counts, each.sigmas))
        telemetry = self._telemetry.pop(now_ns)
        if telemetry is not None:
            covariance = self._covariances.pop(now_ns)
            if covariance is not None:
                packets.append(self._covariance(telemetry, covariance))
            packets.append(telemetry)

    def _gather_pulses(self, now_ns: int, packets: list[Message]) -> None:
        volley, armed = self._pulses.pop(now_ns), self._duties.pop(now_ns)
        if volley is not None:
            on_times = pack_on_times(volley.on_times)
            packets.append(Pulses(self._number(), volley.start_ns, volley.closed, on_times))
        if armed is not None:
            start_ns, duration_ns = to_ns(armed.burn.start), to_ns(armed.burn.duration)
            duties = pack_duties(armed.duties)
            packets.append(
                StandbyPulses(self._number(), start_ns, duration_ns, armed.closed, duties)
            )

    def _covariance(self, estimate: Navigation, covariance: StateCovariance) -> Covariance:
        rr, rv, vv = covariance.rr, covariance.rv, covariance.vv
        return Covariance(
            report=self._number(),
            time_ns=estimate.time_ns,
            relative_r=estimate.relative_r,
            relative_v=estimate.relative_v,
            position_variance=(rr[0][0], rr[1][1], rr[2][2]),
            position_pairs=(rr[0][1], rr[0][2], rr[1][2]),
            velocity_variance=(vv[0][0], vv[1][1], vv[2][2]),
            velocity_pairs=(vv[0][1], vv[0][2], vv[1][2]),
            x_velocity=rv[0],
            y_velocity=rv[1],
            z_velocity=rv[2],
        )

    def _number(self) -> int:
        self.reports += 1
        return self.reports - 1

    def _may_send(self, now_ns: int) -> bool:
        earned = _EVENTS_PER_SECOND * to_seconds(now_ns - self._allowed_at_ns)
        self._allowance, self._allowed_at_ns = min(self._allowance + earned, _EVENT_BURST), now_ns
        if self._allowance < 1.0:
            return False
        self._allowance -= 1.0
        return True
