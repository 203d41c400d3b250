"""The lockstep loop: one sensor packet, one frame, one answer."""

import hashlib
import struct
from typing import Final

from fsw.astro.vector import is_finite
from fsw.link.messages import (
    ABORTED,
    COMPLETE,
    CUT_OFF,
    FLYING,
    MOTOR,
    NO_COMMAND,
    THRUSTER,
    Answer,
    Sensor,
)
from fsw.link.port import LinkError
from hil.bench.client import Client
from hil.bench.rig import Rig

_COMMAND: Final = struct.Struct(">Bqq3d")


class Lockstep:
    def __init__(self, rig: Rig, client: Client) -> None:
        self.rig: Final = rig
        self.client: Final = client
        self.frames = 0
        self.status = FLYING
        self.step = -1
        self._length_ns = 0
        self._digest: Final = hashlib.sha256()

    def digest(self) -> str:
        return self._digest.hexdigest()

    def start(self, configuration: bytes) -> None:
        self._length_ns = self.client.connect(configuration)

    def run(self, most_frames: int) -> None:
        for _ in range(most_frames):
            if self.status != FLYING:
                return
            self._frame()

    def _frame(self) -> None:
        rig, world = self.rig, self.rig.world
        truth, now_ns, length_ns = world.now, world.time_ns, self._length_ns
        r, v = rig.sensor.measure(truth)
        answer = self.client.exchange(
            Sensor(
                self.frames,
                now_ns,
                length_ns,
                truth.target_r,
                truth.target_v,
                True,
                r,
                v,
                truth.mass,
            )
        )
        if answer.next_length_ns <= 0 or answer.status > ABORTED or not is_finite(answer.direction):
            raise LinkError(f"the flight computer's answer makes no sense: {answer}")
        self.frames += 1
        self._length_ns = answer.next_length_ns
        if answer.step != self.step:
            rig.end_step(True)
            rig.begin_step(answer.step)
            self.step = answer.step
        while self.client.goals:
            rig.expect(self.client.goals.pop(0))
        if answer.actuator != NO_COMMAND:
            self._obey(answer)
        rig.advance(now_ns + length_ns)
        self.status = ABORTED if world.has_crashed() else answer.status
        if self.status != FLYING:
            rig.end_step(self.status == COMPLETE)

    def _obey(self, answer: Answer) -> None:
        rig, start_ns, duration_ns = self.rig, answer.start_ns, answer.duration_ns
        self._digest.update(
            _COMMAND.pack(answer.actuator, start_ns, duration_ns, *answer.direction)
        )
        if answer.actuator == THRUSTER:
            rig.world.schedule(rig.thruster.fire(start_ns, duration_ns, answer.direction))
        elif answer.actuator == MOTOR:
            rig.world.schedule(rig.motor.fire(start_ns, answer.direction, rig.world.now.mass))
        elif answer.actuator == CUT_OFF:
            rig.world.cut_off(start_ns)
