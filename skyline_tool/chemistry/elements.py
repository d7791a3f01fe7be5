"""Elemental compositions and their masses."""

import re
from collections import Counter
from collections.abc import Mapping

Composition = Mapping[str, int]
"""Atom counts, which may be negative. Isotopes are spelled as in Unimod: `13C`, `15N`, `2H`."""

PROTON = 1.00727646677

# Monoisotopic and average. Importing pyteomics for these would add half a second to every command.
_MASSES = {
    "H": (1.00782503207, 1.00794),
    "2H": (2.0141017778, 2.0141017778),
    "C": (12.0, 12.0107),
    "13C": (13.0033548378, 13.0033548378),
    "N": (14.0030740048, 14.0067),
    "15N": (15.0001088982, 15.0001088982),
    "O": (15.99491461956, 15.9994),
    "18O": (17.999161, 17.999161),
    "P": (30.97376163, 30.973762),
    "S": (31.972071, 32.065),
}
_TERM = re.compile(r"(\w+)(?:\((-?\d+)\))?")


def parse_composition(text: str) -> dict[str, int]:
    """Read Unimod's spelling, such as `H(3) C(2) N O` or `C(-6) 13C(6)`."""
    counts: Counter[str] = Counter()
    for element, count in _TERM.findall(text):
        counts[element] += int(count or 1)
    return dict(counts)


def _element_mass(element: str, average: bool) -> float:
    if element in _MASSES:
        return _MASSES[element][average]
    from pyteomics import mass

    symbol = element.lstrip("0123456789")
    isotope = element.removesuffix(symbol)
    name = f"{symbol}[{isotope}]" if isotope else symbol
    return float(mass.calculate_mass(composition={name: 1}, average=average))


def composition_mass(composition: Composition, *, average: bool = False) -> float:
    return sum(count * _element_mass(element, average) for element, count in composition.items())


WATER = composition_mass({"H": 2, "O": 1})
