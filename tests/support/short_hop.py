"""A scenario that flies in moments, as a dict. It is high, so that its day of drift is quick."""

SHORT_HOP = {
    "name": "short",
    "target": {"elements": {"a_km": 42164, "i_deg": 30}},
    "chaser": {"relative": {"r_m": [-420, 0, 0]}},
    "schedule": {"rate_hz": 0.5, "cruise_hz": 0.05},
    "errors": {"position_m": 0.2, "velocity_m_s": 0.002, "thrust_scale": 0.01},
    "safety": {"keep_out_m": 50},
    "step": [
        {"kind": "coast", "duration_s": 40},
        {"kind": "hop", "to_m": [-400, 0, 0], "duration_s": 200},
    ],
}
MARKUP = "<img src=x onerror='window.ran = 1'>"
