"""Refuses a mission that is too long, as far as that can be told before it is planned."""

from typing import NamedTuple

from fsw.astro.propagation import period
from fsw.guidance.planning.step import Step
from fsw.model.settings import LONGEST_TIME
from fsw.tasks.config import FlightConfig
from hil.scenario.schema import Scenario
from hil.scenario.start import initial_states
from hil.scenario.vehicle import airframe_of

MAX_FRAMES = 100_000_000
_PAUSES = ("hold", "retreat")


class _Spell(NamedTuple):
    """Time that one key asks for, and the step at whose rate it is flown."""

    key: str
    seconds: float
    step: Step


def check_length(scenario: Scenario, mission: FlightConfig) -> None:
    """Raise a ValueError that names the key which takes most of the time, or of the frames."""
    orbit = period(mission.parameters.body.mu, *initial_states(scenario)[0])
    spells = [
        _Spell(step.where + key, seconds, step)
        for step in mission.steps
        for key, seconds in step.kind.times(step, orbit).items()
    ]
    spells += _commanded_holds(scenario, mission, sum(spell.seconds for spell in spells))
    key, seconds = _largest_and_total([(spell.key, spell.seconds) for spell in spells])
    if seconds > LONGEST_TIME:
        raise ValueError(
            f"{key}: with laps and repeats counted, the mission's times add up to "
            f"{seconds:.4g} s, and the limit is {LONGEST_TIME:g} s"
        )
    airframe = airframe_of(scenario)
    least_hz = 0.0 if airframe is None else 1.0 / airframe.control_period
    key, frames = _largest_and_total(
        [
            (spell.key, spell.seconds * max(1e9 / mission.cruise_ns(spell.step), least_hz))
            for spell in spells
        ]
    )
    if frames > MAX_FRAMES:
        cure = "shorten it, lower schedule.rate_hz, or set schedule.cruise_hz"
        if seconds * least_hz > MAX_FRAMES:
            cure = "shorten it, lower the vehicle's control_hz, or fly it as a point mass"
        raise ValueError(
            f"{key}: the mission needs {frames:.3g} frames, and the limit is {MAX_FRAMES:,}; {cure}"
        )


def _largest_and_total(amounts: list[tuple[str, float]]) -> tuple[str, float]:
    """A key comes again with each repeat of its group."""
    by_key = {"step": 0.0}
    for key, amount in amounts:
        by_key[key] = by_key.get(key, 0.0) + amount
    return max(by_key, key=lambda key: by_key[key]), sum(by_key.values())


def _commanded_holds(scenario: Scenario, mission: FlightConfig, end: float) -> list[_Spell]:
    """The waits from each hold or retreat, if it comes before the `end`, to the next resume."""
    slowest, spells = max(mission.steps, key=mission.cruise_ns), []
    held_at: float | None = None
    for index, command in sorted(enumerate(scenario.command), key=lambda each: each[1].at_s):
        if held_at is None and command.at_s >= end:
            break
        if held_at is None and command.do in _PAUSES:
            held_at = command.at_s
        elif held_at is not None and command.do in ("resume", "abort"):
            spells.append(_Spell(f"command.{index}.at_s", command.at_s - held_at, slowest))
            end, held_at = end + command.at_s - held_at, None
        if command.do == "abort":
            break
    return spells
