"""What a law or a task is told when it is called."""

import math
from collections.abc import Callable
from typing import Any

from fsw import arguments
from fsw.astro.bodies import Body
from fsw.astro.vector import Vec
from fsw.model.state import State, orbit_period
from fsw.plugins.blame import shown
from fsw.plugins.declaration import Plugin

# Takes a record's time in seconds, its name and its value.
Recorder = Callable[[float, str, float], None]

_LONGEST_NAME = 60


class Situation:
    """The flight computer's estimate at one call of a law or a task. Units are SI.

    time_s       since the mission's epoch
    elapsed_s    since this flight of the step began; for a task, since the mission did
    period_s     the time to the next call
    r_m, v_m_s   the chaser's position and velocity in the target's VVLH axes
    mass_kg      the chaser's, with its fuel
    mean_motion  of the target's orbit, in rad/s
    memory       a dict that is kept from call to call, and is new for each flight

    To test a law by itself, make one with these as keywords.
    """

    __slots__ = (
        "_recorder",
        "_time_s",
        "elapsed_s",
        "mass_kg",
        "mean_motion",
        "memory",
        "period_s",
        "r_m",
        "time_s",
        "v_m_s",
    )

    def __init__(
        self,
        *,
        time_s: float,
        elapsed_s: float,
        period_s: float,
        r_m: Vec,
        v_m_s: Vec,
        mass_kg: float,
        mean_motion: float,
        memory: dict[Any, Any] | None = None,
        recorder: Recorder | None = None,
    ) -> None:
        self.time_s = time_s
        self.elapsed_s = elapsed_s
        self.period_s = period_s
        self.r_m = r_m
        self.v_m_s = v_m_s
        self.mass_kg = mass_kg
        self.mean_motion = mean_motion
        self.memory = {} if memory is None else memory
        self._recorder = recorder
        self._time_s = time_s  # for the packet, whatever the function does to `time_s`

    def record(self, name: str, value: float) -> None:
        """Send one number to the ground. It becomes a row of the run's `records.csv`."""
        if (
            not isinstance(name, str)
            or not name.isprintable()
            or not 0 < len(name.encode()) <= _LONGEST_NAME
        ):
            raise ValueError(
                f"a record's name is 1 to {_LONGEST_NAME} characters, not {shown(name)}"
            )
        try:
            if isinstance(value, (str, bytes)):
                raise TypeError
            number = float(value)
        except (TypeError, ValueError):
            raise TypeError(f"the record {name} takes one number, not {shown(value)}") from None
        if self._recorder is not None:
            self._recorder(self._time_s, name, number)


class Caller:
    """One flight of a law or a task, which began at the time `start`. Its calls raise Refusal."""

    def __init__(
        self, plugin: Plugin, given: dict[str, object], body: Body, start: float, recorder: Recorder
    ) -> None:
        self._plugin = plugin
        self._given = given
        self._body = body
        self._start = start
        self._recorder = recorder
        self._memory: dict[Any, Any] = {}

    def call(self, state: State, period: float) -> object:
        r, v = state.vvlh()
        now = Situation(
            time_s=state.time,
            # To the nanosecond, so that a law's comparison with a duration falls on its own frame.
            elapsed_s=round(state.time - self._start, 9),
            period_s=period,
            r_m=r,
            v_m_s=v,
            mass_kg=state.mass,
            mean_motion=math.tau / orbit_period(self._body, state),
            memory=self._memory,
            recorder=self._recorder,
        )
        return self._plugin.call(now, self._given)

    def wanted_burn(self, state: State, period: float) -> Vec | None:
        """Call a law. Gives its delta-v in VVLH, or None if it is done."""
        result = self.call(state, period)
        try:
            return None if result is None else arguments.vector("result", result)
        except Exception:  # converting it may run more of the user's code
            problem = f"returned {shown(result)}; a law returns three finite numbers, or None"
            raise self._plugin.refusal(problem) from None
