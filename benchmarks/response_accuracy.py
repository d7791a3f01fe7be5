"""How well each response model picks peptides: `python -m benchmarks.response_accuracy [NAME...]`.

Each model is rebuilt three times, without a third of the scored proteins and without any sequence
of theirs, and scores that third. It takes about ten minutes of CPU time.
"""

import sys
import zlib
from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.harness import DATA
from skyline_tool.models.response import load_response_model
from skyline_tool.models.response.measurements import (
    COLUMNS,
    is_usual_candidate,
    observed_in_protein,
    with_unobserved,
)
from skyline_tool.models.response.metrics import MIN_OBSERVED, Ranking
from training.charge import read_charges, train_charge
from training.response import NAMES, train
from training.response_data import read_corpus, read_study, with_flanks

FOLDS = 3
SYNTHETIC = "synthetic_rost2014_sgs"
OBSERVED, ALL = "observed", "all"
TESTS = (
    ("human_navarro2016_tof5600", ALL),
    ("human_navarro2016_tof5600", OBSERVED),
    ("human_navarro2016_tof6600", ALL),
    ("human_navarro2016_tof6600", OBSERVED),
    ("human_pnnl_exp2", ALL),
    ("arabidopsis_chion2022", OBSERVED),
    (SYNTHETIC, OBSERVED),
)
PEERS = {
    "score": "PREGO, original",
    "dppop_nonplant": "d::pPop non-plant, original",
    "dppop_plant": "d::pPop plant, original",
    "pfly": "Pfly",
}


def read_tests() -> pd.DataFrame:
    """Every test's peptides, with the peers' scores."""
    folder = DATA / "response" / "test"
    peers = pd.read_csv(folder / "other_peer_scores.tsv.gz", sep="\t")
    peers = peers.merge(pd.read_csv(folder / "prego_original_scores.tsv.gz", sep="\t"), how="left")
    peers = peers.rename(columns={"peptide": "sequence"})
    parts = []
    for study, kind in TESTS:
        table = read_study(DATA, study)[COLUMNS]
        if kind == ALL:
            table = with_unobserved(table, with_flanks(DATA, peers))
        if study != SYNTHETIC:
            table = table[is_usual_candidate(table["sequence"])]
        parts.append(table[observed_in_protein(table) >= MIN_OBSERVED].assign(kind=kind))
    return pd.concat(parts).merge(peers, how="left", on=["protein", "sequence"])


def held_out_scores(name: str, tests: pd.DataFrame, corpus: pd.DataFrame) -> pd.DataFrame:
    """Scores with flanks where they are known, and with none."""
    fold = np.array([zlib.crc32(protein.encode()) % FOLDS for protein in tests["protein"]])
    scores = []
    for number in range(FOLDS):
        held = tests[fold == number]
        seen = corpus["protein"].isin(held["protein"]) | corpus["sequence"].isin(held["sequence"])
        model = train(name, corpus[~seen].reset_index(drop=True), DATA)
        columns = {name: model.score(held)}
        if name == "default":
            columns["default, no FASTA"] = model.score(held.assign(before="", after=""))
        scores.append(pd.DataFrame(columns, index=held.index))
    return pd.concat(scores)


def table_rows(tests: pd.DataFrame, scores: pd.DataFrame) -> Iterator[list[str]]:
    parts = [tests[(tests["study"] == study) & (tests["kind"] == kind)] for study, kind in TESTS]
    rankings = [Ranking(part["protein"], part["intensity"]) for part in parts]
    yield ["Model", *(f"{study}, {kind}" for study, kind in TESTS)]
    yield ["---"] * (len(TESTS) + 1)
    yield ["Proteins", *(str(ranking.proteins) for ranking in rankings)]
    for name, score in scores.items():
        cells = [str(name)]
        for part, ranking, (study, _) in zip(parts, rankings, TESTS, strict=True):
            accuracy = ranking.accuracy(score[part.index].fillna(-np.inf))
            hits = "/".join(f"{100 * share:.0f}" for share in accuracy.pick_curve[:3])
            picks = f"{hits} · {np.median(accuracy.ndcg):.2f}"
            cells.append(f"{accuracy.spearman:.2f}" if study == SYNTHETIC else picks)
        yield cells


def charge_accuracy() -> str:
    test, training = read_study(DATA, TESTS[0][0]), read_charges(DATA)
    model = train_charge(training[~training["sequence"].isin(test["sequence"])])
    guesses = {
        "model": model.predict(test["sequence"]),
        "always 2+": 2,
        "one more than the K, R and H": (test["sequence"].str.count("[KRH]") + 1).clip(2, 4),
    }
    right = {name: (test["charge"] == guess).mean() for name, guess in guesses.items()}
    return "Dominant charge: " + ", ".join(f"{name} {share:.1%}" for name, share in right.items())


def main(names: list[str]) -> None:
    tests, corpus = read_tests(), read_corpus(DATA)
    scores = tests[list(PEERS)].rename(columns=PEERS)
    scores = scores.assign(random=0.0, rules=load_response_model("rules").score(tests))
    scores = scores.join([held_out_scores(name, tests, corpus) for name in names])
    for cells in table_rows(tests, scores):
        print(f"| {' | '.join(cells)} |")
    print(f"\n{charge_accuracy()}")


if __name__ == "__main__":
    main(sys.argv[1:] or list(NAMES))
