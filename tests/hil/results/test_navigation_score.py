"""The navigation's score, against numpy."""

import numpy as np
import pytest
from short_hop import SHORT_HOP

import hil
from fsw.link.messages import Covariance
from hil.results.navigation_score import NavigationScore
from hil.truth.sample import Sample

TRUTH = Sample(5.0, (7e6, 0.0, 0.0), (0.0, 7e3, 0.0), (7e6, 300.0, 400.0), (1.0, 7e3, 0.0), 500.0)


def report(error, matrix):
    state = np.r_[TRUTH.relative_r, TRUTH.relative_v] + error
    rows, columns = np.triu_indices(3, 1)
    parts = [state[:3], state[3:]]
    for block in (matrix[:3, :3], matrix[3:, 3:]):
        parts += [np.diag(block), block[rows, columns]]
    return Covariance(0, 0, *(tuple(each.tolist()) for each in (*parts, *matrix[:3, 3:])))


def test_it_is_the_error_in_units_of_the_whole_covariance():
    random, score, expected = np.random.default_rng(0), NavigationScore(), []
    assert score.figures() == {"position_rms_m": None, "nees": None}
    for _ in range(50):
        root = random.normal(size=(6, 6)) * np.c_[[30, 1, 0.1, 1e-2, 1e-3, 1e-4]]
        matrix, error = root @ root.T, root @ random.normal(size=6)
        estimate = TRUTH.relative_r + error[:3]
        line, nees = estimate / np.linalg.norm(estimate), error @ np.linalg.solve(matrix, error)
        row = [5, 500, np.linalg.norm(estimate) - 500, np.sqrt(line @ matrix[:3, :3] @ line), nees]
        assert score.add_covariance(report(error, matrix), TRUTH) == pytest.approx(row)
        expected.append([error[:3] @ error[:3], nees])
    square, nees = np.mean(expected, axis=0)
    assert score.figures() == pytest.approx({"position_rms_m": np.sqrt(square), "nees": nees})


def test_one_impossible_covariance_leaves_no_figure_to_pass_on():
    score = NavigationScore()
    for last in (1.0, -1.0, 1.0):
        score.add_covariance(report(np.ones(6), np.diag([1.0] * 5 + [last])), TRUTH)
    assert score.figures() == {"position_rms_m": pytest.approx(np.sqrt(3)), "nees": None}


def test_a_run_without_sensors_is_scored_on_its_two_sigmas():
    result = hil.run(SHORT_HOP | {"require": {"navigation.nees": {"max": 1e-3}}})
    table = result.navigation
    r, v = (
        sum(table[f"error_{n}"] ** 2 for n in names.split())
        for names in ("x_m y_m z_m", "vx_m_s vy_m_s vz_m_s")
    )
    nees = np.mean(r / table["sigma_m"] ** 2 + v / table["sigma_m_s"] ** 2)
    expected = {"position_rms_m": np.sqrt(r.mean()), "nees": nees}
    assert result.summary["navigation"] == pytest.approx(expected)
    assert [line[:38] for line in result.summary["failed_checks"]] == [
        "missed the requirement navigation.nees"
    ]
    assert result.coverage == {}
