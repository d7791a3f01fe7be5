import numpy as np
import pytest

from skyline_tool.chemistry.batch import PeptideBatch
from skyline_tool.models.network.tokens import Tokens
from skyline_tool.models.network.trunk import Trunk
from skyline_tool.models.retention import load_retention_model


def states_residue_by_residue(weights, dilations, features):
    def layer(name, values):
        return values @ weights[f"{name}.weight"] + weights[f"{name}.bias"]

    def at(values, position):
        return values[position] if 0 <= position < len(values) else 0 * values[0]

    embedded, states = layer("embed", layer("token", features).clip(0)), []
    last = len(weights["from_start"]) - 1
    for i in range(len(features)):
        near = [at(embedded, i + shift) for shift in range(-2, 3)]
        seen = np.concatenate([*near, embedded[:i].sum(0) / 4, embedded[i + 1 :].sum(0) / 4])
        start, end = min(i, last), min(len(features) - 1 - i, last)
        states.append(layer("stem", seen) + weights["from_start"][start] + weights["from_end"][end])
    for block, step in enumerate(dilations):
        active = np.clip(states, 0, None)
        for i in range(len(states)):
            seen = np.concatenate([at(active, i - step), active[i], at(active, i + step)])
            states[i] += seen @ weights[f"taps.{block}"] + layer(f"context.{block}", active.mean(0))
    return np.array(states)


@pytest.mark.parametrize("peptide", ["K", "AK", "ELM[UNIMOD:35]ISK", "ACDEFGHIKLMNPQRSTVWY" * 2])
def test_batched_slices_equal_a_plain_loop(peptide):
    model = load_retention_model()
    dilations, length = model.file.meta["dilations"], len(peptide.replace("[UNIMOD:35]", ""))
    tokens = Tokens.from_batch(PeptideBatch.from_proforma([peptide, "W" * length]))
    states = Trunk(model.weights, dilations, tokens).states(np.arange(2))
    features = tokens.features()[tokens.kind_of_residue[:length]].astype(float)
    expected = states_residue_by_residue(model.weights, dilations, features)
    assert states[:, 0] == pytest.approx(expected, abs=1e-3)
