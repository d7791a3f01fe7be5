"""The charge state that carries most of a peptide's signal in electrospray."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np

from skyline_tool.chemistry.batch import Ints, PeptideBatch, as_list
from skyline_tool.models.files import SHIPPED, ModelFile, open_model
from skyline_tool.models.response.encoding import Matrix, among, ends, residue_counts
from skyline_tool.models.response.network import Network, Scaler

SHIPPED_PATH = SHIPPED / "charge.skymodel"
CHARGES = np.array([2, 3, 4])
_CHUNK_ROWS = 16_384


def charge_features(sequences: Iterable[str]) -> Matrix:
    batch = PeptideBatch.from_proforma(sequences)
    counts = residue_counts(batch)
    columns = [counts, batch.lengths, np.log(batch.lengths), counts @ among("KRH")]
    # A basic residue near the N-terminus, or near another, takes a proton less readily.
    for codes in ends(batch, 3):
        columns += [np.append(among(kind), 0)[codes] for kind in ("K", "R", "H", "DE", "P")]
    inner_base = among("KRH")[batch.codes] * (batch.position_of_residue + 1)
    inner_base[batch.offsets[1:] - 1] = 0
    place = np.maximum.reduceat(inner_base, batch.offsets[:-1])
    columns += [place, (batch.lengths - place) * (place > 0)]
    return np.column_stack(columns).astype(np.float32)


@dataclass(frozen=True)
class ChargeModel:
    scaler: Scaler
    network: Network

    def predict(self, sequences: Iterable[str]) -> Ints:
        texts = as_list(sequences)
        charges = np.empty(len(texts), dtype=np.int64)
        for start in range(0, len(texts), _CHUNK_ROWS):
            rows = slice(start, start + _CHUNK_ROWS)
            odds = self.network(self.scaler(charge_features(texts[rows])))
            charges[rows] = CHARGES[odds.argmax(axis=1)]
        return charges

    def to_file(self) -> ModelFile:
        arrays = self.scaler.to_arrays() | {"network": self.network.parameters}
        return ModelFile("charge", {"sizes": self.network.sizes}, arrays)


@cache
def _shipped() -> ChargeModel:
    with open_model(SHIPPED_PATH, "charge") as file:
        network = Network(file.meta["sizes"], file.arrays["network"])
        return ChargeModel(Scaler.from_arrays(file.arrays), network)


def predict_charge(sequences: Iterable[str]) -> Ints:
    """2, 3 or 4 for each bare sequence of the twenty standard letters."""
    return _shipped().predict(sequences)
