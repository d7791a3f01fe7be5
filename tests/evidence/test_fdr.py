import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from skyline_tool.evidence.fdr import best_of_each, error_probabilities, q_values

matches = st.lists(st.tuples(st.integers(0, 8), st.booleans()), min_size=1, max_size=40)


@given(matches)
def test_q_values_equal_their_definition(rows):
    scores, is_decoy = np.array([s for s, _ in rows], float), np.array([d for _, d in rows])

    def rate(threshold):
        passed = is_decoy[scores >= threshold]
        return min((passed.sum() + 1) / max((~passed).sum(), 1), 1)

    expected = [min(rate(t) for t in scores if t <= score) for score in scores]
    assert q_values(scores, is_decoy) == pytest.approx(expected)


def test_nothing_passes_one_percent_with_under_a_hundred_targets():
    for targets, passes in ((99, False), (100, True)):
        q = q_values(np.arange(targets, dtype=float), np.zeros(targets, dtype=bool))
        assert (q <= 0.01).all() == passes


def test_the_first_of_equal_scores_wins_its_group():
    groups, scores = np.array([2, 0, 2, 0, 2]), np.array([1.0, 5, 3, 5, 3])
    assert best_of_each(groups, scores).tolist() == [1, 2]


def test_error_probabilities_follow_a_known_mixture():
    random = np.random.default_rng(0)
    scores = np.concatenate([random.normal(3, 1, 20_000), random.normal(0, 1, 40_000)])
    is_decoy = np.arange(60_000) >= 40_000
    wrong, right = stats.norm.pdf(scores), stats.norm.pdf(scores, 3)
    pep = error_probabilities(scores, is_decoy)
    assert np.abs(pep - wrong / (wrong + right)).mean() < 0.02
    assert (np.diff(pep[np.argsort(scores)]) <= 0).all()
    assert 0 < pep.min() < pep.max() <= 1
