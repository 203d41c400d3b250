"""A scenario's sensors, and the hand-over's errors."""

import json
import math

import pytest
from reference import MU
from sensing import CAMERA, GNSS, LIDAR, sensed

from hil.errors import InputError
from hil.scenario.drawing import draw_for
from hil.scenario.loader import load_scenario
from hil.scenario.uplink import flight_configuration

STUCK = {"kind": "sensor_stuck", "at_s": 1}
SHORT_SIGHTED = LIDAR | {"max_range_m": 100}


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (sensed({}), "sensor.0.kind: is required; choose from lidar, camera, gnss"),
        (sensed({"kind": "lidr"}), "sensor.0.kind: unknown kind 'lidr'; did you mean lidar"),
        (sensed(GNSS | {"noise": 1}), "sensor.0.noise: unknown key; did you mean noise_m"),
        (sensed(LIDAR | {"rate_hz": 0}), "sensor.0.rate_hz: must be from 0.0001 to 100"),
        (sensed(LIDAR | {"min_range_m": 3000}), "sensor.0.min_range_m: must be less than max"),
        (sensed(LIDAR, LIDAR), "sensor.1.name: two sensors are named lidar"),
        (sensed(navigation={"prior_range_share": 0}), "prior_range_share: applies only to a"),
        (sensed(LIDAR, navigation={"source": "raw"}), "navigation.source: must be filter"),
        (sensed(fault=[STUCK | {"sensor": "lidar"}]), "fault.0.sensor: no sensor is named"),
        (sensed(LIDAR, fault=[STUCK | {"sensor": "lidr"}]), "did you mean lidar"),
        (sensed(LIDAR, fault=[STUCK | {"kind": "restart", "sensor": "lidar"}]), "does not apply"),
        (sensed(CAMERA, navigation={"prior_range_share": 0.3}), "share: must be at most 0.2"),
        (sensed(SHORT_SIGHTED, navigation={"prior_position_m": 90}), "must be at most 84, not"),
    ],
)
def test_what_is_wrong_is_named(scenario, words):
    with pytest.raises(InputError) as error:
        load_scenario(scenario)
    assert words in str(error.value)


def test_the_uplink_has_the_sensors_and_the_hand_overs_defaults():
    scenario = sensed({"Kind": "LIDAR"}, errors={"position_m": 3})
    sent = json.loads(flight_configuration(load_scenario(scenario, ["sensor.0.rate_hz=5"])))
    assert (sent["sensors"][0]["rate_hz"], sent["position_m"]) == (5, 0)
    assert sent["prior_position_m"] == pytest.approx(8.4)
    assert sent["prior_velocity_m_s"] == pytest.approx(8.4 * math.sqrt(MU / 42164e3**3))
    assert load_scenario(scenario, {"navigation.prior_range_share": 0.5}).sensor


def test_without_sensors_nothing_new_is_stored_or_sent():
    scenario = load_scenario(sensed())
    for text in (str(scenario.resolved()), flight_configuration(scenario).decode()):
        assert "sensor" not in text
        assert "prior" not in text


def test_a_sensors_figures_and_its_kind_can_be_dispersed():
    entries = [
        {"key": "sensor.0.latency_s", "uniform": [1, 2]},
        {"key": "sensor.0.kind", "choice": ["lidar", "gnss"]},
    ]
    scenario = load_scenario(sensed(LIDAR, disperse=entries))
    drawn = [draw_for(scenario, seed).scenario.sensor[0] for seed in range(8)]
    assert {(each["kind"], each["rate_hz"]) for each in drawn} == {("lidar", 2), ("gnss", 1)}
    assert len({each["latency_s"] for each in drawn}) == 8
