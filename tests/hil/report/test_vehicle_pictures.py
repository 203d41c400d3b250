"""The pictures of a vehicle, and of its contact."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from browser import Drawn, chromium, needs_browser, opened
from scipy.spatial.transform import Rotation

import hil

# From above and to one side, so that the body is askew in VVLH.
START = np.array([-300.0, 100.0, -200.0])
MISSION = {
    "target": {"elements": {"a_km": 42164, "i_deg": 30}},
    "chaser": {"relative": {"r_m": START}, "vehicle": "servicer"},
    "schedule": {"rate_hz": 1},
    "step": [{"kind": "hop", "to_m": START + np.array([5, 0, 0]), "duration_s": 60}],
}
ENVELOPE = {
    "least_closing_m_s": 0.05,
    "closing_m_s": 0.1,
    "lateral_m": 0.1,
    "lateral_m_s": 0.04,
    "angle_deg": 4,
    "rate_deg_s": 0.2,
}
SHAPE = """name => { const { x, y } = document.querySelector(".group .js-plotly-plot").data
    .find(trace => trace.name === name); return x.map((each, at) => [each, y[at]]) }"""


@pytest.fixture(scope="module")
def flown(tmp_path_factory):
    result = hil.run(MISSION, out=tmp_path_factory.mktemp("vehicle") / "run")
    assert result.ok, result
    return result


def test_the_body_is_drawn_facing_the_target_and_all_its_firing_is_charted(flown):
    drawn = Drawn(flown.summary["out"])
    data = json.loads(re.search('id="vehicle-data">(.*?)</script>', drawn.html)[1])
    ahead = Rotation.from_quat(np.roll(data["q"][0], -1)).apply([1, 0, 0])
    assert ahead == pytest.approx(-START / np.linalg.norm(START), abs=1e-3)
    cells = drawn.trace("The share of the time that each thruster fired", "share")
    fired = np.bincount(flown.pulses["thruster"].astype(int), flown.pulses["on_s"], 16)
    assert cells.customdata.mean(axis=1) * flown.summary["end_s"] == pytest.approx(fired, abs=1e-4)


def test_a_contact_is_drawn_against_its_envelope(flown):
    folder = Path(shutil.copytree(flown.summary["out"], "run"))
    figures = {"closing_m_s": 0.04, "lateral_m": 0.9, "lateral_m_s": 0.01, "angle_deg": 2}
    contact = figures | {"rate_deg_s": 0.2, "inside": False, "envelope": ENVELOPE}
    (folder / "summary.json").write_text(json.dumps(flown.summary | {"contact": contact}))
    drawn = Drawn(folder)
    marks = drawn.trace("The contact, port against port: OUTSIDE its envelope", "at contact")
    assert marks.x == pytest.approx([0.4, 2, 0.25, 0.5, 1])
    assert [each == marks.marker.color[0] for each in marks.marker.color] == [1, 1, 0, 0, 0]
    assert not any("oast" in title for title in drawn.figures)


@pytest.mark.campaign
@needs_browser
def test_the_slider_shows_the_body_and_the_exhaust_of_its_burn(flown):
    def points(name):
        return np.array([each for each in page.evaluate(SHAPE, name) if None not in each])

    def slide_to(time):
        move = "(slider, to) => { slider.value = to; slider.dispatchEvent(new Event('input')) }"
        page.locator(".player input").evaluate(move, time)

    with chromium() as browser, opened(browser, flown.summary["out"]) as page:
        assert points("port")[1] == pytest.approx(-START[::2] / np.linalg.norm(START), abs=1e-3)
        assert len(points("firing")) == 0
        slide_to(flown.burns["start_s"][0] + flown.burns["duration_s"][0] / 2)
        plumes = points("firing").reshape(-1, 4, 2)
        exhaust = np.sum(plumes[:, 1:3].mean(axis=1) - plumes[:, 0], axis=0)
        assert exhaust[0] < -2 * abs(exhaust[1])  # the burn is along +x
