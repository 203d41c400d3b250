"""What a fault campaign draws for listed sensors, and when a drift is covered."""

import pytest
from sensing import CAMERA, GNSS, LIDAR, sensed

from hil.scenario.loader import load_scenario
from hil.studies.faults.drawing import Upset
from hil.studies.faults.kinds import KINDS, not_drawn, why_not_covered
from hil.studies.faults.nominal import fly_nominal

NEAR_LIDAR = LIDAR | {"max_range_m": 410}
DRIFTS = {"sensor_drift", "sensor_velocity_bias"}


def flown(*sensors):
    scenario = load_scenario(sensed(*sensors))
    return scenario, fly_nominal(scenario, 0)


@pytest.mark.parametrize(
    "sensors", [(LIDAR, CAMERA), (LIDAR | {"min_range_m": 410}, GNSS)], ids=["bearings", "afar"]
)
def test_a_drift_is_not_covered_unless_two_measure_the_range_at_the_closest(sensors):
    scenario, nominal = flown(*sensors)
    assert all(why_not_covered(kind, scenario, nominal.sightings.checked) for kind in DRIFTS)


def test_faults_come_while_their_sensor_tracks_and_drifts_while_two_do():
    scenario, nominal = flown(NEAR_LIDAR, GNSS)
    start, end = checked = nominal.sightings.checked
    assert (start, end) == (pytest.approx(122, abs=6), nominal.end_s)
    assert not any(why_not_covered(kind, scenario, checked) for kind in DRIFTS)
    assert f"only from {start:.0f} s" in not_drawn(scenario, checked)
    for kind in (each for each in KINDS if each.startswith("sensor")):
        faults = [Upset(kind, seed, scenario, nominal).changes["fault"][0] for seed in range(60)]
        first = {
            name: min(each["at_s"] for each in faults if each["sensor"] == name)
            for name in ("lidar", "gnss")
        }
        assert first["lidar"] >= start
        assert (first["gnss"] >= start) == (kind in DRIFTS)
        assert load_scenario(sensed(NEAR_LIDAR, GNSS, fault=faults)).fault
    settings = [Upset("set", seed, scenario, nominal).changes["command"][0] for seed in range(40)]
    assert not {each["name"] for each in settings} & {"position_m", "velocity_m_s"}
