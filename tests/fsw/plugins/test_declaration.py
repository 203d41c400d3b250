"""What the decorators take, and how a plug-in's keys are checked."""

import functools
import re

import pytest
from harness import scenario_file

import fsw
import hil

seen = {}


@fsw.law
def typed(
    now,
    *,
    to_m: fsw.Vec,
    count: int = 2,
    loud: bool = False,
    word: str = "",
    Kp: "float" = 1,
    spare: float | None = None,
    untyped=0.5,
    json: float = 3.986e14,
    period_s: float = 4.0,
):
    seen.update(locals())


def fly(**keys):
    step = {"kind": "Typed", "to_m": [-900, 0, 0]} | keys
    given = {key: value for key, value in step.items() if value is not None}
    path = scenario_file([given], r_m=(-900, 0, 0))
    return hil.run(path, plugins=[typed], out="run")


def test_keys_arrive_with_their_types_and_defaults():
    assert fly(count=3, kp=2).ok
    assert seen.pop("now").period_s == 4.0
    expected = {"to_m": (-900.0, 0.0, 0.0), "count": 3, "loud": False, "word": "", "Kp": 2.0}
    expected |= {"spare": None, "untyped": 0.5, "json": 3.986e14, "period_s": 4.0}
    assert repr(sorted(seen.items())) == repr(sorted(expected.items()))
    assert hil.run("run/scenario.toml", plugins=[typed]).ok


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"to_m": None}, "step.0.to_m: is required"),
        ({"to_m": [1, 2]}, "step.0.to_m: must be a list of 3 numbers"),
        ({"cont": 1}, "step.0.cont: unknown key; did you mean count?"),
        ({"count": 1.5}, "step.0.count: must be a whole number"),
        ({"loud": 1}, "step.0.loud: must be true or false"),
        ({"word": 1}, "step.0.word: must be text"),
        ({"kp": "1"}, "step.0.kp: must be a number"),
        ({"kp": float("nan")}, "step.0.kp: must be a finite number"),
        ({"period_s": 0}, "step.0.period_s: must be from"),
        ({"timeout_s": -1}, "step.0.timeout_s: must be from"),
        ({"kind": "typd"}, "did you mean typed?"),
    ],
)
def test_a_bad_key_is_named(keys, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        fly(**keys)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("@fsw.law\ndef f(): pass", "first argument must take the Situation"),
        ("@fsw.step\ndef f(*, to_m: fsw.Vec): pass", "first argument must take the PlanBuilder"),
        ("@fsw.law\ndef f(now, *, gains: dict): pass", "gains needs one of the types"),
        ("@fsw.law\ndef f(now, *, gain): pass", "gain needs one of the types"),
        ("@fsw.law\ndef f(now, *, gain: 'Gain'): pass", "the type of gain cannot be worked out"),
        ("@fsw.law\ndef f(now, *, gain: float = 'high'): pass", "default of gain must be a number"),
        ("@fsw.law\ndef f(now, **keys): pass", "**keys cannot be a key"),
        ("@fsw.law\ndef f(now, *, rate_hz: float): pass", "rate_hz is a key of every step"),
        ("@fsw.law\ndef f(now, *, to_m: float): pass", "to_m is the aim point"),
        ("@fsw.law\ndef f(now, *, k=1.0, K=1.0): pass", "differ only in letter case"),
        ("@fsw.step\ndef f(plan): yield", "no `yield`"),
        ("fsw.law(lambda now: None)", "needs a name of its own"),
        ("fsw.law(3)", "must be a function"),
        ("@fsw.task\ndef f(now, *, gain: float): pass", "a task has no keys"),
        ("fsw.task(period_s=0)", "period_s: must be from"),
        ("fsw.task(budget_us='1')", "budget_us: must be a number"),
    ],
)
def test_a_function_that_cannot_be_a_plug_in_is_refused_where_it_is_declared(source, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        exec(source, {"fsw": fsw})


def test_a_plug_in_stays_a_plain_function_and_may_be_wrapped():
    calls = []

    def counted(function):
        @functools.wraps(function)
        def wrapper(*arguments, **keys):
            calls.append(keys)
            return function(*arguments, **keys)

        return wrapper

    @counted
    @fsw.law
    def done(now, *, answer: int = 7):
        now.record("answer", answer)

    zero = (0.0, 0.0, 0.0)
    times = {"time_s": 0, "elapsed_s": 0, "period_s": 1}
    assert done(fsw.Situation(**times, r_m=zero, v_m_s=zero, mass_kg=1, mean_motion=1)) is None
    assert hil.run(scenario_file([{"kind": "done"}]), plugins=[done]).ok
    assert calls == [{}, {"answer": 7}]
