"""Made-up inputs for `design`, and its outputs read without the product's code."""

import csv
import json
from decimal import Decimal

import numpy as np
import pandas as pd


def random_peptides(count, seed=0):
    random = np.random.default_rng(seed)
    letters = list("ADEFGLNQSTVY")
    return [
        "".join(random.choice(letters, random.integers(8, 14))) + "KR"[n % 2] for n in range(count)
    ]


def timed_table(path, proteins=12, each=4, seed=0, **columns):
    random, count = np.random.default_rng(seed), proteins * each
    table = {
        "protein": [f"P{n // each}" for n in range(count)],
        "peptide": random_peptides(count, seed),
        "rt": random.uniform(0.2, 20, count).round(3),
        "score": random.uniform(0.1, 1, count).round(3),
    }
    pd.DataFrame(table | columns).to_csv(path, index=False)
    return path


class Output:
    def __init__(self, folder):
        self.folder = folder
        self.summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
        self.peptides, self.proteins, self.transitions = (
            self.table(name) for name in ("peptides.csv", "proteins.csv", "transitions.csv")
        )
        self.selected = self.peptides[self.peptides.status == "selected"]
        self.lists = sorted((folder / "lists").iterdir())

    def table(self, name):
        texts = dict.fromkeys(["reason", "flags", "interference", "standard"], str)
        return pd.read_csv(self.folder / name, dtype=texts).fillna(dict.fromkeys(texts, ""))

    def of(self, sequence):
        return self.peptides[self.peptides.sequence == sequence].iloc[0]

    def rows(self, number=0):
        path = self.lists[number]
        with path.open(newline="", encoding="ascii") as stream:
            return list(csv.reader(stream, delimiter="\t" if path.suffix == ".txt" else ","))


def peak_load(windows):
    """By brute force, in exact decimals. Windows that touch overlap."""
    windows = [(Decimal(start), Decimal(end)) for start, end in windows]
    return max(sum(a <= start <= b for a, b in windows) for start, _ in windows)
