"""A bundle is all that one protein takes. A schedule's value is the sum of its bundles'."""

from dataclasses import dataclass, replace

import numpy as np

from skyline_tool.arrays import rank_within
from skyline_tool.chemistry.batch import Floats, Ints
from skyline_tool.design.scheduling.solver.problem import Bools, Problem

EMPTY = -1


@dataclass(frozen=True)
class Bundles:
    protein: Ints
    options: Ints
    """A row per slot and a column per bundle; `EMPTY` in an unused slot."""
    value: Floats
    share: Floats
    """How much of it the latest relaxation took."""

    def __len__(self) -> int:
        return len(self.protein)

    def __getitem__(self, rows: Ints | Bools) -> "Bundles":
        return Bundles(
            self.protein[rows], self.options[:, rows], self.value[rows], self.share[rows]
        )

    def __or__(self, other: "Bundles") -> "Bundles":
        """Both sets, in order of protein. A bundle that is in both keeps its share here."""
        both = Bundles(
            np.concatenate([self.protein, other.protein]),
            np.sort(np.hstack([self.options, other.options]), axis=0),
            np.concatenate([self.value, other.value]),
            np.concatenate([self.share, other.share]),
        )
        both = both[np.lexsort((*both.options, both.protein))]
        differs = np.diff(both.options, axis=1, prepend=EMPTY).any(axis=0)
        return both[differs | (np.diff(both.protein, prepend=-1) != 0)]

    def taken(self, share: Floats) -> "Bundles":
        return replace(self, share=share)

    def total(self, per_option: Floats | Bools) -> Floats:
        return np.asarray(np.append(per_option, 0.0)[self.options].sum(axis=0))

    def profit(self, cost: Floats) -> Floats:
        return self.value - self.total(cost)

    def best_profit(self, cost: Floats, proteins: int) -> Floats:
        best = np.full(proteins, -np.inf)
        np.maximum.at(best, self.protein, self.profit(cost))
        return best


def none_working(problem: Problem, count: int) -> Floats:
    """A tally has a row for the chance that 0, 1, ... peptides work, short of `min_peptides`."""
    tally = np.zeros((min(problem.min_peptides, problem.slots + 1), count))
    tally[0] = 1
    return tally


def with_one_more(tally: Floats, chance: Floats) -> Floats:
    after = tally * (1 - chance)
    after[1:] += tally[:-1] * chance
    return after


def worth_of_another(problem: Problem, protein: Ints, tally: Floats) -> Floats:
    """What a further peptide adds if it works."""
    one_short = tally[-1] * (len(tally) == problem.min_peptides)
    return np.asarray(
        problem.one_works[protein] * tally[0] + problem.enough_work[protein] * one_short
    )


def tally_of(problem: Problem, options: Ints) -> Floats:
    tally, chance = none_working(problem, options.shape[1]), np.append(problem.chance, 0)
    for slot in options:
        tally = with_one_more(tally, chance[slot])
    return tally


def as_bundles(problem: Problem, chosen: Bools) -> Bundles:
    """One for each protein, empty or not."""
    taken = np.flatnonzero(chosen)
    owner = problem.protein[taken]
    options = np.full((problem.slots, problem.proteins), EMPTY)
    options[np.arange(len(taken)) - np.searchsorted(owner, owner), owner] = taken
    tally = tally_of(problem, options)
    value = problem.one_works * (1 - tally[0]) + problem.enough_work * (1 - tally.sum(axis=0))
    value += np.bincount(owner, problem.bonus[taken], problem.proteins)
    return Bundles(np.arange(problem.proteins), options, value, np.zeros(problem.proteins))


def value_of(problem: Problem, chosen: Bools) -> float:
    return float(as_bundles(problem, chosen).value.sum())


def best_within(group: Ints, score: Floats, count: int) -> Bools:
    """Marks the highest scores of each group."""
    return rank_within(group, -score) < count
