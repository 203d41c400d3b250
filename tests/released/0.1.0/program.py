"""A user's program, written against release 0.1.0. It must run unchanged on every later one."""

import json
import math
import subprocess
import sys

import fsw
import hil

MU = 3.986004418e14
LOW = (6.778e6, 0, 0), (0, math.sqrt(MU / 6.778e6), 0)


def solvers():
    coast = fsw.propagate_kepler(MU, *LOW, dt=1000.0)
    arc = fsw.solve_lambert(MU, LOW[0], coast.r, 1000.0, revs=0, branch="smaller_a", normal=None)
    batch = fsw.solve_lambert_batch(MU, [LOW[0]] * 2, [coast.r] * 2, [1000.0, 1200.0])
    far = (MU, (1e7, 0, 0), (2500, 6500, 0), (-1.5e7, 8e6, 0), 1e5)
    best = fsw.cheapest_transfer(*far, min_radius=0.0)
    vehicle = {"mass": 500, "fuel": 50, "thrust": 750, "isp": 290, "time_weight": 1.0}
    burn = fsw.solve_flyby((-1e5, 0, 0), (1e3, 0, 0), (0, 0, 2e3), **vehicle)
    ahead = fsw.propagate_kepler(MU, *LOW, 10.0)
    motor = fsw.solve_fixed_impulse(
        *LOW, ahead.r, ahead.v, 60.0, window=3000, offset=(0, 0, 500), root="short", j2=False
    )
    return {
        "statuses": [each.status for each in (coast, arc, best, burn, motor)],
        "kepler": [*coast.r, *coast.v],
        "lambert": [*arc.v1, *arc.v2, *batch.v1[1]],
        "transfer": [best.revs, *best.dv, len(fsw.all_transfers(*far))],
        "flyby": [burn.burn_time, burn.flight_time, *burn.direction],
        "fixed_impulse": [motor.time, *motor.direction],
    }


def flights():
    result = hil.run("flyby", seed=3, link="inproc", overrides=["schedule.rate_hz=1"], out="run")
    with hil.Bench("hop", seed=1) as bench:
        bench.advance(600)
        replies = [bench.command("hold"), bench.command("set", "keep_out_m", 210.0)]
        bench.advance(900)
        replies.append(bench.command("resume"))
        held = bench.finish()
    with hil.FlightLink("hop") as flight:
        behind = fsw.propagate_kepler(MU, *LOW, -0.13)
        frame = flight.step(*LOW, behind.r, behind.v, 500.0, valid=True)
    return {
        "outcomes": [result.ok, result.status, held.status, replies, frame.status, frame.mode],
        "frame": frame._asdict(),
        "summary": result.summary,
        "trajectory": list(result.trajectory),
        "burns": list(result.burns),
    }


def printed(*arguments):
    command = [sys.executable, "-P", "-m", "hil", *arguments, "--json"]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def commands():
    return {
        "plan": printed("plan", "hop", "--set", "step.0.duration_s=2000"),
        "replay": printed("replay", "run"),
        "report": printed("report", "run"),
    }


if __name__ == "__main__":
    print(
        json.dumps({"solvers": solvers(), "flights": flights(), "commands": commands()}, indent=1)
    )
