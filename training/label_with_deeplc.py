"""Label peptides with DeepLC 4.5. Run by `training.retention`, in DeepLC's own environment.

DeepLC predicts 6,543 LC set-ups as linear read-outs of 64 numbers. Both are saved, so that the
student can learn the ways in which real set-ups differ.
"""

import sys
from pathlib import Path
from typing import Any

import deeplc
import numpy as np
import torch
from deeplc._features import DEFAULT_DICT_AA
from deeplc._model_ops import load_model
from deeplc.core import DEFAULT_MODEL
from torch.nn import functional

from skyline_tool.chemistry.batch import Ints, PeptideBatch
from skyline_tool.chemistry.residues import ALPHABET, RESIDUE_COMPOSITIONS
from skyline_tool.models.network.tokens import (
    ELEMENTS,
    N_TERMINAL,
    Tokens,
    equal_length_groups,
)

# Set-ups of DeepLC that are, by their names, studies in our test sets.
TEST_STUDIES = ("mod_fixed_mods", "unmod_fixed_mods")
TOLERANCE = 0.01


class Teacher:
    """DeepLC's own layers on unpadded batches in bfloat16: several times faster than its API."""

    def __init__(self, model: Any, tokens: Tokens) -> None:
        self.model, self.encoder, self.tokens = model, model.encoder, tokens
        plain = np.array([[RESIDUE_COMPOSITIONS[a].get(e, 0) for e in ELEMENTS] for a in ALPHABET])
        atoms = np.vstack([plain[tokens.codes] + tokens.atoms.sum(1), np.zeros(len(ELEMENTS))])
        self.atoms = torch.tensor(atoms, dtype=torch.float32)
        self.added = torch.tensor(tokens.atoms, dtype=torch.float32)
        letters = [DEFAULT_DICT_AA[ALPHABET[code]] for code in tokens.codes]
        self.letters = torch.tensor([*letters, len(ALPHABET)])
        stem = self.encoder.stem(self.atoms.T[None])[0].T
        self.table = torch.cat([stem, self.encoder.embed(self.letters)], 1).bfloat16()
        self.convolutions = [
            (
                block.conv.weight[:, :, None].bfloat16().to(memory_format=torch.channels_last),
                block.conv.bias.bfloat16(),
            )
            for block in self.encoder.blocks
        ]

    def project(self, rows: Ints) -> torch.Tensor:
        kinds = torch.from_numpy(self.tokens.kinds(rows).T.copy())
        padded = functional.pad(kinds, (0, 4), value=len(self.table) - 1)
        hidden = self.table[padded][:, None].permute(0, 3, 1, 2)
        for weight, bias in self.convolutions:
            hidden = functional.conv2d(functional.pad(hidden, (2, 0)), weight, bias)
            hidden = functional.silu(hidden)
        states = hidden.permute(0, 2, 3, 1)[:, 0].float()
        pooled = self.encoder.pool_norm(torch.cat([states.sum(1), states.amax(1)], 1))
        atoms = self.atoms[kinds]
        whole = [
            atoms.sum(1),
            torch.full((len(rows), 1), kinds.shape[1]),
            atoms[:, -4:].flatten(1),
            atoms[:, :4].flatten(1),
            self.added[kinds[:, 0], N_TERMINAL],
            torch.zeros(len(rows), len(ELEMENTS)),
            self.encoder.residue_counts(self.letters[kinds]),
        ]
        trunk = self.encoder.net(torch.cat([self.encoder.norm(torch.cat(whole, 1)), pooled], 1))
        projected: torch.Tensor = self.model.head.proj(trunk)
        return projected


@torch.inference_mode()
def main(peptide_file: Path, label_file: Path) -> None:
    peptides = peptide_file.read_text(encoding="ascii").split()
    model = load_model(DEFAULT_MODEL, device="cpu").eval()
    tokens = Tokens.from_batch(PeptideBatch.from_proforma(peptides))
    teacher = Teacher(model, tokens)
    projections = np.empty((len(peptides), model.head.rank), dtype=np.float32)
    for rows in equal_length_groups(tokens.batch.lengths, 2048):
        projections[rows] = teacher.project(rows).numpy()
    set_ups = (model.head.embedding * model.head.scale[:, None]).numpy()

    step = len(peptides) // 500
    official = deeplc.predict(peptides[::step], return_matrix=True)[:, 0]
    ours = projections[::step] @ set_ups[0] + model.head.shift[0].item()
    difference = np.median(np.abs(ours - official)) / np.median(np.abs(np.diff(official)))
    print(f"Labels differ from deeplc.predict by {difference:.3%} of its spread")
    if difference > TOLERANCE:
        raise SystemExit("This is not the DeepLC model that the labeller was written for.")

    kept = [name not in TEST_STUDIES for name in model.task_names]
    np.savez(label_file, projections=projections, set_ups=set_ups[kept])


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
