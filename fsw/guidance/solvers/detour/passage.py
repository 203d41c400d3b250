"""What a detour must do, what it is made of, and how the search reaches the safety gate."""

from typing import Final

from fsw.astro.gravity import radian_time
from fsw.astro.vector import Vec, norm
from fsw.astro.work import Work
from fsw.guidance.solvers.optimal.problem import Kick, Rules
from fsw.model.parameters import Parameters
from fsw.model.state import State

# Flight needs some frames to solve a burn, so no leg is shorter than the lesser of these.
_SHORTEST_LEG: Final = 30.0  # s
_SHORTEST_SHARE: Final = 0.05  # of the duration


class Gate:
    """The safety gate as the search sees it. The step, which can draft a plan, fills it in."""

    def margins(self, kicks: list[Kick], samples: list[State]) -> Work[list[float]]:
        """Return the gate's margin for errors, in metres, at states along a plan in time order."""
        raise NotImplementedError

    def objection(self, kicks: list[Kick]) -> Work[str]:
        """Return why a plan may not be flown, or nothing if it may."""
        raise NotImplementedError


class Passage:
    """The task of going from `start` to `goal` within the rules, and clear of the keep-out.

    Times count from the start. Without `stop` only the goal's position is matched, and with
    `run_out` the coast past it must be clear too. No burn may begin before `earliest`.
    `swerve` is about the delta-v that moves a path by the keep-out's radius.
    """

    def __init__(
        self,
        parameters: Parameters,
        start: State,
        goal: State,
        rules: Rules,
        stop: bool,
        run_out: bool,
        earliest: float,
    ) -> None:
        self.body: Final = parameters.body
        self.limits: Final = parameters.limits
        self.start: Final = start
        self.goal: Final = goal
        self.rules: Final = rules
        self.stop: Final = stop
        self.run_out: Final = run_out
        self.earliest: Final = earliest
        self.duration: Final = goal.time - start.time
        self.shortest_leg: Final = min(_SHORTEST_LEG, _SHORTEST_SHARE * self.duration)
        self.gap: Final = max(rules.gap, self.shortest_leg)
        self.goal_r: Final = goal.vvlh()[0]
        self.goal_v: Final = goal.vvlh()[1]
        self.swerve: Final = self.limits.keep_out / radian_time(self.body, start.r, start.v)
        self.seconds_per_m_s: Final = start.mass / parameters.vehicle.thrust
        self.least_burn: Final = parameters.vehicle.min_pulse / self.seconds_per_m_s


class Impulse:
    """A delta-v in the target's VVLH axes, at `time` seconds."""

    def __init__(self, time: float, dv: Vec) -> None:
        self.time: Final = time
        self.dv: Final = dv
        self.size: Final = norm(dv)


def cost_of(impulses: list[Impulse]) -> float:
    total = 0.0
    for impulse in impulses:
        total += impulse.size
    return total
