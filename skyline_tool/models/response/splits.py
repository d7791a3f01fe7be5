"""Holding measurements back, so that a model is judged on what it has not seen."""

import numpy as np
import pandas as pd

from skyline_tool.chemistry.batch import Ints
from skyline_tool.models.folds import group_folds
from skyline_tool.models.response.measurements import groups, observed_in_protein

POOL_SIZE = 10
_MIN_PROTEINS = 5


def is_one_mixture(table: pd.DataFrame) -> bool:
    """Whether most peptides compare with each other, as synthetic ones in equal amounts do."""
    sizes = table.loc[table["intensity"] > 0, "protein"].value_counts()
    sizes = sizes[sizes >= 2]
    return bool(len(sizes) < _MIN_PROTEINS or sizes.max() > sizes.sum() / 2)


def folds(table: pd.DataFrame, count: int, rng: np.random.Generator) -> Ints:
    """Deal whole proteins into folds, or peptides if they are one mixture."""
    unit = pd.factorize(table["sequence" if is_one_mixture(table) else "protein"])[0]
    return group_folds(unit, count, rng)


def folds_like(others: pd.DataFrame, table: pd.DataFrame, fold: Ints) -> Ints:
    """The folds of `table`, carried over to more rows. What it lacks is dealt in turn."""
    unit = "sequence" if is_one_mixture(table) else "protein"
    known = others[unit].map(pd.Series(fold).groupby(table[unit].to_numpy()).first())
    return np.where(known.isna(), pd.factorize(others[unit])[0] % (fold.max() + 1), known).astype(
        np.int64
    )


def in_pools(table: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Split one mixture at random into protein-sized pools, so that picks can be judged."""
    if not is_one_mixture(table):
        return table
    turn = pd.Series(rng.random(len(table))).groupby(groups(table)).rank().to_numpy(np.int64)
    pool = turn % np.maximum(1, observed_in_protein(table) // POOL_SIZE).astype(np.int64)
    return table.assign(protein=[f"{a} #{b}" for a, b in zip(table["protein"], pool, strict=True)])
