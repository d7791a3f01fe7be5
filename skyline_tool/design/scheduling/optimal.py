"""The best schedule that bounded work finds, with a bound on how much better any could be."""

from dataclasses import dataclass, replace

import numpy as np

from skyline_tool.chemistry.batch import Floats, Ints
from skyline_tool.design.scheduling.exact import solve_exactly
from skyline_tool.design.scheduling.injections import deal_out
from skyline_tool.design.scheduling.packing import Packing
from skyline_tool.design.scheduling.problem import LEFT_OUT, Goals, Problem
from skyline_tool.design.scheduling.relaxation import costs, relax, upper_bounds
from skyline_tool.design.scheduling.rounding import round_off

_EXACT_UP_TO = 120
"""Candidates times injections."""


@dataclass(frozen=True)
class Solution:
    injection: Ints
    goals: Goals
    covered_bound: int
    reaching_bound: int
    """Among schedules that cover at least as many proteins as this one."""
    proven: bool
    """Whether it is the best on every goal, the score included."""


def solve(problem: Problem, rival: Ints | None = None) -> Solution:
    """Relax, round, repair and polish. The result is never worse than the answer `rival`."""

    def goals(injection: Ints) -> Goals:
        return problem.goals(injection != LEFT_OUT)

    ideal = problem.best_of(np.ones(len(problem), dtype=np.bool_))
    if (problem.load(ideal) <= problem.pooled_room).all():
        best = deal_out(problem, ideal)
        if (reached := goals(best)) == problem.goals(ideal):
            return Solution(best, reached, reached.covered, reached.reaching, proven=True)

    relaxation = relax(problem)
    answers = [deal_out(problem, round_off(problem, relaxation), refill=True)]
    if problem.tiers > 1:
        # The relaxation only weighs priorities; taking them in turn honours them strictly.
        answers.append(pack_greedily(problem, costs(problem, relaxation.price)))
    best, proven = max([*answers, *([] if rival is None else [rival])], key=goals), False
    if len(problem) * problem.injections <= _EXACT_UP_TO:
        best, proven = solve_exactly(problem, best)
    reached = goals(best)
    covered, reaching = upper_bounds(problem, relaxation.price, reached.covered)
    if proven and problem.tiers == 1:
        covered, reaching = reached.covered, reached.reaching
    return Solution(best, reached, covered, reaching, proven)


def pack_greedily(problem: Problem, cost: Floats | None = None) -> Ints:
    """A quick answer without a solver: by priority, and in the quietest stretches first."""
    if cost is None:
        demand = problem.load(np.ones(len(problem), dtype=np.bool_))
        cost = costs(problem, demand / np.maximum(problem.room, 1))
    packing = Packing(problem)
    packing.fill(np.lexsort((cost, problem.tier[problem.protein])), 1)
    packing.improve(cost)
    return deal_out(problem, packing.chosen, refill=True)


def fewest_injections(problem: Problem) -> int:
    """The least number found to cover every protein. Each candidate must fit an empty injection."""
    covering = replace(problem, tier=np.zeros_like(problem.tier), min_peptides=1, max_peptides=1)

    def covers(injections: int, thorough: bool) -> bool:
        trial = replace(covering, injections=injections)
        if (trial.load(trial.pinned) > trial.pooled_room).any():
            return False
        reached = solve(trial).goals if thorough else trial.goals(pack_greedily(trial) != LEFT_OUT)
        return reached.covered == trial.proteins and reached.pinned == trial.pinned.sum()

    too_few, enough = 0, 1
    while not covers(enough, thorough=False):
        too_few, enough = enough, 2 * enough
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if covers(middle, thorough=False) else (middle, enough)
    while enough > 1 and covers(enough - 1, thorough=True):
        enough -= 1
    return enough
