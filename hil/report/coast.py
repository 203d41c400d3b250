"""The coast after a run's end, and its pictures."""

import itertools
from typing import Any

import numpy as np
from plotly import graph_objects as go

from hil.report.flight import Flight
from hil.report.motion import add_line, over_time, range_axis
from hil.report.page import BLUE, GREY, RED, Page, outline
from hil.report.paths import AXIS_TITLES, keep_out_disc, thinned
from hil.report.track import Track, as_table, coasting
from hil.results.figures import figure
from hil.results.limits import DRIFT_HOURS
from hil.scenario.environment import forces_on
from hil.scenario.start import as_vector
from hil.truth.drift import drift_of
from hil.truth.long_step import long_step
from hil.truth.sample import Sample
from hil.truth.world import World, radian_time

_SHARE = 0.1
_SECONDS = 3600.0 * DRIFT_HOURS


def coast_after(flight: Flight) -> Track | None:
    """Coast in the truth's forces from the last stored state. None if that cannot be followed."""
    scenario, (time, *states, mass) = flight.scenario, flight.truth[-1].tolist()
    r, v, target_r, target_v = (as_vector(states[at : at + 3]) for at in range(0, 12, 3))
    on_chaser, on_target = (
        forces_on(scenario, craft, scenario.truth.forces)
        for craft in (scenario.chaser, scenario.target)
    )
    start, target_mass = Sample(time, target_r, target_v, r, v, mass), scenario.target.mass_kg
    drift = drift_of(World(on_chaser, on_target, start, mass, target_mass), _SECONDS)
    if drift is None:
        return None

    def advance(at: Sample, until: float) -> Sample:
        span = until - at.time
        chaser = long_step(on_chaser, at.time, at.r, at.v, mass, span)
        target = long_step(on_target, at.time, at.target_r, at.target_v, target_mass, span)
        return Sample(until, target.r, target.v, chaser.r, chaser.v, mass)

    def radian(at: Sample) -> float:
        chaser = radian_time(on_chaser, at.r, at.v)
        return min(chaser, radian_time(on_target, at.target_r, at.target_v))

    # The line goes through the very samples that the verdict's figures come from.
    knots = sorted([*drift.approaches, drift.lowest], key=lambda sample: sample.time)
    samples = [start]
    for before, after in itertools.pairwise(knots):
        samples += [*list(coasting(before, after.time, advance, radian, _SHARE))[:-1], after]
    return Track(as_table(samples))


def add_coast(page: Page, flight: Flight, coast: Track | None, has_ended: bool) -> None:
    """Add the coast's own pictures, whose scale may be far larger than the mission's."""
    name = "Coast after the end" if has_ended else "Coast from the last stored state"
    if coast is None:
        page.notes(name, ["It is too violent to follow, so it is not known to be clear."], "warned")
        return
    hours = (coast.t - coast.t[0]) / 3600.0
    span = f"{DRIFT_HOURS} h"
    if hours[-1] < DRIFT_HOURS - 1e-6:
        span = f"a craft hits the surface after {hours[-1]:.2f} h"
    page.plot(f"{name}: {span}", _over_hours(flight, coast), 440)
    page.plot(f"{name}, in the orbit plane; unequal scales", _in_plane(flight, coast), 440)


def _over_hours(flight: Flight, coast: Track) -> Any:
    drawn, rows = over_time("range (m)", "altitude (km)"), outline(coast.range, coast.radius)
    hours, parameters = (coast.t - coast.t[0]) / 3600.0, flight.mission.parameters
    altitude = np.maximum(coast.radius[rows] - parameters.body.radius, 0.0) / 1e3
    add_line(drawn, "range", hours[rows], coast.range[rows], BLUE, 1)
    keep_out = flight.keep_out(coast.speed[rows])
    add_line(drawn, "keep-out", hours[rows], keep_out, RED, 1)
    least = coast.range.argmin()
    drawn.add_scatter(
        x=[hours[least]],
        y=[coast.range[least]],
        name=f"least, {figure(coast.range[least], 'm')}",
        mode="markers",
        marker={"color": "black", "size": 7},
    )
    add_line(drawn, "altitude", hours[rows], altitude, GREY, 2)
    floor = parameters.limits.min_altitude / 1e3
    if altitude.min() - floor < np.ptp(altitude):  # a distant floor would flatten the line
        add_line(drawn, "floor", hours[[0, -1]], np.full(2, floor), RED, 2)
    drawn.update_yaxes(range_axis(coast.range, keep_out.min()), row=1)
    return drawn.update_layout(xaxis2_title="hours of coasting", yaxis2_exponentformat="none")


def _in_plane(flight: Flight, coast: Track) -> Any:
    drawn = go.Figure(keep_out_disc(flight.scenario.safety.keep_out_m))
    x, _, z = coast.r[thinned(np.full(len(coast.t), True))].astype("f4").T
    drawn.add_scatter(x=x, y=z, name="coast", mode="lines", line={"color": GREY, "width": 1.5})
    for name, point, colour, symbol in (
        ("start of the coast", coast.r[0], BLUE, "circle"),
        ("target", np.zeros(3), RED, "diamond"),
    ):
        marker = {"color": colour, "symbol": symbol, "size": 7}
        drawn.add_scatter(x=point[:1], y=point[2:], name=name, mode="markers", marker=marker)
    return drawn.update_layout(
        xaxis_title=AXIS_TITLES[0], yaxis={"title": AXIS_TITLES[2], "autorange": "reversed"}
    )
