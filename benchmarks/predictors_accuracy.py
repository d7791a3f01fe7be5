"""The accuracy tables of the retention and fragment model cards, from the public test sets.

python -m benchmarks.predictors_accuracy [retention | fragments]
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import DATA
from skyline_tool.messages import listen
from skyline_tool.models.fragments import load_fragment_model
from skyline_tool.models.fragments.metrics import compare_spectra, spectrum_accuracy
from skyline_tool.models.retention import load_retention_model
from skyline_tool.models.retention.metrics import predict_held_out, time_accuracy
from training.fragment_data import by_bond, read_spectra

Table = Iterator[dict[str, str]]
_DRAWS, _STANDARDS, _WRONG_SHARE, _SCORED = 10, 11, 0.1, 2000


def _test_sets(folder: str, suffix: str) -> Iterator[tuple[str, Path, Path]]:
    for peers in sorted((DATA / folder / "test").glob(f"*.peers{suffix}")):
        name = peers.name.partition(".")[0]
        yield name, peers.with_name(name + suffix), peers


def _runs() -> Iterator[tuple[str, pd.DataFrame]]:
    for name, own, peers in _test_sets("retention", ".tsv.gz"):
        yield name, pd.read_csv(peers, sep="\t").assign(rt=pd.read_csv(own, sep="\t")["rt"])


def _percent(errors: "pd.Series[float]", run: pd.DataFrame) -> float:
    return float(100 * errors.abs().mean() / (run["rt"].max() - run["rt"].min()))


def retention_table() -> Table:
    """Calibrated on the 500 peptides that DeepLC was given."""
    for name, run in _runs():
        held_out = predict_held_out(load_retention_model(), run, run["calibration"].to_numpy(bool))
        errors, accuracy = held_out["predicted"] - held_out["rt"], time_accuracy(held_out)
        yield {
            "Run": name,
            "MAE (min)": f"{accuracy['mae']:.2f}",
            "MAE (%)": f"{_percent(errors, run):.2f}",
            "Unseen sequences (%)": f"{_percent(errors[held_out['in_train'] == 0], run):.2f}",
            "DeepLC (%)": f"{_percent(held_out['deeplc'] - held_out['rt'], run):.2f}",
            "Window stated as 95 % (min)": f"{accuracy['stated_window']:.1f}",
            "It holds (%)": f"{accuracy['covered_percent']:.1f}",
        }


def calibration_table() -> Table:
    """Medians over random calibration sets: MAE in per cent of the range, then coverage."""
    rng = np.random.default_rng(0)
    for name, whole in _runs():
        row = {"Run": name}
        for size, wrong in ((_STANDARDS, 0), (50, 0), (500, 0), (500, _WRONG_SHARE)):
            results = []
            for _ in range(_DRAWS):
                run = whole.iloc[rng.permutation(len(whole))[: size + _SCORED]].copy()
                spoilt = run.index[: round(wrong * size)]
                run.loc[spoilt, "rt"] = rng.uniform(run["rt"].min(), run["rt"].max(), len(spoilt))
                held_out = predict_held_out(load_retention_model(), run, np.arange(len(run)) < size)
                error = _percent(held_out["predicted"] - held_out["rt"], whole)
                results.append((error, time_accuracy(held_out)["covered_percent"]))
            heading = f"{size}, {wrong:.0%} wrong" if wrong else f"{size} peptides"
            row[heading] = "{:.2f} / {:.1f}".format(*np.median(results, axis=0))
        yield row


def fragment_table() -> Table:
    for name, own, peer_file in _test_sets("fragments", ".parquet"):
        spectra, peers = read_spectra(own), pd.read_parquet(peer_file)
        compared = compare_spectra(spectra, load_fragment_model().like(spectra))
        theirs = np.column_stack([by_bond(peers[f"ms2pip_{series}1"], series) for series in "by"])
        ours, peer = (
            spectrum_accuracy(compared),
            spectrum_accuracy(compare_spectra(spectra, theirs)),
        )
        yield {
            "Test set": name,
            "Median r": f"{ours['r']:.3f}",
            "Unseen sequences": f"{compared['r'][peers['in_train'] == 0].median():.3f}",
            "MS²PIP r": f"{peer['r']:.3f}",
            "Angle": f"{ours['angle']:.3f}",
            "MS²PIP angle": f"{peer['angle']:.3f}",
            "Best y in three (%)": f"{ours['top_three_percent']:.1f}",
            "MS²PIP (%)": f"{peer['top_three_percent']:.1f}",
        }


def main(models: list[str]) -> None:
    tables = {"retention": (retention_table, calibration_table), "fragments": (fragment_table,)}
    with listen(on_warning=lambda text: print(text, file=sys.stderr)):
        for table in (table for model in models or tables for table in tables[model]):
            rows = list(table())
            rule = ["---", *["--:"] * (len(rows[0]) - 1)]
            for cells in (rows[0], rule, *(row.values() for row in rows)):
                print(f"| {' | '.join(cells)} |")
            print()


if __name__ == "__main__":
    main(sys.argv[1:])
