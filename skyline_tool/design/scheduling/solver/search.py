"""Each protein's most profitable bundles at given prices, by branch and bound, all at once."""

from dataclasses import dataclass

import numpy as np

from skyline_tool.arrays import expand_ranges, order_within
from skyline_tool.chemistry.batch import Floats, Ints
from skyline_tool.cores import in_parallel
from skyline_tool.design.scheduling.solver.bundles import (
    EMPTY,
    Bundles,
    best_within,
    none_working,
    with_one_more,
    worth_of_another,
)
from skyline_tool.design.scheduling.solver.problem import Bools, Problem

_NEEDS = np.array([0, 0.025, 0.08, 0.18, 0.35, 0.6, 1])
"""A protein's need is 1 with no peptide, and falls as it gets some."""
_OPTIONS_AT_ONCE, _BRANCHES_AT_ONCE = 40_000, 1_000_000


@dataclass(frozen=True)
class Found:
    bundles: Bundles
    ceiling: Floats
    """Per protein: no bundle makes more profit, even where the search was cut short."""
    complete: bool
    """Whether `bundles` has every one within the slack."""


def search(
    problem: Problem, cost: Floats, usable: Bools, known: Floats, slack: Floats, beam: int
) -> Found:
    """Bundles within `slack` of each protein's best profit, which is at least `known`.

    A protein follows `beam` branches at most.
    """

    def explored(options: Ints) -> "_Tree":
        tree = _Tree(problem, cost, options, known, slack, beam)
        parts = len(tree.protein) * beam // _BRANCHES_AT_ONCE + 1
        for proteins in np.array_split(np.unique(tree.protein), parts):
            tree.explore(proteins)
        return tree

    found, best, abandoned = [], known, np.full(problem.proteins, -np.inf)
    for tree in in_parallel(explored, _in_pieces(problem, np.flatnonzero(usable))):
        found += tree.found
        best, abandoned = np.maximum(best, tree.best), np.maximum(abandoned, tree.abandoned)
    protein, options, profit = (np.concatenate(one, axis=-1) for one in zip(*found, strict=True))
    bundles = Bundles(protein, options, profit, np.zeros(len(protein)))
    bundles = Bundles(protein, options, profit + bundles.total(cost), bundles.share)
    floor = best - slack
    return Found(
        bundles[profit >= floor[protein]],
        np.maximum(best, abandoned),
        complete=bool((abandoned < floor).all()),
    )


def _in_pieces(problem: Problem, options: Ints) -> list[Ints]:
    """Of about one size, and each of whole proteins."""
    pieces, owner = len(options) // _OPTIONS_AT_ONCE + 1, problem.protein[options]
    cuts = np.searchsorted(owner, owner[np.arange(1, pieces) * len(options) // pieces])
    return np.split(options, cuts)


class _Tree:
    """A bundle takes its protein's peptides in one order: the pinned, then the best first."""

    def __init__(
        self, problem: Problem, cost: Floats, usable: Ints, known: Floats, slack: Floats, beam: int
    ) -> None:
        self._problem, self._slack, self._beam = problem, slack, beam
        self._full = problem.one_works + problem.enough_work * (problem.min_peptides == 1)
        self._option = self._promising(cost, usable)
        self.protein, self._chance = problem.protein[self._option], problem.chance[self._option]
        self._net = problem.bonus[self._option] - cost[self._option]
        is_first = np.diff(problem.peptide[self._option], prepend=-1) != 0
        starts, self._peptide = np.flatnonzero(is_first), np.cumsum(is_first) - 1
        self._next_peptide = np.append(starts, [len(is_first)] * 2)[
            np.append(self._peptide, -1) + 1
        ]
        self._later = self._best_later_gains(starts)
        self.best, self.abandoned = known.copy(), np.full(problem.proteins, -np.inf)
        self.found: list[tuple[Ints, Ints, Floats]] = []

    def _promising(self, cost: Floats, option: Ints) -> Ints:
        """A peptide gains most when alone. What does not pay then, or pay for a wider window,
        never does."""
        problem, protein = self._problem, self._problem.protein[option]
        net = problem.bonus[option] - cost[option]
        alone = self._full[protein] * problem.chance[option] + net
        pays = problem.pinned[option] | (alone > -self._slack[protein])
        if not len(option := option[pays]):
            return option
        alone, is_first = alone[pays], np.diff(problem.peptide[option], prepend=-1) != 0
        starts, peptide = np.flatnonzero(is_first), np.cumsum(is_first) - 1
        best = np.maximum.reduceat(alone, starts)[peptide]
        best_option = np.maximum.reduceat(option * (alone == best), starts)[peptide]
        kept = (option <= best_option) | (alone >= best - self._slack[problem.protein[option]])
        option, best = option[kept], best[kept]
        order = order_within(problem.protein[option], ~problem.pinned[option], -best)
        return np.asarray(option[order])

    def _best_later_gains(self, starts: Ints) -> Floats:
        """For each need and peptide, the most that one later peptide of its protein can gain."""
        later = np.zeros((len(_NEEDS), len(starts)))
        if not len(starts):
            return later
        gains = _NEEDS[:, None] * (self._full[self.protein] * self._chance) + self._net
        gains = np.maximum.reduceat(gains, starts, axis=1).clip(min=0)
        owner, step = self.protein[starts], 1
        later[:, :-1] = gains[:, 1:] * (owner[1:] == owner[:-1])
        while (same := owner[step:] == owner[:-step]).any():
            later[:, :-step] = np.maximum(later[:, :-step], later[:, step:] * same)
            step *= 2
        return later

    def _further_gain(self, protein: Ints, option: Ints, tally: Floats) -> Floats:
        """No less than the best. That is convex in the need, so it lies below its chords."""
        short = self._problem.enough_work[protein] / self._full[protein] * tally[1:].sum(axis=0)
        need = (tally[0] + short).clip(max=1)
        level, peptides = np.searchsorted(_NEEDS[1:-1], need), self._later.shape[1]
        part = (need - _NEEDS[level]) / np.diff(_NEEDS)[level]
        cell = level * peptides + self._peptide[option]
        below, above = self._later.take(cell), self._later.take(cell + peptides)
        return np.asarray(below + part * (above - below))

    def explore(self, protein: Ints) -> None:
        problem, pins = self._problem, self._problem.pins
        end = np.searchsorted(self.protein, np.arange(problem.proteins), side="right")
        begin = np.searchsorted(self.protein, protein)
        tally, profit = none_working(problem, len(protein)), np.zeros(len(protein))
        options = np.full((problem.slots, len(protein)), EMPTY)
        for slot in range(problem.slots):
            past = np.where(slot < pins[protein], self._next_peptide[begin], end[protein])
            parent, option = expand_ranges(begin, past)
            gain = worth_of_another(problem, protein, tally)[parent] * self._chance[option]
            protein, profit = protein[parent], profit[parent] + gain + self._net[option]
            has_pins, spare = slot + 1 >= pins[protein], problem.most[protein] - slot - 1
            np.maximum.at(self.best, protein, np.where(has_pins, profit, -np.inf))
            hope = profit
            if spare.any():
                tally = with_one_more(tally.take(parent, axis=1), self._chance[option])
                hope = profit + spare * self._further_gain(protein, option, tally)

            floor = (self.best - self._slack)[protein]
            alive = np.flatnonzero(hope >= floor)
            followed = best_within(protein[alive], (profit + hope)[alive], self._beam)
            np.maximum.at(self.abandoned, protein[alive[~followed]], hope[alive[~followed]])
            alive = alive[followed]
            options = options.take(parent[alive], axis=1)
            options[slot] = self._option[option[alive]]
            good = (has_pins & (profit >= floor))[alive]
            self.found.append((protein[alive[good]], options[:, good], profit[alive[good]]))

            if not (growing := spare[alive] > 0).any():
                return
            alive, options = alive[growing], options[:, growing]
            protein, profit, tally = protein[alive], profit[alive], tally[:, alive]
            begin = self._next_peptide[option[alive]]
