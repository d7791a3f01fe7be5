"""A shortlist and its windows as a problem for the solver, and the words for asking too much."""

import math
from dataclasses import replace
from typing import NoReturn

import numpy as np
import pandas as pd

from skyline_tool.chemistry.batch import Ints
from skyline_tool.design.scheduling.goals import option_values, protein_values
from skyline_tool.design.scheduling.load import Load
from skyline_tool.design.scheduling.solver.injections import pins_fit
from skyline_tool.design.scheduling.solver.problem import LEFT_OUT, Bools, Problem, peak_moments
from skyline_tool.design.scheduling.windows import TICKS_PER_MINUTE
from skyline_tool.design.settings import Settings
from skyline_tool.messages import InputError, a_few, count

_MOST_CELLS = 40_000
"""Lanes times moments. Beyond it, windows count from and to a coarser tick."""


class Demand:
    """`peptides` are in order of protein. Raises `InputError` if something required cannot fit."""

    def __init__(
        self,
        peptides: pd.DataFrame,
        windows: pd.DataFrame,
        load: Load,
        objective: str,
        settings: Settings,
    ) -> None:
        self.peptides, self._load, self._settings = peptides, load, settings
        self._all, self._moments = _all_options(peptides, windows, load, objective, settings)
        is_standard = (peptides["standard"] != "").to_numpy()[self._all.peptide]
        self._standards = self._all.load(is_standard)
        if self._standards.max() > load.limit:
            self._refuse_crowd("The standards", is_standard, self._standards.max())
        self._all = replace(self._all, pinned=self._all.pinned & ~is_standard)
        fits = ~is_standard & (self._all.clashes(load.limit - self._standards) == 0)
        if (self._all.required & ~fits).any():
            self.refuse_pins(1 if settings.injections == "auto" else settings.injections)
        if not fits.any() and not is_standard.all():
            self._refuse_smallest(~is_standard & self._all.narrowest)

        self.standards = windows[is_standard]
        self.options = (windows if fits.all() else windows[fits]).reset_index(drop=True)
        """The windows of `problem`, whose `peptide` is their `place`."""
        fitting = self._all if fits.all() else self._all.only(np.flatnonzero(fits))
        problem = self._with_limit(fitting, load.limit)
        present, protein = np.unique(problem.protein, return_inverse=True)
        self.problem = replace(
            problem,
            protein=protein,
            one_works=problem.one_works[present],
            enough_work=problem.enough_work[present],
        )

    def _with_limit(self, problem: Problem, limit: int) -> Problem:
        divisor = max(math.gcd(*problem.weights.tolist()), 1)
        room = (limit - self._standards) // divisor
        return replace(problem, weight=problem.weight // divisor, room=room)

    def injections_for_pins(self) -> int:
        """The fewest that hold them, if each fits an empty one."""
        problem = self.problem
        crowding = problem.load(problem.required) / np.maximum(problem.room, 1)
        injections = max(math.ceil(crowding.max() - 1e-9), 1)
        while not pins_fit(replace(problem, injections=injections)):
            injections += 1
        return injections

    def refuse_pins(self, injections: int) -> NoReturn:
        """Name the smallest limit that works, and the fewest injections if more would do."""
        pins = replace(self._all.only(np.flatnonzero(self._all.required)), injections=injections)
        low = self._load.limit
        high = int((self._standards + pins.load(pins.pinned)).max())
        while high - low > 1:
            middle = (low + high) // 2
            fit = pins_fit(self._with_limit(pins, middle))
            low, high = (low, middle) if fit else (middle, high)
        more = ""
        if not pins.clashes(self._load.limit - self._standards).any():
            more = f" At this limit they need {count(self.injections_for_pins(), 'injection')}."
        is_kept = self.peptides["kept"].to_numpy()[pins.peptide]
        kind = "kept" if is_kept.all() else "kept and pinned" if is_kept.any() else "pinned"
        self._refuse_crowd(f"The {kind} peptides", self._all.required, high, more)

    def _refuse_crowd(self, who: str, options: Bools, needed: int, more: str = "") -> NoReturn:
        load = self._all.load(options)
        moment = int(((self._standards + load) * (load > 0)).argmax()) % load.shape[1]
        there = options & (self._all.first <= moment) & (moment < self._all.past)
        names = a_few(self.peptides["peptide"].iloc[self._all.peptide[there]])
        self._refuse(f"{who} {names}", self._moments[moment] / TICKS_PER_MINUTE, needed, more)

    def _refuse_smallest(self, options: Bools) -> NoReturn:
        needed, option = min(
            (self._standards[self._all.area(option)].max() + self._all.weight[option], option)
            for option in np.flatnonzero(options).tolist()
        )
        peptide, time = self.peptides[["peptide", "rt"]].iloc[int(self._all.peptide[option])]
        self._refuse(f"Even the smallest target, {peptide}", time, needed)

    def _refuse(self, who: str, time: float, needed: int, more: str = "") -> NoReturn:
        load = self._load
        when = "throughout the run" if self._settings.unscheduled else f"at {time:g} min"
        if load.is_time:
            raise InputError(
                f"{who}: a cycle of {needed / 1e4:.2f} s is needed {when}, and "
                f"{load.limit / 1e4:.2f} s is allowed. Lower --points-per-peak.{more}",
                "points_per_peak",
            )
        raise InputError(
            f"{who}: {needed} {load.unit} at once are needed {when}, and the limit is "
            f"{load.limit}. The smallest limit that works is --max-concurrent {needed}.{more}",
            "max_concurrent",
        )


def _all_options(
    peptides: pd.DataFrame, windows: pd.DataFrame, load: Load, objective: str, settings: Settings
) -> tuple[Problem, Ints]:
    """With the standards among them, in one empty injection; and the tick of each moment."""
    peptide = windows["place"].to_numpy(dtype=np.int64)
    weight, low, high = (
        load.peptides[name].to_numpy(dtype=np.int64)[peptide] for name in ("weight", "low", "high")
    )
    start, end = (
        np.rint(windows[side].fillna(0).to_numpy() * TICKS_PER_MINUTE).astype(np.int64)
        for side in ("start", "end")
    )
    moments = peak_moments(start, end)
    if high.max() > 1 and high.max() * len(moments) > _MOST_CELLS:
        grain = high.max() * end.max() // _MOST_CELLS + 1
        start, end = start // grain * grain, end // grain * grain
        moments = peak_moments(start, end)
    protein = pd.factorize(peptides["protein"])[0].astype(np.int64)
    chance, bonus = option_values(peptides, peptide, windows["inside"].to_numpy(), objective)
    one_works, enough_work = protein_values(peptides, protein, objective)
    home = (peptides["kept_injection"] - 1).fillna(LEFT_OUT).to_numpy(dtype=np.int64)
    problem = Problem(
        peptide=peptide,
        protein=protein[peptide],
        first=np.searchsorted(moments, start),
        past=np.searchsorted(moments, end, side="right"),
        low=low,
        high=high,
        weight=weight,
        chance=chance,
        bonus=bonus,
        pinned=peptides["pinned"].to_numpy(dtype=np.bool_)[peptide],
        home=home[peptide],
        one_works=one_works,
        enough_work=enough_work,
        room=np.full((high.max(), len(moments)), load.limit),
        injections=1,
        min_peptides=settings.min_peptides,
        max_peptides=settings.max_peptides,
    )
    return problem, moments
