import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression

from skyline_tool.evidence import learner
from skyline_tool.evidence.fdr import target_q_values
from skyline_tool.evidence.rescoring import learn_scores


def search(right, wrong, seed, noise_features=5, repeats=1):
    """Right matches stand out in the engine's score, and in a feature with no expected sign."""
    random = np.random.default_rng(seed)
    is_right = np.arange(right + wrong) < right
    values = random.normal(size=(right + wrong, noise_features + 2))
    values[:, :2] += np.outer(is_right, [2.5, -2.5])
    names = [learner.ENGINE_SCORE, *(f"engine: {n}" for n in range(noise_features + 1))]
    table = pd.DataFrame(values, columns=names).assign(
        is_right=is_right,
        is_decoy=~is_right & (random.random(right + wrong) < 0.5),
        sequence=[f"PEPTIDE{n}" for n in range(right + wrong)],
    )
    table = table.loc[table.index.repeat(repeats)].reset_index(drop=True)
    return table.assign(spectrum_id=table.index, engine_score=table[names[0]]), table[names]


def passing(psms, scores, fdr=0.01):
    q = target_q_values(scores, psms["is_decoy"].to_numpy(), psms["spectrum_id"].to_numpy())
    return psms["is_right"][q <= fdr]


def test_the_fit_is_scikit_learns_when_the_prior_is_centred_on_zero():
    psms, features = search(200, 200, 0)
    matrix = np.column_stack([features, np.ones(400)]).astype(np.float32)
    shares = np.linspace(0.2, 1, 400)
    prior = learner._Prior(np.zeros(8), np.array([2.0] * 7 + [0]))
    weights = learner._fit(matrix, psms["is_right"].to_numpy(), shares, prior, prior.mean)
    expected = LogisticRegression(C=0.5, tol=1e-8).fit(features, psms["is_right"], shares)
    assert weights == pytest.approx([*expected.coef_[0], *expected.intercept_], abs=0.01)


def test_learning_gains_matches_and_the_fdr_stays_true():
    before = after = wrong = 0
    for seed in range(8):
        psms, features = search(400, 800, seed, noise_features=40)
        accepted = passing(psms, learn_scores(psms, features, 0.01, 1).scores)
        before += len(passing(psms, psms["engine_score"].to_numpy()))
        after, wrong = after + len(accepted), wrong + (~accepted).sum()
    assert after > 2 * before
    assert wrong / after < 0.015


def test_repeated_wrong_peptides_do_not_vouch_for_themselves():
    psms, features = search(200, 200, 0, noise_features=60, repeats=6)
    scores = pd.Series(learner.learn(features, psms, 1).scores)[~psms["is_right"]]
    by_label = scores.groupby(psms["is_decoy"]).mean()
    assert abs(by_label[False] - by_label[True]) < 0.15 * scores.std()


def test_few_positives_loosen_the_training_threshold():
    psms, features = search(80, 200, 0)
    learned = learn_scores(psms, features, 0.05, 1)
    assert learned.training_fdr > 0.01
    assert passing(psms, learned.scores, 0.05).sum() > 60


def test_shuffled_labels_leave_the_engines_score(warned):
    psms, features = search(400, 800, 0)
    psms["is_decoy"] = np.random.default_rng(0).permutation(psms["is_decoy"])
    assert learn_scores(psms, features, 0.01, 1) is None
    assert "the engine's score is kept" in warned[0]


def test_a_model_that_loses_matches_is_not_used(warned, monkeypatch):
    psms, features = search(2000, 800, 0)
    poor = learner.Learned(features["engine: 3"].to_numpy(), pd.Series(), 0.01, 3)
    monkeypatch.setattr("skyline_tool.evidence.rescoring.learn", lambda *_: poor)
    assert learn_scores(psms, features, 0.01, 1) is None
    assert "gained nothing" in warned[0]
