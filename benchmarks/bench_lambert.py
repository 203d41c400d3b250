"""10,000 random Earth transfers with no whole revolution, per problem (best of 30, in turns)"""

import numpy as np
import satkit
from lamberthub import izzo2015
from turns import best_in_turns, print_ratios

import fsw

MU, COUNT = 3.986004418e14, 10_000


def main():
    rng = np.random.default_rng(0)
    r1, r2 = rng.normal(size=(2, COUNT, 3))
    for r in (r1, r2):
        r *= (rng.uniform(7e6, 4.2e7, COUNT) / np.linalg.norm(r, axis=1))[:, None]
    # Short enough that no revolution fits, since satkit would solve for those too.
    tof = rng.uniform(1000, 5000, COUNT)
    arrays = list(zip(r1, r2, tof.tolist(), strict=True))
    tuples = [(tuple(a.tolist()), tuple(b.tolist()), t) for a, b, t in arrays]
    batch = fsw.solve_lambert_batch(MU, r1, r2, tof)
    for (a, b, t), in_batch in zip(arrays, batch.v1, strict=True):
        others = in_batch, satkit.lambert(a, b, t, MU)[0][0], izzo2015(MU, a, b, t)[0]
        assert np.abs(np.subtract(others, fsw.solve_lambert(MU, a, b, t).v1)).max() < 1e-3

    def ours(problems):
        for a, b, t in problems:
            fsw.solve_lambert(MU, a, b, t)

    def in_batches(size):
        for block in (slice(at, at + size) for at in range(0, COUNT, size)):
            fsw.solve_lambert_batch(MU, r1[block], r2[block], tof[block])

    def with_satkit():
        for a, b, t in arrays:
            satkit.lambert(a, b, t, MU)

    def with_lamberthub():
        for a, b, t in arrays:  # with any argument left out, numba's dispatch would dominate
            izzo2015(MU, a, b, t, 0, True, True, 35, 1e-5, 1e-7)

    contenders = {
        "satkit": with_satkit,
        "lamberthub izzo2015": with_lamberthub,
        "solve_lambert, arrays": lambda: ours(arrays),
        "solve_lambert, tuples": lambda: ours(tuples),
        "solve_lambert_batch": lambda: in_batches(COUNT),
        "solve_lambert_batch, by 1000": lambda: in_batches(1000),
    }
    print_ratios(best_in_turns(contenders), "satkit", COUNT)
