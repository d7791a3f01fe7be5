"""The scheduling problem in arrays."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from skyline_tool.arrays import expand_ranges
from skyline_tool.chemistry.batch import Floats, Ints

Bools = NDArray[np.bool_]
LEFT_OUT = -1
"""An answer is an injection for each option, counted from 0, or this."""

_PER_OPTION = ["peptide", "protein", "first", "past", "low", "high", "weight"]
_PER_OPTION += ["chance", "bonus", "pinned", "home"]


def peak_moments(start: Ints, end: Ints) -> Ints:
    """The times at which the load can peak: the last start before each end."""
    starts = np.unique(start)
    return starts[np.unique(np.searchsorted(starts, end, side="right") - 1)]


@dataclass(frozen=True)
class Problem:
    """An option is a peptide with one window. A peptide takes at most one of its options.

    Option i adds `weight[i]` to the load at the moments `first[i]` to `past[i] - 1`, in the lanes
    `low[i]` to `high[i] - 1`. There is one lane, unless ions apart in mobility share a scan.
    Options are in order of protein, peptide and width, and a wider window holds a narrower one.
    """

    peptide: Ints
    protein: Ints
    first: Ints
    past: Ints
    low: Ints
    high: Ints
    weight: Ints
    chance: Floats
    """That it works, given that its protein can be seen at all."""
    bonus: Floats
    """What taking it is worth in itself; positive."""
    pinned: Bools
    home: Ints
    """The injection that it had before, or `LEFT_OUT`."""
    one_works: Floats
    """Per protein: what it is worth that one of its peptides works."""
    enough_work: Floats
    """Per protein: what more it is worth that `min_peptides` do. At most `one_works`."""
    room: Ints
    """Per lane and moment: what the standards leave of the limit, in each injection."""
    injections: int
    min_peptides: int
    max_peptides: int

    def __len__(self) -> int:
        return len(self.first)

    @property
    def proteins(self) -> int:
        return len(self.one_works)

    @property
    def pooled_room(self) -> Ints:
        return self.room * self.injections

    @cached_property
    def narrowest(self) -> Bools:
        return np.asarray(np.diff(self.peptide, prepend=-1) != 0)

    @cached_property
    def required(self) -> Bools:
        """The least that an answer holds."""
        return self.pinned & self.narrowest

    @cached_property
    def pins(self) -> Ints:
        """Per protein."""
        return self.count(self.required)

    @cached_property
    def weights(self) -> Ints:
        """The distinct ones."""
        return np.flatnonzero(np.bincount(self.weight))

    @cached_property
    def most(self) -> Ints:
        """Peptides per protein. Pinned ones may exceed the usual maximum."""
        usual = np.minimum(self.count(self.narrowest), self.max_peptides)
        return np.maximum(self.pins, usual)

    @cached_property
    def slots(self) -> int:
        return int(self.most.max(initial=1))

    @cached_property
    def spans(self) -> tuple[Ints, Ints, Ints]:
        """With the lanes laid end to end: the option of each span, its first cell, and past it."""
        if len(self.room) == 1:
            return np.arange(len(self)), self.first, self.past
        option, lane = expand_ranges(self.low, self.high)
        offset = lane * self.room.shape[1]
        return option, offset + self.first[option], offset + self.past[option]

    def only(self, options: Ints) -> "Problem":
        """The same proteins and room, with just these options."""
        return replace(self, **{name: getattr(self, name)[options] for name in _PER_OPTION})

    def count(self, chosen: Bools) -> Ints:
        return np.bincount(self.protein[chosen], minlength=self.proteins)

    def area(self, option: int) -> tuple[slice, slice]:
        """The part of `room` that the option takes."""
        lanes = slice(self.low[option], self.high[option])
        return lanes, slice(self.first[option], self.past[option])

    def load(self, chosen: Bools) -> Ints:
        taken = np.flatnonzero(chosen[self.spans[0]])
        option, first, past = (one[taken] for one in self.spans)
        weight, cells = self.weight[option], self.room.size + 1
        steps = np.bincount(first, weight, cells) - np.bincount(past, weight, cells)
        return np.cumsum(steps[:-1]).astype(np.int64).reshape(self.room.shape)

    def cost(self, price: Floats | Bools) -> Floats:
        """Of each option, given what a unit of room costs in each lane and moment."""
        option, first, past = self.spans
        running = np.concatenate([[0.0], np.cumsum(price)])
        each = running.take(past) - running.take(first)
        if len(self.room) > 1:
            each = np.bincount(option, each, len(self))
        return np.asarray(self.weight * each)

    def clashes(self, free: Ints) -> Floats:
        """For each option, how many of its cells lack room for it, times its weight."""
        clashes = np.zeros(len(self))
        for weight in self.weights:
            clashes += (self.weight == weight) * self.cost(free < weight)
        return clashes
