"""Picky's pruning, as its paper describes it (Zauber, Kirchner and Selbach)."""

import numpy as np

from skyline_tool.arrays import rank_within
from skyline_tool.chemistry.batch import Floats, Ints
from skyline_tool.design.scheduling.solver.injections import deal_out
from skyline_tool.design.scheduling.solver.problem import Bools, Problem


def prune(problem: Problem, offered: Bools, score: Floats) -> Ints:
    """At the busiest moment, drop the worst peptide of the protein that has most; and repeat.

    `offered` marks one option of each peptide, for a pinned one its narrowest. Picky knows no
    maximum per protein and one injection only, so its result is cut to each protein's best, and
    several injections are pruned as one with their limits added.
    """
    order = np.flatnonzero(offered)[np.argsort(problem.first[offered], kind="stable")]
    by_time, kept = problem.only(order), offered.copy()
    protein, past = by_time.protein, by_time.past.astype(np.int32)
    by_protein = np.split(np.argsort(protein), np.cumsum(problem.count(offered)))
    worse_first = np.argsort(np.argsort(-score[order], kind="stable"))
    # The highest goes first. What is pinned or gone has 0 or less.
    turn = (problem.count(offered)[protein] * len(order) + worse_first) * ~by_time.pinned
    turn = turn.astype(np.min_scalar_type(-turn.max() - 1))
    excess = (problem.load(kept) - problem.pooled_room).astype(np.int32)
    lanes, moments = excess.shape
    lows = np.searchsorted(np.maximum.accumulate(past), np.arange(moments), side="right")
    highs = np.searchsorted(by_time.first, np.arange(moments), side="right")
    while excess.flat[cell := int(excess.argmax())] > 0:
        lane, busiest = divmod(cell, moments)
        near = slice(lows[busiest], highs[busiest])
        is_there = past[near] > busiest
        if lanes > 1:
            is_there &= (by_time.low[near] <= lane) & (lane < by_time.high[near])
        victim = near.start + (turn[near] * is_there).argmax()
        turn[victim] = kept[order[victim]] = False
        turn[by_protein[protein[victim]]] -= len(order)
        excess[by_time.area(victim)] -= int(by_time.weight[victim])
    rank = rank_within(problem.protein, ~kept, ~problem.pinned, -score)
    return deal_out(problem, kept & (rank < problem.most[problem.protein]))
