"""The missions by which navigation on real sensors is measured."""

LOW_ORBIT = {"elements": {"a_km": 6778.137, "i_deg": 51.6}}
THRUST_ERRORS = {"thrust_scale": 0.01, "pointing_deg": 0.5}

# Two hops from 2 km and a fly-around, with a measurement every 4 s and no mounting error.
LIDAR_APPROACH = {
    "target": LOW_ORBIT,
    "chaser": {"relative": {"r_m": [-2000, 0, 0]}},
    "schedule": {"rate_hz": 1, "cruise_hz": 0.25},
    "errors": THRUST_ERRORS,
    "safety": {"keep_out_m": 10},
    "sensor": [{"kind": "lidar", "rate_hz": 0.25, "mounting_m": 0, "max_range_m": 2500}],
    "step": [
        {"kind": "hop", "to_m": [-300, 0, 0], "duration_s": 2700},
        {"kind": "hop", "to_m": [-30, 0, 0], "duration_s": 2700},
        {"kind": "forced_flyaround", "radius_m": 30},
    ],
}

# From 30 km to 4.5 km in 7.3 orbits, by three transfers.
CAMERA_APPROACH = {
    "target": LOW_ORBIT,
    "chaser": {"relative": {"r_m": [-30000, 0, 66]}},
    "schedule": {"rate_hz": 0.5, "cruise_hz": 0.025},
    "truth": {"forces": ["j2"]},
    "errors": THRUST_ERRORS,
    "sensor": [{"kind": "camera"}],
    "navigation": {"prior_range_share": 0.1, "prior_position_m": 100},
    "step": [
        {"kind": "hop", "to_m": [-18000, 0, 24], "duration_s": 12700},
        {"kind": "hop", "to_m": [-9000, 0, 6], "duration_s": 15100},
        {"kind": "hop", "to_m": [-4500, 0, 1.5], "duration_s": 12700},
    ],
}


def hover(*faults, seconds=600, sensors=("lidar", "gnss"), **tables):
    """Keeps station 30 m behind the target."""
    return {
        "target": LOW_ORBIT,
        "chaser": {"relative": {"r_m": [-30, 0, 0]}},
        "schedule": {"rate_hz": 1, "cruise_hz": 0.5},
        "errors": THRUST_ERRORS,
        "safety": {"keep_out_m": 10},
        "sensor": [{"kind": each} if isinstance(each, str) else each for each in sensors],
        "fault": list(faults),
        "step": [{"kind": "fixed_hover", "at_m": [-30, 0, 0], "duration_s": seconds}],
    } | tables


def first_event(result, words):
    """The time of the first event that has these words, or None."""
    rows = zip(result.events["t_s"], result.events["text"], strict=True)
    return next((time for time, text in rows if words in text), None)
