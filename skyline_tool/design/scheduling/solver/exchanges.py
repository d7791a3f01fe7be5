"""Improve a choice by chains of moves, in which each makes room for the one before it."""

from dataclasses import dataclass

import numpy as np

from skyline_tool.arrays import expand_ranges
from skyline_tool.chemistry.batch import Floats, Ints
from skyline_tool.design.scheduling.solver.bundles import (
    EMPTY,
    as_bundles,
    best_within,
    tally_of,
    worth_of_another,
)
from skyline_tool.design.scheduling.solver.problem import Bools, Problem

_ROUNDS, _LONGEST_CHAIN = 8, 8
_BLOCKED_PER_PROTEIN, _LEAST_BLOCKED, _MOST_PAIRS = 4, 500, 3_000_000
_NOISE = 1e-9
_NOTABLE = 0.3
"""Another round follows one that gains this part of what a peptide's room costs."""


@dataclass(frozen=True)
class Moves:
    """In each, a protein gives up the option `out` and takes `into`. Either may be `EMPTY`."""

    protein: Ints
    out: Ints
    into: Ints
    gain: Floats

    def __getitem__(self, rows: Ints | Bools) -> "Moves":
        return Moves(self.protein[rows], self.out[rows], self.into[rows], self.gain[rows])


def possible_moves(problem: Problem, chosen: Bools) -> Moves:
    """Whether or not there is room for them."""
    count, held = problem.count(chosen), as_bundles(problem, chosen).options
    takers = np.flatnonzero(count < problem.most)
    out = np.concatenate([np.flatnonzero(chosen), np.full(len(takers), EMPTY)])
    protein = np.concatenate([problem.protein[chosen], takers])
    others = np.where(held[:, protein] == out, EMPTY, held[:, protein])
    worth = worth_of_another(problem, protein, tally_of(problem, others))
    loss = (worth * problem.chance[out] + problem.bonus[out]) * (out != EMPTY)
    stays = problem.pinned[out] & (out != EMPTY)

    edges = np.searchsorted(problem.protein, np.arange(problem.proteins + 1))
    move, into = expand_ranges(edges[protein], edges[protein + 1])
    is_taken = np.bincount(problem.peptide, chosen)[problem.peptide] > 0
    same_peptide = np.append(problem.peptide, EMPTY)[out[move]] == problem.peptide[into]
    allowed = np.where(same_peptide, ~chosen[into], ~is_taken[into] & ~stays[move])
    move, into = move[allowed], into[allowed]
    gain = worth[move] * problem.chance[into] + problem.bonus[into] - loss[move]
    drops = np.flatnonzero((out != EMPTY) & ~stays)
    move = np.concatenate([move, drops])
    into = np.concatenate([into, np.full(len(drops), EMPTY)])
    return Moves(protein[move], out[move], into, np.concatenate([gain, -loss[drops]]))


def improved(problem: Problem, chosen: Bools, price: Floats) -> Bools:
    """Within the pooled room. `price` says which moves to try when they are too many."""
    chosen, cost = chosen.copy(), np.append(problem.cost(price), 0)
    notable = _NOTABLE * cost[:-1][chosen].sum() / max(chosen.sum(), 1)
    for _ in range(_ROUNDS):
        if _Chains(problem, chosen, cost).follow() <= notable:
            break
    return chosen


class _Chains:
    """A move that lacks room displaces one chosen option, whose protein answers with its best move.

    The best chain from every move is found together, as Bellman and Ford find shortest paths.
    """

    def __init__(self, problem: Problem, chosen: Bools, cost: Floats) -> None:
        self._problem, self._chosen = problem, chosen
        self._free = problem.pooled_room - problem.load(chosen)
        moves = possible_moves(problem, chosen)
        low, high = self._blocked_stretches()
        fits = np.append(problem.first, 0)[moves.out] <= low[moves.into]
        fits &= high[moves.into] < np.append(problem.past, 0)[moves.out]
        fits |= (low > high)[moves.into]
        peptide = np.append(problem.peptide, EMPTY)
        keeps_peptide = peptide[moves.out] == peptide[moves.into]
        clashes = np.append(problem.clashes(self._free), 0)
        fits |= keeps_peptide & (clashes[moves.into] <= clashes[moves.out])

        promise = np.full(len(problem) + 1, -np.inf)
        net = moves.gain + cost[moves.out] - cost[moves.into]
        np.maximum.at(promise, moves.into[~fits], net[~fits])
        most = _LEAST_BLOCKED + _BLOCKED_PER_PROTEIN * problem.proteins
        blocked = np.argsort(-promise, kind="stable")[: min(most, np.isfinite(promise).sum())]
        entering, victim = self._displacements(blocked, low[blocked], high[blocked])
        useful = fits | np.isin(moves.into, entering)
        self._moves, fits = moves, fits = moves[useful], fits[useful]
        answers = np.flatnonzero((moves.out != EMPTY) & ~keeps_peptide[useful])

        # What it costs to give up each option and to get it in, and the step that does it.
        release, entry = np.full(len(problem), -np.inf), np.full(len(problem) + 1, -np.inf)
        self._answer, self._victim = np.full(len(problem), EMPTY), np.full(len(problem), EMPTY)
        for _ in range(_LONGEST_CHAIN):
            self._total = moves.gain + np.where(fits, 0, entry[moves.into])
            _raise(
                release, self._answer, moves.out[answers], self._total[answers].clip(max=0), answers
            )
            if not _raise(entry, self._victim, entering, release[victim] - _NOISE, victim):
                break

    def _blocked_stretches(self) -> tuple[Ints, Ints]:
        """The first and last moment at which each option lacks room; first > last if it fits."""
        problem, (option, first, past) = self._problem, self._problem.spans
        moments = self._free.shape[1]
        low, high = np.full(len(problem) + 1, moments), np.full(len(problem) + 1, -1)
        for weight in problem.weights:
            tight = np.flatnonzero(self._free < weight)
            tight_before = np.concatenate([[0], np.cumsum(self._free < weight)])
            begin, end = tight_before[first], tight_before[past]
            own = (problem.weight[option] == weight) & (begin < end)
            np.minimum.at(low, option[own], tight[begin[own]] % moments)
            np.maximum.at(high, option[own], tight[end[own] - 1] % moments)
        return low, high

    def _displacements(self, blocked: Ints, low: Ints, high: Ints) -> tuple[Ints, Ints]:
        """Pairs of a blocked option and another protein's chosen one that spans its blockage."""
        problem, held = self._problem, np.flatnonzero(self._chosen)
        held = held[np.argsort(problem.first[held], kind="stable")]
        begin = np.searchsorted(np.maximum.accumulate(problem.past[held]), high, side="right")
        end = np.maximum(np.searchsorted(problem.first[held], low, side="right"), begin)
        affordable = np.cumsum(end - begin) <= _MOST_PAIRS
        pair, place = expand_ranges(begin[affordable], end[affordable])
        spanning = problem.past[held][place] > high[pair]
        entering, victim = blocked[pair[spanning]], held[place[spanning]]
        frees = problem.weight[victim] >= problem.weight[entering]
        frees &= problem.protein[victim] != problem.protein[entering]
        if len(self._free) > 1:
            frees &= problem.low[victim] < problem.high[entering]
            frees &= problem.low[entering] < problem.high[victim]
        return entering[frees], victim[frees]

    def follow(self) -> float:
        """Apply the chains that gain and that earlier ones have not spoilt; gives the gain."""
        gaining = np.flatnonzero(self._total > _NOISE)
        gaining = gaining[best_within(self._moves.protein[gaining], self._total[gaining], 2)]
        moved: set[int] = set()
        best_first = gaining[np.argsort(-self._total[gaining], kind="stable")]
        return sum(self._follow_from(move, moved) for move in best_first.tolist())

    def _follow_from(self, move: int, moved: set[int]) -> float:
        """A protein moves once in a round, so that the gains stay true."""
        moves, area = self._moves, self._problem.area
        proteins: set[int] = set()
        changes: list[tuple[int, int]] = []
        gain = 0.0
        while move != EMPTY and (protein := int(moves.protein[move])) not in moved:
            if protein in proteins:
                break
            proteins.add(protein)
            gain, into = gain + float(moves.gain[move]), int(moves.into[move])
            for option, sign in ((int(moves.out[move]), -1), (into, 1)):
                if option != EMPTY:
                    self._take(option, sign)
                    changes.append((option, sign))
            if into == EMPTY or self._free[area(into)].min() >= 0:
                if gain > _NOISE and all(self._free[area(o)].min() >= 0 for o, _ in changes):
                    moved |= proteins
                    return gain
                break
            victim = self._victim[into]
            move = EMPTY if victim == EMPTY else int(self._answer[victim])
        for option, sign in changes:
            self._take(option, -sign)
        return 0

    def _take(self, option: int, sign: int) -> None:
        self._free[self._problem.area(option)] -= sign * self._problem.weight[option]
        self._chosen[option] = sign > 0


def _raise(best: Floats, step: Ints, owner: Ints, offer: Floats, offered_step: Ints) -> bool:
    """Take each owner's best offer, if that beats what it has. Says if any did."""
    better = offer > best[owner]
    owner, offer = owner[better], offer[better]
    np.maximum.at(best, owner, offer)
    winning = offer == best[owner]
    step[owner[winning]] = offered_step[better][winning]
    return bool(len(owner))
