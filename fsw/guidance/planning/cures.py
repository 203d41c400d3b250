"""Which key would most likely cure a refusal, by the rule that it names."""

from typing import Final

from fsw.astro.vector import norm
from fsw.guidance.planning.step import Step
from fsw.model.parameters import Parameters

# Which way a key would have to go.
MORE: Final = 1
LESS: Final = -1
EITHER: Final = 0

# A key with no dot is the step's own, and counts only where the step has it.
_PLACES: Final = [(name, MORE) for name in ("to_m", "aim_m", "at_m", "x_m", "z_m", "cusp_z_m")]
_FOR_THE_KEEP_OUT: Final = [
    ("duration_s", EITHER),
    ("transfer_s", EITHER),
    ("radial_m", MORE),
    ("radius_m", MORE),
    ("max_leg_deg", LESS),
    *_PLACES,
    ("safety.keep_out_m", LESS),
]
_FOR_THE_THRUST: Final = [
    ("transfer_s", MORE),
    ("duration_s", MORE),
    ("speed_up", LESS),
    ("max_leg_deg", MORE),
    ("chaser.thrust_n", MORE),
    ("schedule.rate_hz", MORE),
]
_BY_RULE: Final = {
    "keep-out": _FOR_THE_KEEP_OUT,
    "passive safety": [
        *_FOR_THE_KEEP_OUT[:-1],
        ("safety.passive_hours", LESS),
        _FOR_THE_KEEP_OUT[-1],
    ],
    "burn length": _FOR_THE_THRUST,
    "thrust": _FOR_THE_THRUST,
    "arrival": [*_FOR_THE_THRUST, ("tolerance_m", MORE)],
    "navigation": [("tolerance_m", MORE), ("duration_s", MORE)],
    "time to solve": [("schedule.rate_hz", MORE)],
    "minimum pulse": [("chaser.min_pulse_s", LESS)],
    "fuel": [("chaser.fuel_kg", MORE), ("duration_s", MORE), ("transfer_s", MORE)],
    "altitude floor": [("duration_s", EITHER), ("safety.min_altitude_km", LESS)],
    "corridor": [("half_angle_deg", MORE), ("duration_s", LESS), ("errors.position_m", LESS)],
    "closing speed": [("speed_m_s", MORE), ("duration_s", MORE), ("chaser.thrust_n", MORE)],
    "hold range": [("duration_s", LESS), ("chaser.thrust_n", MORE)],
    "last hold": [("hold_m", MORE), ("speed_m_s", LESS)],
    "motor": [("delta_v_m_s", MORE), ("window_s", MORE)],
    "delta-v cap": [("max_delta_v_m_s", MORE), ("duration_s", MORE)],
    "parking": [("hours", LESS), ("chaser.thrust_n", MORE), ("chaser.fuel_kg", MORE)],
    "Sun angle": [("sun_limit_deg", MORE)],
    "drift rate": [("drift_deg_day", LESS), ("duration_s", MORE)],
    "duration": [("duration_s", MORE)],
    "search": [("duration_s", EITHER), ("max_evaluations", MORE), ("max_burn_m_s", MORE)],
    "legs": [
        ("max_leg_deg", MORE),
        ("error_m", MORE),
        ("laps", LESS),
        ("points", LESS),
        ("hold_s", LESS),
        ("duration_s", LESS),
    ],
}


def rule_of(reason: str) -> str:
    return reason.partition(": ")[0]


def cures(parameters: Parameters, step: Step, reason: str) -> list[tuple[str, int]]:
    """The keys that could cure a step's refusal, as `--set` names them, the likeliest first.

    Each comes with the way that it would have to go.
    """
    own = [key.name for key in step.kind.all_keys()]
    found: list[tuple[str, int]] = []
    rule, aim = rule_of(reason), step.kind.aim(step)
    listed = _BY_RULE.get(rule, [])
    if rule == "keep-out" and aim is not None and norm(aim.point) <= parameters.limits.keep_out:
        listed = [*_PLACES, listed[-1]]  # no way of getting there can help
    for name, way in listed:
        if "." in name:
            found.append((name, way))
        elif name in own and (step.has(name) or name == "transfer_s"):
            found.append((step.where + name, way))
    return found


def with_hint(parameters: Parameters, step: Step, reason: str) -> str:
    """A refusal, with its step before it and its likeliest cure after."""
    found = cures(parameters, step, reason)
    if not found:
        return f"{step.label()}: {reason}"
    key, way = found[0]
    change = "a larger" if way == MORE else "a smaller" if way == LESS else "another"
    return f"{step.label()}: {reason}; try {change} {key}"
