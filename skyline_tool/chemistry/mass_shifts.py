"""Which modifications a written mass such as `[+57]` stands for."""

from functools import cache
from itertools import product

from skyline_tool.chemistry.elements import composition_mass
from skyline_tool.chemistry.modifications import (
    C_TERMINUS,
    COMMON,
    N_TERMINUS,
    PRECISE_DECIMALS,
    Modification,
    find_modification,
    unimod,
)
from skyline_tool.chemistry.residues import RESIDUE_MASS

Explanation = tuple[tuple[str, Modification], ...]
"""The modifications that sum to a mass, each with its site."""

_ROUNDING_SLACK = 2e-4
_TERMINAL_GROUPS = {N_TERMINUS: 1.007825, C_TERMINUS: 17.00274}


@cache
def _combinations(sites: str) -> list[Explanation]:
    """Every way to put at most one common modification on each site, and a label on a residue."""
    slots = [
        [(site, one) for one in COMMON if site in one.sites and one.is_label == is_label]
        for site in sites
        for is_label in (False, True)
    ]
    choices = product(*([None, *slot] for slot in slots))
    explanations = [tuple(part for part in choice if part) for choice in choices]
    return sorted(explanations[1:], key=lambda e: (len(e), [COMMON.index(one) for _, one in e]))


def _fitting(
    candidates: list[Explanation], mass: float, tolerance: float, average: bool = False
) -> list[Explanation]:
    def weigh(one: Modification) -> float:
        return composition_mass(one.composition or {}, average=True) if average else one.mass

    return [e for e in candidates if abs(sum(weigh(one) for _, one in e) - mass) <= tolerance]


@cache
def explain_mass(number: str, sites: str) -> tuple[Explanation, ...]:
    """Readings of a mass written on a residue or terminus, the likeliest first.

    `sites` starts with the place where it is written. Termini follow when the residue touches
    them, because Skyline adds their modifications into the residue's bracket.
    """
    decimals = len(number.partition(".")[2])
    tolerance = 0.5 * 10.0**-decimals + _ROUNDING_SLACK
    site, mass = sites[0], float(number)
    candidates = _combinations(sites)
    if decimals == 0:
        # Some sum of three fits almost any whole number.
        candidates = [e for e in candidates if len(e) <= 2]
    found = []
    if number[0] not in "+-":
        # The Trans-Proteomic Pipeline writes the whole residue's mass: M[147].
        whole = (RESIDUE_MASS | _TERMINAL_GROUPS)[site]
        found = _fitting([e for e in candidates if len(e) == 1], mass - whole, tolerance)
    found = found or _fitting(candidates, mass, tolerance)
    if not found and decimals >= PRECISE_DECIMALS:
        rare: list[Explanation] = [((s, one),) for one in unimod() for s in sites if s in one.sites]
        found = _fitting(candidates, mass, tolerance, average=True)
        found = found or _fitting(rare, mass, tolerance)[:1]
    if not found:
        return (((site, find_modification(f"{mass:+.{decimals}f}")),),)
    return tuple(found)
