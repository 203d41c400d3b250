"""The covariance of any number of states, of which the first six are position and velocity."""

from typing import Final

from fsw.astro import matrix as mat
from fsw.astro.matrix import Mat
from fsw.astro.vector import Vec, add
from fsw.model.covariance import StateCovariance, Transition

POSITION: Final = 0
VELOCITY: Final = 3
MOTION_STATES: Final = 6


class Combination:
    """A weighted sum of a few states."""

    def __init__(self, states: list[int], weights: list[float]) -> None:
        self.states: Final = states
        self.weights: Final = weights

    def of(self, values: list[float]) -> float:
        total = 0.0
        for index, state in enumerate(self.states):
            total += self.weights[index] * values[state]
        return total


class CovarianceTable:
    """A symmetric matrix, of which the lower triangle is kept."""

    def __init__(self, motion: StateCovariance) -> None:
        self._rows: Final[list[list[float]]] = [[0.0] * (i + 1) for i in range(MOTION_STATES)]
        self.set_motion(motion)

    def append(self, sigma: float) -> None:
        """Add an independent state."""
        self._rows.append([0.0] * len(self._rows) + [sigma * sigma])

    def get(self, i: int, j: int) -> float:
        return self._rows[i][j] if j <= i else self._rows[j][i]

    def _put(self, i: int, j: int, value: float) -> None:
        if j <= i:
            self._rows[i][j] = value
        else:
            self._rows[j][i] = value

    def _three(self, i: int, first: int) -> Vec:
        return (self.get(i, first), self.get(i, first + 1), self.get(i, first + 2))

    def _put_three(self, i: int, first: int, values: Vec) -> None:
        self._put(i, first, values[0])
        self._put(i, first + 1, values[1])
        self._put(i, first + 2, values[2])

    def block(self, row: int, column: int) -> Mat:
        return (
            self._three(row, column),
            self._three(row + 1, column),
            self._three(row + 2, column),
        )

    def set_block(self, row: int, column: int, block: Mat) -> None:
        self._put_three(row, column, block[0])
        self._put_three(row + 1, column, block[1])
        self._put_three(row + 2, column, block[2])

    def motion(self) -> StateCovariance:
        return StateCovariance(
            self.block(POSITION, POSITION),
            self.block(POSITION, VELOCITY),
            self.block(VELOCITY, VELOCITY),
        )

    def set_motion(self, motion: StateCovariance) -> None:
        self.set_block(POSITION, POSITION, motion.rr)
        self.set_block(POSITION, VELOCITY, motion.rv)
        self.set_block(VELOCITY, VELOCITY, motion.vv)

    def map_motion(self, by: Transition, noise_density: float = 0.0, seconds: float = 0.0) -> None:
        """Map the errors of position and velocity, and add those of a white acceleration."""
        for i in range(MOTION_STATES, len(self._rows)):
            r, v = self._three(i, POSITION), self._three(i, VELOCITY)
            self._put_three(i, POSITION, by.position(r, v))
            self._put_three(i, VELOCITY, by.velocity(r, v))
        self.set_motion(self.motion().mapped(by).shaken(noise_density, seconds))

    def push(self, first: int, gain: Mat, lever: float) -> None:
        """Add `gain` times the three states from `first` to the velocity, `lever` seconds ago."""
        motion = self.motion()
        own = mat.multiply(mat.multiply(gain, self.block(first, first)), mat.transpose(gain))
        with_r = mat.multiply(gain, self.block(first, POSITION))
        with_v = mat.multiply(gain, self.block(first, VELOCITY))
        rr = mat.add_scaled(mat.add_scaled(motion.rr, with_r, 2.0 * lever), own, lever * lever)
        rv = mat.add_scaled(mat.add(motion.rv, mat.transpose(with_r)), mat.add(with_v, own), lever)
        vv = mat.add_scaled(mat.add(motion.vv, own), with_v, 2.0)
        self.set_motion(StateCovariance(mat.symmetric(rr), rv, mat.symmetric(vv)))
        for i in range(MOTION_STATES, len(self._rows)):
            x, y, z = change = mat.apply(gain, self._three(i, first))
            moved = add(self._three(i, POSITION), (lever * x, lever * y, lever * z))
            self._put_three(i, POSITION, moved)
            self._put_three(i, VELOCITY, add(self._three(i, VELOCITY), change))

    def fade(self, state: int, kept: float, sigma: float) -> None:
        """Keep a share of a state, and renew the rest from a process whose sigma is steady."""
        variance = kept * kept * self.get(state, state) + (1.0 - kept * kept) * sigma * sigma
        for other in range(len(self._rows)):
            self._put(state, other, kept * self.get(state, other))
        self._put(state, state, variance)

    def redefine(self, state: int, source: Combination) -> None:
        """Make a state a combination of others."""
        variance = self.variance(source)
        for other, value in enumerate(self._with_each(source)):
            self._put(state, other, value)
        self._put(state, state, variance)

    def variance(self, combination: Combination) -> float:
        total = 0.0
        for index, state in enumerate(combination.states):
            total += combination.weights[index] * self._with(state, combination)
        return total

    def _with(self, state: int, combination: Combination) -> float:
        total = 0.0
        for index, other in enumerate(combination.states):
            total += combination.weights[index] * self.get(state, other)
        return total

    def _with_each(self, combination: Combination) -> list[float]:
        return [self._with(state, combination) for state in range(len(self._rows))]

    def measure(self, seen: Combination, noise_variance: float) -> list[float]:
        """Take in a measurement of one combination, and give each state's gain.

        This is Joseph's form, (I - K H) P (I - K H)' + K R K', in which the second product takes
        out the rounding of the first.
        """
        shared = self._with_each(seen)
        total = seen.of(shared) + noise_variance
        gains = [value / total for value in shared]
        mends = [0.0] * len(shared)
        for i in range(len(shared)):
            gain, left = gains[i], 0.0
            for index, state in enumerate(seen.states):
                left += seen.weights[index] * (self.get(i, state) - gain * shared[state])
            mends[i] = gain * noise_variance - left
        for i, row in enumerate(self._rows):
            gain, mended = gains[i], mends[i]
            for j in range(i + 1):
                row[j] = (row[j] - gain * shared[j]) + mended * gains[j]
        return gains
