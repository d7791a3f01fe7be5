"""The twenty standard amino acids."""

import numpy as np

from skyline_tool.chemistry.elements import composition_mass, parse_composition

RESIDUE_COMPOSITIONS = {
    letter: parse_composition(formula)
    for letter, formula in {
        "A": "C(3) H(5) N O",
        "C": "C(3) H(5) N O S",
        "D": "C(4) H(5) N O(3)",
        "E": "C(5) H(7) N O(3)",
        "F": "C(9) H(9) N O",
        "G": "C(2) H(3) N O",
        "H": "C(6) H(7) N(3) O",
        "I": "C(6) H(11) N O",
        "K": "C(6) H(12) N(2) O",
        "L": "C(6) H(11) N O",
        "M": "C(5) H(9) N O S",
        "N": "C(4) H(6) N(2) O(2)",
        "P": "C(5) H(7) N O",
        "Q": "C(5) H(8) N(2) O(2)",
        "R": "C(6) H(12) N(4) O",
        "S": "C(3) H(5) N O(2)",
        "T": "C(4) H(7) N O(2)",
        "V": "C(5) H(9) N O",
        "W": "C(11) H(10) N(2) O",
        "Y": "C(9) H(9) N O(2)",
    }.items()
}
ALPHABET = "".join(RESIDUE_COMPOSITIONS)
RESIDUE_MASS = {letter: composition_mass(atoms) for letter, atoms in RESIDUE_COMPOSITIONS.items()}

OTHER = len(ALPHABET)
"""The code of any letter outside the alphabet."""

CODE_OF_BYTE = np.full(256, OTHER, dtype=np.uint8)
CODE_OF_BYTE[list(ALPHABET.encode())] = np.arange(OTHER)
MASS_OF_CODE = np.array([*RESIDUE_MASS.values(), np.nan])
