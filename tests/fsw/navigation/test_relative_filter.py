import numpy as np
import pytest

from fsw.navigation.relative_filter import RelativeFilter

I3 = np.eye(3)


@pytest.mark.parametrize("misalignment", [0.0, 0.02])
def test_the_block_filter_equals_a_textbook_one(misalignment):
    rng = np.random.default_rng(1)
    ours = RelativeFilter(0.03, misalignment)
    ours.restart((0.0, 0.0, 0.0), (0.0, 0.0, 0.0), 1.0, 0.1)
    x, p = (
        np.zeros(13),
        np.diag([1.0] * 3 + [0.01] * 3 + [0.0] * 3 + [0.03**2] + [misalignment**2] * 3),
    )
    gradient, h, dv = np.array([[2, 1, 0], [1, -1, 3], [0, 3, -1]]) * 1e-3, 0.5, 0.7
    drift, kick = np.eye(13), np.eye(13)
    drift[:3, 3:6], kick[3:6, :3], kick[3:6, 6:9] = I3 * h / 2, gradient * h, I3 * dv
    for step in range(20):
        if step % 4 == 0:
            n = np.linalg.qr(rng.normal(size=(3, 1)))[0][:, 0]
            ours.begin_command(tuple(n.tolist()), 0.01)
            reset = np.eye(13)
            reset[6:9, 10:] = np.cross(I3, n).T
            reset[6:9, 6:9], reset[6:9, 9] = 0, n
            x, p = reset @ x, reset @ p @ reset.T
            p[6:9, 6:9] += 0.01**2 * (I3 - np.outer(n, n))
        ours.spread(h, tuple(map(tuple, gradient.tolist())), dv, 1e-6)
        p = kick @ drift @ p @ drift.T @ kick.T
        p[3:6, 3:6] += (1e-6 * h + (1e-4 * dv) ** 2) * I3
        p = drift @ p @ drift.T
        z = rng.normal(size=6)
        ours.update(tuple(z[:3].tolist()), tuple(z[3:].tolist()), 1.0, 0.1)
        gain = p[:, :6] @ np.linalg.inv(p[:6, :6] + np.diag([1.0] * 3 + [0.01] * 3))
        x, p = x + gain @ (z - x[:6]), p - gain @ p[:6]
        assert (*ours.r, *ours.v, *ours.e, ours.s, *ours.m) == pytest.approx(x, abs=1e-10)
    assert ours.uncertainty().position ** 2 == pytest.approx(np.trace(p[:3, :3]) / 3)
    assert ours.uncertainty().thrust_scale ** 2 == pytest.approx(p[9, 9])
