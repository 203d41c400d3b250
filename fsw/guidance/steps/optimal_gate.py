"""Drafts the burns of an optimal step, and puts them to the safety gate."""

from typing import Final

from fsw.astro.gravity import radian_time
from fsw.astro.vector import ZERO, sub
from fsw.astro.work import Work
from fsw.guidance.planning.draft import Draft
from fsw.guidance.planning.plan import STEERED, WAITING, Plan
from fsw.guidance.planning.planner import planned_path
from fsw.guidance.planning.step import Step
from fsw.guidance.solvers.detour.passage import Gate
from fsw.guidance.solvers.optimal.problem import Kick
from fsw.guidance.solvers.targeting import Ignition, shoot
from fsw.model.parameters import Parameters
from fsw.model.state import State
from fsw.safety.path import NOMINAL
from fsw.safety.rules import error_margin, judge

_NEGLIGIBLE: Final = 1e-9
# A detour that waits longer than this for its first burn is steered meanwhile.
_SHORT_WAIT: Final = 0.3  # radians of orbit
# A plan that fails its rehearsal is tried again as a detour, wider by these shares of the keep-out.
_BERTHS: Final = [0.0, 0.04, 0.12]
_WEAKEST: Final = 0.01  # of its usual effect, for a direction in which a burn is aimed again
_WORK_PER_LEG: Final = 3


def berth(draft: Draft) -> float:
    """The share of the keep-out by which a path must pass wider than the gate asks."""
    return draft.choices.take("berth", _BERTHS)


class Opinion:
    """The gate's `objection` to a plan, its `margins`, and whether it judges the `run_out`."""

    def __init__(self, objection: str, margins: list[float], run_out: bool) -> None:
        self.objection: Final = objection
        self.margins: Final = margins
        self.run_out: Final = run_out


def consult_gate(
    parameters: Parameters, step: Step, plan: Plan, samples: list[State]
) -> Work[Opinion]:
    """Ask for the margins at some states along a plan, or with no states for its judgement.

    The optimal steps know nothing else of how a plan is judged.
    """
    path = yield from planned_path(parameters, step, plan, NOMINAL)
    margins: list[float] = []
    index, began = 0, path.start.time
    for state in samples:
        while index + 1 < len(path.arcs) and state.time > path.arcs[index].end:
            index, began = index + 1, path.arcs[index].end
        margins.append(error_margin(parameters, path, path.arcs[index], began, state))
        yield len(margins) % 2
    objection = "" if samples else (yield from judge(parameters, path))
    return Opinion(objection, margins, path.run_out)


class Drafter(Gate):
    """Turns burns into the legs that take a draft to its goal.

    A plan that `skirts` the keep-out cannot leave errors to grow through a long first coast.
    """

    def __init__(self, draft: Draft, step: Step, goal: State, stop: bool, skirts: bool) -> None:
        self._draft: Final = draft
        self._step: Final = step
        self._goal: Final = goal
        self._stop: Final = stop
        self._skirts: Final = skirts

    def drafted(self, kicks: list[Kick]) -> Work[Draft]:
        flown, start, goal = self._draft.fork(), self._draft.state, self._goal
        short_wait = _SHORT_WAIT * radian_time(flown.body, start.r, start.v)
        mode = STEERED if self._skirts and kicks[0].time > short_wait else WAITING
        crowded = self._is_last_crowded(kicks)
        for kick in kicks[:-1] if crowded else kicks:
            if kick.size > _NEGLIGIBLE:
                time = min(start.time + kick.time, goal.time)
                yield from flown.coast(time - flown.state.time, mode)
                flown.burn(kick.inertial(flown.state.r, flown.state.v))
                mode = STEERED
                yield _WORK_PER_LEG
        if crowded:
            ignition = Ignition(flown.parameters.vehicle, flown.state.time)
            shot = yield from shoot(
                flown.body, flown.state, ignition, goal.time, goal.r, ZERO, _WEAKEST
            )
            if shot.ok:
                flown.burn(shot.burn.dv)
        if goal.time - flown.state.time > 1e-4:
            yield from flown.coast(goal.time - flown.state.time)
        flown.arrive(goal.vvlh()[0])
        if self._stop:
            # Even a burn of nothing is kept, so that in flight the velocity is matched too.
            flown.burn(sub(goal.v, flown.state.v) if crowded else ZERO)
        return flown

    def _is_last_crowded(self, kicks: list[Kick]) -> bool:
        """Whether the stop comes so shortly before the end that it is better made at the end."""
        if not self._stop or len(kicks) < 2 or kicks[-2].size <= _NEGLIGIBLE:
            return False
        start, vehicle = self._draft.state, self._draft.parameters.vehicle
        left = self._goal.time - start.time - kicks[-1].time
        return 1e-4 < left < 2.0 * vehicle.burn_time(start.mass, kicks[-1].size)

    def opinion(
        self, parameters: Parameters, kicks: list[Kick], samples: list[State]
    ) -> Work[Opinion]:
        flown = yield from self.drafted(kicks)
        return (yield from consult_gate(parameters, self._step, flown.plan(), samples))

    def margins(self, kicks: list[Kick], samples: list[State]) -> Work[list[float]]:
        parameters = self._draft.parameters
        wider = berth(self._draft) * parameters.limits.keep_out
        opinion = yield from self.opinion(parameters, kicks, samples)
        return [margin + wider for margin in opinion.margins]

    def objection(self, kicks: list[Kick]) -> Work[str]:
        return (yield from self.opinion(self._draft.parameters, kicks, [])).objection
