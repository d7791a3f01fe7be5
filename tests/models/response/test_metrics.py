import numpy as np
import pandas as pd
import pytest
from scipy.stats import spearmanr
from sklearn.metrics import ndcg_score

from skyline_tool.models.response import load_response_model
from skyline_tool.models.response.measurements import is_usual_candidate
from skyline_tool.models.response.metrics import Ranking, permutation_importance


def test_measures_agree_with_scikit_learn_and_brute_force(simulated):
    table = simulated.sample(frac=0.9, random_state=0)
    table = table.assign(score=np.random.default_rng(0).random(len(table)))
    accuracy = Ranking(table["protein"], table["intensity"]).accuracy(table["score"])
    proteins = [rows for _, rows in table.groupby("protein", sort=False)]
    ndcg = [ndcg_score([rows["intensity"]], [rows["score"]], k=4) for rows in proteins]
    assert accuracy.ndcg == pytest.approx(ndcg)
    for picks in (1, 2, 3):
        hits = [
            rows.nlargest(picks, "score")
            .index.isin(rows.nlargest(max(1, len(rows) // 5), "intensity").index)
            .any()
            for rows in proteins
        ]
        assert accuracy.pick_curve[picks - 1] == pytest.approx(np.mean(hits))


def test_spearman_of_one_mixture_is_scipys(simulated):
    lengths = simulated["sequence"].str.len()
    found = Ranking(np.zeros(len(simulated)), simulated["intensity"]).spearman(lengths)
    assert found == pytest.approx(spearmanr(lengths, simulated["intensity"])[0])


def test_tied_scores_gain_nothing_from_the_order_of_rows(simulated):
    best_first = simulated.sort_values("intensity", ascending=False)
    accuracy = Ranking(best_first["protein"], best_first["intensity"]).accuracy(np.zeros(400))
    assert accuracy.pick_curve[0] == pytest.approx(0.2, abs=0.05)


def test_an_unobserved_peptide_is_never_a_high_responder():
    intensities = [9, 8, 7, 6, 5] + [0] * 45
    accuracy = Ranking(["P"] * 50, intensities).accuracy(np.roll(-np.arange(50), 5))
    assert accuracy.pick_curve.max() == 0


def test_importance_finds_the_columns_that_are_used():
    inputs = np.random.default_rng(0).normal(size=(500, 4))
    found = permutation_importance(lambda x: 3 * x[:, 2], inputs, {"a": 1, "b": 2, "c": 1})
    assert found.to_dict() == pytest.approx({"a": 0, "b": 3 * 2**0.5, "c": 0}, rel=0.1)


def test_the_published_baselines_are_reproduced(data):
    folder = data / "response"
    table = pd.read_csv(folder / "train" / "mouse_scott_dia.tsv.gz", sep="\t")
    table = table.rename(columns={"peptide": "sequence"})
    table = table[is_usual_candidate(table["sequence"])]
    ranking = Ranking(table["protein"], table["intensity"])
    accuracy = ranking.accuracy(load_response_model("rules").score(table))
    baselines = pd.read_csv(folder / "baselines.tsv", sep="\t", index_col=[0, 1, 2])
    expected = baselines.loc["observed", "train/mouse_scott_dia", "rules"]
    assert ranking.proteins == expected["proteins"]
    found = [*accuracy.pick_curve[:3], np.median(accuracy.ndcg)]
    assert found == pytest.approx(expected[["hit1", "hit2", "hit3", "ndcg4"]].tolist(), abs=0.02)
