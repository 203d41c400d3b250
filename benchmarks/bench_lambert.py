"""1000 random Earth transfers with no whole revolution, per problem (best of 30, in turns)"""

import numpy as np
import satkit
from turns import best_in_turns

import fsw

MU, COUNT = 3.986004418e14, 1000


def main():
    rng = np.random.default_rng(0)
    r1, r2 = rng.normal(size=(2, COUNT, 3))
    for r in (r1, r2):
        r *= (rng.uniform(7e6, 4.2e7, COUNT) / np.linalg.norm(r, axis=1))[:, None]
    # Short enough that no revolution fits, since satkit would solve for those too.
    tof = rng.uniform(1000, 5000, COUNT)
    arrays = list(zip(r1, r2, tof.tolist(), strict=True))
    tuples = [(tuple(a.tolist()), tuple(b.tolist()), t) for a, b, t in arrays]
    for a, b, t in arrays:
        np.testing.assert_allclose(
            fsw.solve_lambert(MU, a, b, t).v1, satkit.lambert(a, b, t, MU)[0][0], atol=1e-3
        )

    def ours(problems):
        for a, b, t in problems:
            fsw.solve_lambert(MU, a, b, t)

    def theirs():
        for a, b, t in arrays:
            satkit.lambert(a, b, t, MU)

    times = best_in_turns(
        {
            "satkit": theirs,
            "solve_lambert, arrays": lambda: ours(arrays),
            "solve_lambert, tuples": lambda: ours(tuples),
            "solve_lambert_batch": lambda: fsw.solve_lambert_batch(MU, r1, r2, tof),
        }
    )
    for name, seconds in times.items():
        print(
            f"  {name:24}{1e6 * seconds / COUNT:6.2f} us{seconds / times['satkit']:7.2f} x satkit"
        )
