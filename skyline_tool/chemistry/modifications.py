"""Modifications: the common ones from a short table, the rest from Unimod on demand."""

import gzip
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import distribution

from skyline_tool.chemistry.elements import Composition, composition_mass, parse_composition
from skyline_tool.messages import InputError

N_TERMINUS, C_TERMINUS = "n", "c"
"""The termini as they appear among a modification's sites."""

LIGHT, HEAVY = "light", "heavy"
"""Skyline's usual label types."""

PRECISE_DECIMALS = 3


@dataclass(frozen=True)
class Modification:
    tag: str
    """Its ProForma text: `UNIMOD:4`, or a signed mass when it is not in Unimod."""
    mass: float = field(compare=False)
    name: str = field(compare=False)
    composition: Composition | None = field(default=None, compare=False)
    sites: str = field(default="", compare=False)
    short_name: str = field(default="", compare=False)
    """Skyline's three-letter code."""

    @property
    def is_label(self) -> bool:
        """Whether it only exchanges isotopes, and so leaves the chemistry as it was."""
        return self.name.startswith("Label:")

    @property
    def is_rounded(self) -> bool:
        """Whether all we know is a mass too coarse to aim an instrument with."""
        return self.composition is None and len(self.tag.partition(".")[2]) < PRECISE_DECIMALS


def _common(unimod: int, name: str, formula: str, sites: str, short: str = "") -> Modification:
    atoms = parse_composition(formula)
    return Modification(f"UNIMOD:{unimod}", composition_mass(atoms), name, atoms, sites, short)


# Likeliest first: of two that fit a rounded mass, the earlier is the first reading.
COMMON = (
    _common(4, "Carbamidomethyl", "H(3) C(2) N O", "C", "CAM"),
    _common(35, "Oxidation", "O", "MWPH", "Oxi"),
    _common(21, "Phospho", "H O(3) P", "STY", "Pho"),
    _common(1, "Acetyl", "H(2) C(2) O", "nK", "1Ac"),
    _common(259, "Label:13C(6)15N(2)", "C(-6) 13C(6) N(-2) 15N(2)", "K", "+08"),
    _common(267, "Label:13C(6)15N(4)", "C(-6) 13C(6) N(-4) 15N(4)", "R", "+10"),
    _common(188, "Label:13C(6)", "C(-6) 13C(6)", "KRLI", "+06"),
    _common(7, "Deamidated", "H(-1) N(-1) O", "NQR", "Dea"),
    _common(28, "Gln->pyro-Glu", "H(-3) N(-1)", "Q", "PGQ"),
    _common(27, "Glu->pyro-Glu", "H(-2) O(-1)", "E", "PGE"),
    _common(385, "Ammonia-loss", "H(-3) N(-1)", "CN"),
    _common(26, "Pyro-carbamidomethyl", "C(2) O", "C", "PyC"),
    _common(121, "GG", "H(6) C(4) N(2) O(2)", "K", "UGG"),
    _common(34, "Methyl", "H(2) C", "KRDE", "1Me"),
    _common(36, "Dimethyl", "H(4) C(2)", "nKR", "2Me"),
    _common(37, "Trimethyl", "H(6) C(3)", "K", "3Me"),
    _common(39, "Methylthio", "H(2) C S", "C", "MSH"),
    _common(5, "Carbamyl", "H C N O", "nK", "CRM"),
    _common(6, "Carboxymethyl", "H(2) C(2) O(2)", "C", "Cmc"),
    _common(24, "Propionamide", "H(5) C(3) N O", "C", "PPa"),
    _common(108, "Nethylmaleimide", "H(7) C(6) N O(2)", "C", "NEM"),
    _common(312, "Cysteinyl", "H(5) C(3) N O(2) S", "C"),
    _common(58, "Propionyl", "H(4) C(3) O", "nK", "Poy"),
    _common(1289, "Butyryl", "H(6) C(4) O", "K"),
    _common(64, "Succinyl", "H(4) C(4) O(3)", "K", "Suc"),
    _common(747, "Malonyl", "H(2) C(3) O(3)", "K"),
    _common(122, "Formyl", "C O", "nK", "Frm"),
    _common(3, "Biotin", "H(14) C(10) N(2) O(2) S", "K", "Btn"),
    _common(354, "Nitro", "H(-1) N O(2)", "Y", "Ntr"),
    _common(425, "Dioxidation", "O(2)", "MW", "2Ox"),
    _common(43, "HexNAc", "H(13) C(8) N O(5)", "STN"),
    _common(2, "Amidated", "H N O(-1)", "c", "Ami"),
    _common(737, "TMT6plex", "H(20) C(8) 13C(4) N 15N O(2)", "nK"),
    _common(2016, "TMTpro", "H(25) C(8) 13C(7) N 15N(2) O(3)", "nK"),
    _common(214, "iTRAQ4plex", "H(12) C(4) 13C(3) N 15N O", "nK", "IT4"),
    _common(199, "Dimethyl:2H(4)", "2H(4) C(2)", "nK"),
    _common(330, "Dimethyl:2H(6)13C(2)", "H(-2) 2H(6) 13C(2)", "nK"),
    _common(481, "Label:2H(4)", "H(-4) 2H(4)", "K"),
    _common(695, "Label:13C(6)15N(1)", "C(-6) 13C(6) N(-1) 15N", "LI"),
    _common(268, "Label:13C(5)15N(1)", "C(-5) 13C(5) N(-1) 15N", "VPME"),
    _common(772, "Label:13C(5)", "C(-5) 13C(5)", "VP"),
    _common(269, "Label:13C(9)15N(1)", "C(-9) 13C(9) N(-1) 15N", "FY"),
    _common(184, "Label:13C(9)", "C(-9) 13C(9)", "FY"),
    _common(1297, "Label:13C(3)15N(1)", "C(-3) 13C(3) N(-1) 15N", "AS"),
    _common(994, "Label:15N(1)", "N(-1) 15N", "ACDEFGILMPSTVY"),
    _common(995, "Label:15N(2)", "N(-2) 15N(2)", "KNQW"),
    _common(996, "Label:15N(3)", "N(-3) 15N(3)", "H"),
    _common(897, "Label:15N(4)", "N(-4) 15N(4)", "R"),
    _common(193, "Label:18O(2)", "O(-2) 18O(2)", "c"),
)
# Names that search engines use and Unimod does not.
_ALIASES = {"ox": 35, "ph": 21, "ac": 1, "de": 7, "gl": 121, "glygly": 121, "deamidation": 7}
_ALIASES |= {"carbamidomethylation": 4, "phosphorylation": 21, "acetylation": 1, "tmt": 737}
_ALIASES |= {"lys8": 259, "arg10": 267, "lys6": 188, "arg6": 188, "lys4": 481}
_SIGNED_MASS = re.compile(r"[+-]\d{1,6}(\.\d+)?")


def _by_name(modifications: tuple[Modification, ...]) -> dict[str, Modification]:
    return {
        name.casefold(): modification
        for modification in reversed(modifications)
        for name in (modification.tag, modification.name, modification.short_name)
        if name[:1].isalnum()
    }


_COMMON_BY_NAME = _by_name(COMMON)
_COMMON_BY_NAME |= {alias: _COMMON_BY_NAME[f"unimod:{id_}"] for alias, id_ in _ALIASES.items()}


@cache
def unimod() -> tuple[Modification, ...]:
    """All of Unimod, from the copy that psims ships. Nothing is downloaded."""
    from lxml import etree

    path = distribution("psims").locate_file(
        "psims/controlled_vocabulary/vendor/unimod_tables.xml.gz"
    )
    with gzip.open(str(path)) as stream:
        tree = etree.parse(stream, etree.XMLParser(resolve_entities=False))

    def rows(table: str) -> list[dict[str, str]]:
        return [dict(row.items()) for row in tree.iter(f"{{*}}{table}_row")]

    brick_names = {row["record_id"]: row["brick"] for row in rows("bricks")}
    bricks: dict[str, dict[str, int]] = defaultdict(dict)
    for row in rows("brick2element"):
        bricks[brick_names[row["brick_key"]]][row["element"]] = int(row["num_element"])
    sites: dict[str, str] = defaultdict(str)
    for row in rows("specificity"):
        site = row["one_letter"]
        sites[row["mod_key"]] += {"N-term": N_TERMINUS, "C-term": C_TERMINUS}.get(site, site)

    def build(row: dict[str, str]) -> Modification:
        atoms: Counter[str] = Counter()
        for brick, copies in parse_composition(row["composition"]).items():
            atoms.update({atom: copies * n for atom, n in bricks.get(brick, {brick: 1}).items()})
        number, name = row["record_id"], row.get("ex_code_name") or row["code_name"]
        mass = float(row["mono_mass"])
        return Modification(f"UNIMOD:{number}", mass, name, dict(atoms), sites[number])

    built = (build(row) for row in rows("modifications"))
    return tuple(_COMMON_BY_NAME.get(one.tag.casefold(), one) for one in built)


@cache
def _unimod_by_name() -> dict[str, Modification]:
    return _by_name(unimod())


@cache
def find_modification(text: str) -> Modification:
    """Look up a Unimod id or name, a three-letter code, or a signed mass taken as it stands."""
    if _SIGNED_MASS.fullmatch(text):
        return Modification(text, float(text), text)
    name = text.strip().casefold().removeprefix("u:")
    # Skyline, MaxQuant and Spectronaut append the sites: "Acetyl (Protein N-term)".
    names = (name, re.sub(r"\s+\(.*\)$", "", name))
    for is_common in (True, False):
        for key in names:
            if found := (_COMMON_BY_NAME if is_common else _unimod_by_name()).get(key):
                return found
    raise InputError(f"unknown modification '{text}'; give its Unimod id or its mass, as [+15.995]")


def mass_modification(mass: float) -> Modification:
    """A modification known only by its exact mass."""
    return find_modification(f"{mass:+.5f}")


CARBAMIDOMETHYL = find_modification("Carbamidomethyl")
HEAVY_LABELS = {"K": find_modification("UNIMOD:259"), "R": find_modification("UNIMOD:267")}

FixedMods = tuple[tuple[str, Modification], ...]
"""Pairs of a site (a residue, `n` or `c`) and the modification that it always carries."""


def parse_fixed_mods(text: str) -> FixedMods:
    """Read `Carbamidomethyl@C,TMT6plex@K,TMT6plex@N-term`, or `none`."""
    if text.strip().casefold() in ("", "none"):
        return ()
    fixed: dict[str, Modification] = {}
    for item in text.split(","):
        name, _, where = item.strip().rpartition("@")
        sites = {"n-term": N_TERMINUS, "c-term": C_TERMINUS}.get(where.casefold(), where.upper())
        if not name or not re.fullmatch("[nc]|[AC-IK-NP-TVWY]+", sites):
            raise InputError(
                f"--fixed-mods: cannot read '{item}'. Write NAME@SITE, as in Carbamidomethyl@C.",
                "fixed_mods",
            )
        try:
            fixed |= dict.fromkeys(sites, find_modification(name))
        except InputError as error:
            raise InputError(f"--fixed-mods: {error}.", "fixed_mods") from None
    return tuple(fixed.items())
