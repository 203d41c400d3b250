"""The highest rate that a run can hold."""

import pytest
from harness import hil_cli
from wires import SimulatedClock

import fsw
import hil
from fsw.build import is_compiled
from fsw.link.secret import Secret
from fsw.plugins.loading import load_plugins
from hil.bench.rates import interpreted_warning, rate_limits
from hil.bench.runner import Run
from hil.errors import InputError
from hil.link.options import LinkOptions
from hil.link.transport import InProcess
from hil.scenario.loader import load_scenario

pytestmark = pytest.mark.filterwarnings("ignore:the flight computer is the interpreted")
IDLE = {"lateness_us": {"max": 10}, "frame_us": {"max": 10}, "overruns": 0, "skipped": 0}


def hop(rate_hz, *overrides, plugins=()):
    return load_scenario("hop", [f"schedule.rate_hz={rate_hz}", *overrides], load_plugins(plugins))


@pytest.mark.parametrize("key", [None, Secret(bytes(16))])
@pytest.mark.parametrize(("baud", "speed"), [(9600, 1.0), (115200, 1.0), (460800, 4.0)])
def test_a_line_carries_its_highest_rate_and_little_more(baud, speed, key):
    options, clock = LinkOptions(baud=baud, speed=speed, key=key), SimulatedClock()
    rate_hz = rate_limits(hop(1), options, IDLE)["line"]
    run = Run(hop(rate_hz), 0, options)
    summary = run.fly_over(InProcess(clock, clock.sleep, key=key), 200 / rate_hz)
    assert summary["delta_v_m_s"] > 0
    assert (summary["link"]["late_commands"], summary["timing"]["skipped"]) == (0, 0)
    with pytest.raises(InputError, match="cannot carry"):
        Run(hop(1.03 * rate_hz), 0, options)


@fsw.task(period_s=1, budget_us=1500)
def heavy(now: fsw.Situation) -> None:
    pass


@pytest.mark.parametrize(("plugins", "rate_hz"), [((), 400), ((heavy,), 250)])
def test_the_budgets_allow_their_highest_rate_and_no_more(plugins, rate_hz):
    limits = rate_limits(hop(1, plugins=plugins), LinkOptions(speed=1.0), IDLE)
    assert (limits["budgets"], limits["line"]) == (rate_hz, None)
    with hil.Bench("hop", overrides={"schedule.rate_hz": rate_hz}, plugins=plugins) as bench:
        bench.advance(0.01)
        assert bench.summary["status"] == "unfinished"
    with pytest.raises(ValueError, match="rate_hz"):
        hil.Bench("hop", overrides={"schedule.rate_hz": rate_hz + 1}, plugins=plugins)


@pytest.mark.parametrize("first_hz", [2, 20, 200])
def test_a_computer_with_a_slow_frame_holds_the_rate_that_it_is_given(first_hz):
    def timed(rate_hz):
        clock = SimulatedClock()
        scenario = hop(rate_hz, "fault=[{kind='overrun', at_s=0.5, duration_s=0.02}]")
        summary = Run(scenario, 0, options).fly_over(InProcess(clock, clock.sleep), 2.0)
        return rate_limits(scenario, options, summary["timing"])["computer"], summary["timing"]

    options = LinkOptions(speed=1.0)
    rate_hz, _ = timed(first_hz)
    assert 30 < rate_hz < 50
    timing = timed(rate_hz)[1]
    assert (timing["overruns"], timing["skipped"]) == (0, 0)


def test_the_interpreted_build_is_warned_of_sooner_on_a_board():
    here, board = LinkOptions("pty"), LinkOptions("/dev/ttyUSB0")
    assert [bool(interpreted_warning(here, 1 / hz)) for hz in (10, 200)] == [False, True]
    assert [bool(interpreted_warning(board, 1 / hz)) for hz in (0.5, 10)] == [False, True]


def test_the_command_names_the_limit_and_warns_first():
    done = hil_cli("timing", "hop", "--rate", 200, "--seconds", 0.2, "--baud", 460800)
    assert "line 292 Hz, budgets 400 Hz" in done.stdout
    assert done.stderr.startswith("hil: warning: the flight computer is the int") != is_compiled()
