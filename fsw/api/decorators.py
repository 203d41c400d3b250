"""The decorators that make a plain function a plug-in. Each gives the function back unchanged."""

from collections.abc import Callable
from typing import Any, TypeVar, overload

from fsw.model.settings import Number, Settings, seconds
from fsw.plugins.declaration import LAW, STEP, TASK, declare
from fsw.plugins.source import PluginError

Function = TypeVar("Function", bound=Callable[..., Any])

_TASK_KEYS = [seconds("period_s", ""), Number("budget_us", "", low=1.0, high=1e9)]


def step(function: Function) -> Function:
    """Make a function a kind of step, which lays out legs for the product to solve and fly.

        @fsw.step
        def out_and_stop(plan: fsw.PlanBuilder, *, to_m: fsw.Vec, duration_s: float = 3000.0):
            plan.leg(to_m, duration_s)
            plan.stop()

    Its name is the `kind`, and its other arguments are the keys, each a float, int, bool, str or
    fsw.Vec. A key named to_m is the aim point that is scored. It is called whenever the step is
    planned, which may be more than once in a flight.
    """
    declare(function, STEP)
    return function


def law(function: Function) -> Function:
    """Make a function a kind of step that steers in closed loop.

        @fsw.law
        def brake(now: fsw.Situation, *, duration_s: float):
            return None if now.elapsed_s >= duration_s else [-v for v in now.v_m_s]

    It is called every period_s, and returns the delta-v that it wants in VVLH, or None when it is
    done. The gate releases a burn only if the chaser can be kept out of the keep-out afterwards.
    Its keys are as for `step`, with period_s (default 10) and timeout_s (default a day) too.
    """
    declare(function, LAW)
    return function


@overload
def task(function: Function, /) -> Function: ...
@overload
def task(*, period_s: float = ..., budget_us: float = ...) -> Callable[[Function], Function]: ...
def task(function: Any = None, /, *, period_s: float = 10.0, budget_us: float = 200.0) -> Any:
    """Make a function a task, which is called every period_s for the whole mission.

        @fsw.task(period_s=10, budget_us=100)
        def distance(now: fsw.Situation):
            now.record("range_m", math.hypot(*now.r_m))

    It commands nothing. A call that takes longer than budget_us counts as an overrun.
    """
    try:
        given = Settings(_TASK_KEYS, {"period_s": period_s, "budget_us": budget_us}, "fsw.task: ")
    except ValueError as error:
        raise PluginError(str(error)) from None

    def decorate(function: Function) -> Function:
        declare(function, TASK, given.number("period_s"), given.number("budget_us"))
        return function

    return decorate if function is None else decorate(function)
