"""Random transfers past a target, and their constrained optimum by SciPy's linear programming.

Nothing here comes from the product. The programme may burn at any of its times, as often as it
likes and at once, and it may touch the keep-out, so no flyable plan can quite match it.
"""

from dataclasses import dataclass

import numpy as np
from reference import J2, MU, RADIUS, from_elements, gravity, vvlh_axes
from scipy.integrate import solve_ivp
from scipy.optimize import linprog

MOON_MU, MOON_RADIUS = 4.9028e12, 1737.4e3
AXES = np.vstack([np.eye(3), -np.eye(3)])
STEP_RADIANS = 0.04
BURN_EVERY = 3  # steps
BREACH_PRICE = 1e3


@dataclass(frozen=True)
class Transfer:
    start: tuple
    end: tuple
    orbits: float
    keep_out: float = 200.0
    velocity: tuple = (0.0, 0.0, 0.0)
    a: float = 6878e3
    e: float = 0.0
    anomaly: float = 0.0
    body: str = "earth"
    j2: bool = False
    stop: bool = True
    passive_orbits: float = 0.0

    @property
    def mu(self):
        return MU if self.body == "earth" else MOON_MU

    @property
    def period(self):
        return float(2 * np.pi * np.sqrt(self.a**3 / self.mu))

    def scenario(self, **keys):
        """The scenario as a document, with further keys for its step."""
        elements = {"a_km": self.a / 1e3, "e": self.e, "i_deg": 52, "nu_deg": self.anomaly}
        step = {"to_m": self.end, "duration_s": self.orbits * self.period, "stop": self.stop}
        passive = {"passive_hours": self.passive_orbits * self.period / 3600}
        return {
            "format": 1,
            "body": self.body,
            "target": {"elements": elements},
            "chaser": {"relative": {"r_m": self.start, "v_m_s": self.velocity}},
            "truth": {"forces": ["j2"] if self.j2 else []},
            "safety": {"keep_out_m": self.keep_out} | (passive if self.passive_orbits else {}),
            "schedule": {"rate_hz": 1, "cruise_hz": 0.05},
            "step": [{"kind": "optimal_rendezvous", **step, **keys}],
        }


def random_transfer(rng, eccentric, passive=False):
    """A transfer between points on roughly opposite sides of the target."""
    body, low = [("earth", RADIUS + 500e3), ("earth", 42164e3), ("moon", MOON_RADIUS + 150e3)][
        rng.choice(3, p=[0.5, 0.25, 0.25])
    ]
    e = rng.uniform(0.05, 0.7) if eccentric else 0.0
    a = low if low > 4e7 else low / (1 - e)
    keep_out = 20 * 25 ** rng.random()
    # Near the target's own track it is cheap to go through, and so dear to go round.
    wander = 0.6 * 20 ** -rng.random()
    spread = wander * np.array([1, rng.integers(2), 1])
    side = np.array([rng.choice([-1, 1]), 0, 0])
    start, end = (sign * side + spread * rng.normal(size=3) for sign in (1, -1))
    start, end = (p / np.linalg.norm(p) * keep_out * 1.2 * 6 ** rng.random() for p in (start, end))
    rate = np.sqrt((MU if body == "earth" else MOON_MU) / a**3)
    velocity = (
        rng.integers(2) * wander * keep_out * rate * rng.normal(size=3) * [1, spread[1] > 0, 1]
    )
    return Transfer(
        tuple(start.tolist()),
        tuple(end.tolist()),
        12 ** rng.random() / 3,
        keep_out,
        tuple(velocity.tolist()),
        a,
        e,
        rng.uniform(0, 360),
        body,
        bool(body == "earth" and rng.random() < 0.4),
        bool(rng.random() < 0.8),
        rng.uniform(1, 4) if passive else 0.0,
    )


def transitions(transfer, seconds):
    """Times, and the VVLH transition matrix to each, with velocities in metres per radian."""
    mu, j2, radian = transfer.mu, J2 * transfer.j2, transfer.period / (2 * np.pi)

    def rates(_, y):
        r, matrix = y[:3], y[6:].reshape(6, 6)
        slope = [gravity(r + 50 * d, mu, j2) - gravity(r - 50 * d, mu, j2) for d in np.eye(3)]
        pull = np.transpose(slope) / 100 @ matrix[:3] * radian
        return np.r_[y[3:6], gravity(r, mu, j2), (matrix[3:] / radian).ravel(), pull.ravel()]

    target = from_elements(transfer.a, transfer.e, 52, 0, 0, transfer.anomaly, mu)
    path = solve_ivp(
        rates, (0, seconds), np.r_[target, np.eye(6).ravel()], "DOP853", None, True, rtol=1e-9
    ).sol
    duration, times = transfer.orbits * transfer.period, [0.0]
    while times[-1] < seconds:
        step = STEP_RADIANS * np.sqrt(np.linalg.norm(path(times[-1])[:3]) ** 3 / mu)
        times.append(min(times[-1] + step, duration if times[-1] < duration else seconds))

    def rotating(state):
        axes, spin = vvlh_axes(state), np.cross(state[:3], state[3:]) / (state[:3] @ state[:3])
        turning = -radian * axes @ np.cross(spin, np.eye(3)).T
        return np.block([[axes, np.zeros((3, 3))], [turning, axes]])

    back = np.linalg.inv(rotating(target))
    matrices = [rotating(y[:6]) @ y[6:].reshape(6, 6) @ back for y in path(times).T]
    return np.array(times), np.array(matrices)


class Programme:
    """A transfer in linear motion, with lengths in keep-out radii and times in radians.

    A point is a step on the coast that follows the burns before some step: on the path itself the
    two steps are the same, and after a missed burn they are not.
    """

    def __init__(self, transfer):
        self.transfer, period = transfer, transfer.period
        beyond = max(transfer.passive_orbits, 0 if transfer.stop else 1)
        self.times, self.matrices = transitions(transfer, (transfer.orbits + beyond) * period)
        self.end = int(np.searchsorted(self.times, transfer.orbits * period))
        self.steps = np.r_[np.arange(0, self.end, BURN_EVERY), self.end]
        self.levers = np.linalg.inv(self.matrices[self.steps])[:, :, 3:]
        self.unit = transfer.keep_out * 2 * np.pi / period
        self.start = np.r_[
            np.divide(transfer.start, transfer.keep_out), np.divide(transfer.velocity, self.unit)
        ]
        rows = 6 if transfer.stop else 3
        goal = np.r_[np.divide(transfer.end, transfer.keep_out), 0, 0, 0]
        self.reach = self.matrices[self.end, :rows] @ self.levers
        self.lack = (goal - self.matrices[self.end] @ self.start)[:rows]

    def solve(self, planes, burns):
        """The cheapest burns beyond some planes. Directions are added where their duals pay."""
        count = len(self.steps)
        walls = np.zeros((len(planes), count, 3))
        needs = np.zeros(len(planes))
        for row, (step, before, normal) in enumerate(planes):
            along = normal @ self.matrices[step, :3]
            walls[row] = (along @ self.levers) * (self.steps < before)[:, None]
            needs[row] = 1 - along @ self.start
        used = np.flatnonzero(np.linalg.norm(burns, axis=1) > 1e-9)
        coarse = np.r_[np.arange(0, count - 1, max(count // 8, 1)), count - 1]
        at = np.r_[np.repeat(coarse, 6), used]
        aims = np.vstack([np.tile(AXES, (len(coarse), 1)), _units(burns[used])])
        for _ in range(8):
            found = linprog(
                np.r_[np.ones(len(at)), np.full(len(planes), BREACH_PRICE)],
                -np.c_[np.einsum("pcj,cj->pc", walls[:, at], aims), np.eye(len(planes))],
                -needs,
                np.c_[
                    np.einsum("cij,cj->ic", self.reach[at], aims),
                    np.zeros((len(self.lack), len(planes))),
                ],
                self.lack,
            )
            if not found.success:
                return np.inf, burns
            burns = np.zeros((count, 3))
            np.add.at(burns, at, found.x[: len(at), None] * aims)
            primer = found.eqlin.marginals @ self.reach
            primer -= np.einsum("p,pcj->cj", found.ineqlin.marginals, walls)
            paying = np.flatnonzero(np.linalg.norm(primer, axis=1) > 1.002)
            if not len(paying):
                break
            at, aims = np.r_[at, paying], np.vstack([aims, _units(primer[paying])])
        return np.linalg.norm(burns, axis=1).sum(), burns

    def coasts(self, burns):
        """Each stretch that must be clear: its steps, the steps that its burns precede, states."""
        changes = np.zeros((len(self.times) + 1, 6))
        changes[self.steps + 1] = np.einsum("cij,cj->ci", self.levers, burns)
        constants = self.start + np.cumsum(changes, axis=0)
        steps = np.arange(len(self.times))
        states = np.einsum("sij,sj->si", self.matrices, constants[:-1])
        last = self.end
        if not self.transfer.stop:
            opening = np.einsum("si,si->s", states[last:, :3], states[last:, 3:]) >= 0
            last += np.argmax(np.r_[opening[:-1], True])
        yield steps[: last + 1], steps[: last + 1], states[: last + 1]
        if self.transfer.passive_orbits:
            for step in self.steps[np.linalg.norm(burns, axis=1) > 1e-6]:
                until = self.times[step] + self.transfer.passive_orbits * self.transfer.period
                drift = steps[step : np.searchsorted(self.times, until)]
                yield drift, np.full(len(drift), step), self.matrices[drift] @ constants[step]

    def planes(self, burns):
        """A half-plane for each near pass and each point that skirts, and the least range."""
        planes, least = [], np.inf
        for steps, before, states in self.coasts(burns):
            ranges = np.linalg.norm(states[:, :3], axis=1)
            padded = np.r_[np.inf, ranges, np.inf]
            nearest = (ranges <= padded[:-2]) & (ranges <= padded[2:]) & (ranges < 2)
            for at in np.flatnonzero(nearest | ((ranges > 0.95) & (ranges < 1.2))):
                planes.append((steps[at], before[at], states[at, :3] / ranges[at]))
            least = min(least, ranges.min())
        return planes, least

    def can_end(self):
        """Whether a chaser that stops at the goal stays clear for the passive orbits."""
        transfer = self.transfer
        if not (transfer.stop and transfer.passive_orbits):
            return True
        goal = np.r_[np.divide(transfer.end, transfer.keep_out), 0, 0, 0]
        drift = self.matrices[self.end :, :3] @ np.linalg.solve(self.matrices[self.end], goal)
        return np.linalg.norm(drift, axis=1).min() > 1

    def unconstrained(self):
        """The least cost in m/s with no keep-out, and its path's least range in radii."""
        cost, burns = self.solve([], np.zeros((len(self.steps), 3)))
        return cost * self.unit, self.planes(burns)[1]

    def descend(self, planes, burns, rounds):
        best, before = (np.inf, burns), np.inf
        for _ in range(rounds):
            cost, burns = self.solve(planes, burns)
            near, least = self.planes(burns)
            # A missed burn's planes stay, or the programme would only move the burn a little.
            planes = near + [plane for plane in planes if plane[0] != plane[1]][:150]
            if least > 0.995:
                best = min(best, (cost, burns), key=lambda each: each[0])
                if cost > 0.999 * before:
                    break
                before = cost
        return best

    def optimum(self):
        """The least cost in m/s, over starts that pass on every side at several times."""
        burns = self.solve([], np.zeros((len(self.steps), 3)))[1]
        steps, _, states = next(self.coasts(burns))
        deepest = steps[np.argmin(np.linalg.norm(states[:, :3], axis=1))]
        sides = _units(np.array([[0, 0.1, 1], [0, 0.1, -1], [0, 1, 0.1], [0, -1, -0.1]]))
        starts = [self.planes(burns)[0]] + [
            [(step, step, side)]
            for step in (deepest, self.end // 4, self.end // 2, 3 * self.end // 4)
            for side in sides
        ]
        rough = sorted((self.descend(each, burns, 6) for each in starts), key=lambda each: each[0])
        fine = [self.descend(self.planes(each)[0], each, 25)[0] for _, each in rough[:3]]
        return min(rough[0][0], *fine) * self.unit


def _units(vectors):
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def crossing_transfers(seed, count, passive=False):
    """Random transfers whose cheapest path is not clear, circular and eccentric by turns."""
    rng, found = np.random.default_rng(seed), 0
    while found < count:
        programme = Programme(random_transfer(rng, found % 2 == 1, passive))
        unaided = programme.matrices[:, :3] @ programme.start
        within = programme.times <= programme.transfer.passive_orbits * programme.transfer.period
        if np.linalg.norm(unaided[within], axis=1).min() > 1 > programme.unconstrained()[1]:
            found += 1
            yield programme
