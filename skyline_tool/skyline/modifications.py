"""The modifications and labels that a document needs for an assay, and the flags that add them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from skyline_tool.chemistry.modifications import (
    C_TERMINUS,
    CARBAMIDOMETHYL,
    N_TERMINUS,
    FixedMods,
    Modification,
    find_modification,
)
from skyline_tool.chemistry.peptidoform import Peptidoform
from skyline_tool.chemistry.residues import RESIDUE_COMPOSITIONS
from skyline_tool.tables.skyline_settings import ModificationRule

_SAME_MASS = 2e-3
_ENDS = {N_TERMINUS: "N", C_TERMINUS: "C"}
_AT_N_TERMINUS = {"Gln->pyro-Glu", "Glu->pyro-Glu", "Pyro-carbamidomethyl", "Ammonia-loss"}
# Skyline's name is Unimod's with the sites, which it groups in its own way. Others go by id.
_NAMED_SITES = {
    "Acetyl": ("K", "N-term"),
    "Carbamidomethyl": ("C",),
    "Carboxymethyl": ("C",),
    "Deamidated": ("NQ",),
    "Methylthio": ("C",),
    "Oxidation": ("M", "HW"),
    "Phospho": ("ST", "Y"),
    "Propionamide": ("C",),
}

Pair = tuple[Peptidoform, Peptidoform]
"""A light form and a labelled one."""


@dataclass(frozen=True)
class Definition:
    rule: ModificationRule
    flags: tuple[str, ...]
    """One SkylineCmd command."""


def _masses(peptide: Peptidoform) -> list[float]:
    placed = peptide.by_residue()
    return [sum(one.mass for one in placed.get(n, ())) for n in range(len(peptide.sequence))]


def _shifts(rules: Iterable[ModificationRule], sequence: str, place: int) -> list[float]:
    ends = {"N": 0, "C": len(sequence) - 1}
    return [
        rule.shifts[sequence[place]]
        for rule in rules
        if sequence[place] in rule.shifts and ends.get(rule.terminus, place) == place
    ]


def explains_peptide(rules: Sequence[ModificationRule], peptide: Peptidoform) -> bool:
    """Skyline puts its fixed modifications on every residue that is written bare."""
    automatic, sequence = [rule for rule in rules if rule.is_automatic], peptide.sequence
    placed = peptide.by_residue()
    fixed_sites = {letter for rule in automatic for letter in rule.shifts}
    for place in {*placed, *(n for n, letter in enumerate(sequence) if letter in fixed_sites)}:
        if mass := sum(one.mass for one in placed.get(place, ())):
            shifts = _shifts(rules, sequence, place)
            sums = [*shifts, *map(sum, combinations(shifts, 2))]
        else:
            sums = [sum(_shifts(automatic, sequence, place))]
        if not any(abs(one - mass) < _SAME_MASS for one in sums):
            return False
    return True


def explains_label(rules: Sequence[ModificationRule], pair: Pair) -> bool:
    """Residue by residue, since the fragments must agree too."""
    automatic, sequence = [rule for rule in rules if rule.is_automatic], pair[0].sequence
    return all(
        abs(sum(_shifts(automatic, sequence, place)) - (heavy - light)) < _SAME_MASS
        for place, (light, heavy) in enumerate(zip(*map(_masses, pair), strict=True))
    )


def _sites(peptide: Peptidoform) -> str:
    """Indexed by position plus 1."""
    return N_TERMINUS + peptide.sequence + C_TERMINUS


def _structural(site: str, modification: Modification, is_fixed: bool) -> Definition:
    end = _ENDS.get(site, "N" if modification.name in _AT_N_TERMINUS else "")
    residues = "" if site in _ENDS else site
    named = _NAMED_SITES.get(modification.name, ())
    groups = (g for g in named if (g == f"{end}-term" if end else site in g and "-" not in g))
    if group := next(groups, ""):
        name, residues = f"{modification.name} ({group})", residues and group
        flags = [f"--pep-add-mod={name}"]
    else:
        name = f"{modification.name} ({residues or end + '-term'})"
        flags = [f"--pep-add-unimod={modification.tag.removeprefix('UNIMOD:')}"]
        flags += [f"--pep-add-mod-aa={residues}"] * bool(residues)
        flags += [f"--pep-add-mod-term={end}"] * bool(end)
    shifts = dict.fromkeys(residues or RESIDUE_COMPOSITIONS, modification.mass)
    flags.append(f"--pep-add-mod-variable={str(not is_fixed).lower()}")
    return Definition(ModificationRule(name, shifts, end, is_fixed), tuple(flags))


def _placed(peptides: Iterable[Peptidoform]) -> Counter[tuple[str, Modification]]:
    return Counter(
        (_sites(one)[position + 1], modification)
        for one in peptides
        for position, modification in one.modifications
    )


def _definitions(placed: Iterable[tuple[str, Modification]], is_fixed: bool) -> list[Definition]:
    """One that has only a mass cannot be added by a command, and is left out."""
    found = (_structural(*one, is_fixed) for one in placed if one[1].tag.startswith("UNIMOD:"))
    return list({one.rule.name: one for one in found}.values())


def variable_definitions(
    peptides: Iterable[Peptidoform], fixed: FixedMods = ()
) -> list[Definition]:
    return _definitions((one for one in _placed(peptides) if one not in fixed), is_fixed=False)


def structural_definitions(peptides: Sequence[Peptidoform], asked: FixedMods) -> list[Definition]:
    """What is asked to be fixed, or is on cysteine, is fixed if no such site lacks it."""
    sites, used = Counter(site for one in peptides for site in _sites(one)), _placed(peptides)
    wanted = dict.fromkeys([*asked, *(one for one in used if one[0] == "C")])
    fixed = tuple(one for one in wanted if used[one] == sites[one[0]])
    return _definitions(fixed, is_fixed=True) + variable_definitions(peptides, fixed)


DEFAULT_STRUCTURAL = _structural("C", CARBAMIDOMETHYL, is_fixed=True)


def _label(letter: str, modification: Modification, terminus: str = "") -> Definition:
    name = f"{modification.name} ({f'{terminus}-term ' if terminus else ''}{letter})"
    rule = ModificationRule(name, {letter: modification.mass}, terminus)
    return Definition(rule, (f"--pep-add-mod={name}",))


def _label_schemes(pairs: Sequence[Pair]) -> Iterator[list[Definition]]:
    """Ways to define the labels of one label type, the usual one first."""
    used = _placed(heavy for _, heavy in pairs).most_common()
    commonest = {site: one for (site, one), _ in reversed(used) if one.is_label}
    labels = sorted(pair for pair in commonest.items() if pair[0] not in _ENDS)
    tryptic = [_label(letter, one, "C") for letter, one in labels if letter in "KR"]
    if all(one.name.startswith("Label:15N") for _, one in labels):
        each = find_modification("Label:15N(1)").mass
        shifts = {letter: each * atoms["N"] for letter, atoms in RESIDUE_COMPOSITIONS.items()}
        yield [Definition(ModificationRule("Label:15N", shifts), ("--pep-add-mod=Label:15N",))]
        return
    yield tryptic
    yield [_label(letter, one) for letter, one in labels]
    yield tryptic + [_label(letter, one) for letter, one in labels if letter not in "KR"]


def label_definitions(by_type: Iterable[Sequence[Pair]]) -> list[Definition]:
    """Those that explain the most forms. Commands can fill only one label type, `heavy`."""
    groups = list(by_type)

    def explained(scheme: list[Definition]) -> int:
        rules = [one.rule for one in scheme]
        return sum(explains_label(rules, pair) for pairs in groups for pair in pairs)

    schemes: list[list[Definition]] = [[]]
    return max(schemes + [one for pairs in groups for one in _label_schemes(pairs)], key=explained)
