"""Proteases and where they cut."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Enzyme:
    after: str = ""
    not_before: str = ""
    before: str = ""

    def cuts(self, text: NDArray[np.uint8]) -> NDArray[np.bool_]:
        """For each pair of neighbouring letters, whether the bond between them is cut."""

        def among(letters: str) -> NDArray[np.bool_]:
            found = np.zeros(len(text), dtype=np.bool_)
            for letter in letters.encode():
                found |= text == letter
            return found

        return among(self.after)[:-1] & ~among(self.not_before)[1:] | among(self.before)[1:]


ENZYMES = {
    "trypsin": Enzyme(after="KR", not_before="P"),
    "trypsin/p": Enzyme(after="KR"),
    "lys-c": Enzyme(after="K", not_before="P"),
    "lys-c/p": Enzyme(after="K"),
    "lys-n": Enzyme(before="K"),
    "arg-c": Enzyme(after="R", not_before="P"),
    "asp-n": Enzyme(before="D"),
    "glu-c": Enzyme(after="DE", not_before="P"),
    "chymotrypsin": Enzyme(after="FWYL", not_before="P"),
}
