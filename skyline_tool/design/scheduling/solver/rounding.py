"""From bundles taken in part to whole ones."""

from dataclasses import dataclass

import numpy as np

from skyline_tool.chemistry.batch import Floats, Ints
from skyline_tool.design.scheduling.solver.bundles import Bundles, as_bundles, best_within, value_of
from skyline_tool.design.scheduling.solver.exchanges import improved
from skyline_tool.design.scheduling.solver.problem import Bools, Problem
from skyline_tool.design.scheduling.solver.relaxation import Relaxation
from skyline_tool.messages import progress

_MOST_ROUNDS = 100
_RETRIES, _WRONGED_AT_ONCE, _MOST_REOPENED = 4, 3, 400
_WRONGED = 0.2
"""The part of its worth that a protein must have lost to rounding."""


@dataclass(frozen=True)
class Effort:
    sharp: bool
    """Which of the quick ways prices the room."""
    exact_up_to: int
    """The linear programme is solved exactly once so few bundles have a share."""
    reserves: int
    pace: float
    """The part of the undecided proteins that a round settles."""


def rounded(relaxation: Relaxation, effort: Effort) -> Bools:
    """A choice that fits the pooled room."""
    problem, price = relaxation.problem, relaxation.price
    pool, cost = relaxation.pool.taken(np.zeros(len(relaxation.pool))), problem.cost(price)
    deserved = pool.best_profit(cost, problem.proteins)
    best = improved(problem, _dive(relaxation, effort), price)

    # Rounding can shut a protein out. It then goes first, and its neighbours in time try again.
    untried = np.ones(problem.proteins, dtype=np.bool_)
    for _ in range(_RETRIES):
        present = as_bundles(problem, best).taken(np.ones(problem.proteins))
        loss = untried * (deserved - present.profit(cost)) / problem.one_works
        wronged = np.argsort(-loss, kind="stable")[:_WRONGED_AT_ONCE]
        if not len(wronged := wronged[loss[wronged] > _WRONGED]):
            break
        untried[wronged] = False
        wanted = pool[_preferred(pool, wronged, cost)]
        relaxation.reopen(best, _neighbours(problem, best, wanted), present | pool, price)
        relaxation.settle(_preferred(relaxation.pool, wronged, cost))
        again = _dive(relaxation, effort)
        best = max(best, again, key=lambda chosen: value_of(problem, chosen))
    return best


def _preferred(pool: Bundles, proteins: Ints, cost: Floats) -> Ints:
    own = np.flatnonzero(np.isin(pool.protein, proteins))
    return own[best_within(pool.protein[own], pool[own].profit(cost), 1)]


def _neighbours(problem: Problem, chosen: Bools, wanted: Bundles) -> Bools:
    """The proteins of these bundles, and those whose windows are most in their way."""
    taken = problem.load(np.isin(np.arange(len(problem)), wanted.options)) > 0
    overlap = np.bincount(problem.protein, problem.cost(taken) * chosen, problem.proteins)
    overlap[wanted.protein] = np.inf
    overlap[np.argsort(-overlap, kind="stable")[_MOST_REOPENED:]] = 0
    return overlap > 0


def _dive(relaxation: Relaxation, effort: Effort) -> Bools:
    """Settle the proteins whose shares are clearest, and solve again for the rest."""
    is_exact = False
    for done in range(_MOST_ROUNDS):
        proteins = relaxation.problem.proteins
        progress("Scheduling", 2 * proteins - int(relaxation.is_open.sum()), 2 * proteins + 1)
        if not relaxation.is_open.any():
            break
        relaxation.renew()
        is_exact = is_exact or relaxation.size <= effort.exact_up_to
        if is_exact:
            relaxation.step_exactly(effort.reserves)
        elif effort.sharp:
            relaxation.step_sharply()
            relaxation.step_sharply()
        elif done:
            relaxation.step_roughly()
        share = relaxation.pool.share
        leading = np.flatnonzero(best_within(relaxation.pool.protein, share, 1))
        leading = leading[np.argsort(-share[leading], kind="stable")]
        sure = int((share[leading] > 0.999).sum())
        relaxation.settle(leading[: sure + 2 + int(effort.pace * (len(leading) - sure))])
    return relaxation.chosen
