"""How a user's step lays out its legs, and how the product then solves them."""

import math
import sys
from collections.abc import Iterable
from typing import NamedTuple

from fsw import arguments
from fsw.astro.vector import ZERO, Vec
from fsw.astro.work import Work
from fsw.guidance.planning.draft import MAX_LEGS, Draft
from fsw.guidance.planning.plan import MATCHED, UNGUIDED, Refusal
from fsw.guidance.planning.step import DURATION, TO, Step
from fsw.guidance.steps.rpo.legs import leg
from fsw.plugins.blame import describe, place, shown
from fsw.plugins.declaration import Plugin


class Move(NamedTuple):
    """A leg to a point; or with no point a coast, or with no duration either a stop.

    `where` is the line of the user's code that asked for it.
    """

    point: Vec | None
    duration: float | None
    where: str


class PlanBuilder:
    """A step's plan in the making. Points are in the target's VVLH axes, and units are SI.

    r_m, v_m_s   the chaser's position and velocity where the step starts
    mass_kg      the chaser's there, with its fuel
    mean_motion  of the target's orbit, in rad/s
    """

    def __init__(self, *, r_m: Vec, v_m_s: Vec, mass_kg: float, mean_motion: float) -> None:
        self.r_m = r_m
        self.v_m_s = v_m_s
        self.mass_kg = mass_kg
        self.mean_motion = mean_motion
        self._moves: list[Move] = []

    def leg(self, to_m: Iterable[float], duration_s: float) -> None:
        """Burn, so as to be at a point after this time. The leg is corrected as it is flown."""
        point = arguments.vector("to_m", to_m)
        TO.require(point)
        self._add(point, _duration(duration_s))

    def coast(self, duration_s: float) -> None:
        """Drift for this time."""
        self._add(None, _duration(duration_s))

    def stop(self) -> None:
        """Burn to rest in the target's axes."""
        self._add(None, None)

    def _add(self, point: Vec | None, duration: float | None) -> None:
        if len(self._moves) == MAX_LEGS:
            raise ValueError(f"a step has {MAX_LEGS} legs at most")
        caller = sys._getframe(2)
        self._moves.append(Move(point, duration, place(caller.f_code.co_filename, caller.f_lineno)))


def _duration(value: object) -> float:
    seconds = arguments.number("duration_s", value)
    DURATION.require(seconds)
    return seconds


def plan_with(plugin: Plugin, draft: Draft, step: Step) -> Work[None]:
    """The planner of a user's step: call its function, and solve what that has laid out."""
    moves = _moves_of(plugin, draft, step)
    aim = step.kind.aim(step)
    # It arrives with its last leg to the aim point; or else with its last leg of all.
    legs = [index for index, move in enumerate(moves) if move.point is not None]
    aimed = [
        index for index in legs if aim and math.dist(moves[index].point or ZERO, aim.point) < 1e-6
    ]
    arrival = (aimed or legs or [len(moves) - 1])[-1]
    has_stopped = False
    for index, move in enumerate(moves):
        try:
            yield from _solve(draft, move, has_stopped)
        except Refusal as refusal:
            raise Refusal(f"{move.where}: {refusal}") from None
        except (ArithmeticError, ValueError) as error:
            raise Refusal(f"{move.where}: no burn solves it ({describe(error)})") from None
        has_stopped = move.duration is None
        point = move.point if aim is None else aim.point
        if index == arrival and point is not None:
            draft.arrive(point)


def _moves_of(plugin: Plugin, draft: Draft, step: Step) -> list[Move]:
    r, v = draft.state.vvlh()
    plan = PlanBuilder(r_m=r, v_m_s=v, mass_kg=draft.state.mass, mean_motion=draft.mean_motion())
    result = plugin.call(plan, plugin.arguments_from(step))
    if result is not None:
        raise plugin.refusal(f"returned {shown(result)}; a step calls plan.leg and returns nothing")
    if not plan._moves:
        raise plugin.refusal("laid out nothing; a step calls plan.leg, plan.coast or plan.stop")
    return list(plan._moves)


def _solve(draft: Draft, move: Move, has_stopped: bool) -> Work[None]:
    if move.duration is None:
        draft.stop()
    elif move.point is None:
        yield from draft.coast(move.duration, MATCHED if has_stopped else UNGUIDED)
    else:
        yield from leg(draft, move.point, move.duration)
