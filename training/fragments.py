"""Train the shipped fragment model: `python -m training.fragments`.

One output learns from every source, each within the bounds of what that source reports. Beside
it each source has an output of its own, which absorbs its instrument's and software's habits.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from skyline_tool.chemistry.batch import Floats, Ints, PeptideBatch
from skyline_tool.models.files import SHIPPED, ModelFile
from skyline_tool.models.fragments.metrics import compare_spectra
from skyline_tool.models.fragments.model import FragmentModel
from skyline_tool.models.fragments.spectra import FLOOR, IONS
from skyline_tool.models.network.tokens import Tokens
from training import invented_peptides as invented
from training.fragment_data import bounds, model_labelled_spectra, read_spectra
from training.layers import Trunk, exported
from training.optimising import endless_groups, optimise
from training.runs import SEED, familiar_modifications, options


@dataclass(frozen=True)
class Source:
    files: tuple[str, ...]
    """Empty for the spectra that MS2PIP labels."""
    kind: str
    chance: float
    """Of being taken in each pass."""
    weight: float
    """In the loss of the common output."""
    shipped_habits: float = 0
    """The share of this source's own habits that the shipped model adds to the common output."""


SOURCES = (
    Source((), "complete", 0.3, 1.0),
    Source(("rpe1_phospho_dda",), "library", 1.0, 1.0),
    Source(("rpe1_phospho_dia", "dilution_phospho_dia"), "library", 0.7, 1.0),
    Source(("u2os_phospho_dia",), "library", 0.7, 1.0),
    Source(("hela_low_input",), "one_charge", 0.8, 1.0),
    Source(("milk_velos",), "complete", 0.8, 1.0, shipped_habits=0.4),
    Source(("hla_ra957_dia",), "complete", 1.0, 1.0),
    Source(("bsa_trap_cid",), "complete", 0.5, 0.0),
)
VALIDATION = ("pepnet_examples", "cell_lines_velos")
EMBEDDING, WIDTH, DILATIONS, BOND, MAX_CHARGE = 32, 128, [1, 2, 4, 1, 2], 160, 6
STEPS, RATE, GROUPS, DECAY = 4000, 0.004, 2, 0.1


class Network(Trunk):
    def __init__(self) -> None:
        super().__init__(EMBEDDING, WIDTH, DILATIONS)
        self.charges = nn.Parameter(0.1 * torch.randn(MAX_CHARGE, WIDTH))
        self.bond = nn.Linear(WIDTH, BOND)
        self.ions = nn.Linear(BOND, len(IONS))
        self.habits = nn.Linear(BOND, len(IONS) * len(SOURCES))
        nn.init.zeros_(self.habits.weight)

    def forward(self, embedded: Tensor, charges: Tensor) -> tuple[Tensor, Tensor]:
        """Log intensities of the common output, and each source's departure from them."""
        hidden = self.bond(self.states(embedded, self.charges[charges - 1])[:-1]).relu()
        habits = self.habits(hidden).float().unflatten(2, (len(SOURCES), len(IONS)))
        return self.ions(hidden).float(), habits


@dataclass(frozen=True)
class Examples:
    tokens: Tokens
    charges: Ints
    source: Ints
    low: Floats
    high: Floats
    modifications: list[str]


def read_examples(data: Path, cache: Path) -> Examples:
    parts = [(0, model_labelled_spectra(data, cache))] + [
        (number, read_spectra(data / f"fragments/train/{name}.parquet"))
        for number, source in enumerate(SOURCES)
        for name in source.files
    ]
    limits = [bounds(spectra, SOURCES[number].kind) for number, spectra in parts]
    peptides = [peptide for _, spectra in parts for peptide in spectra.peptides]
    measured = PeptideBatch.from_proforma(peptides[len(parts[0][1].peptides) :])
    return Examples(
        Tokens.from_batch(PeptideBatch.from_proforma(peptides)),
        np.concatenate([spectra.charges for _, spectra in parts]).clip(1, MAX_CHARGE),
        np.concatenate([np.full(len(spectra.charges), number) for number, spectra in parts]),
        np.concatenate([one.low for one in limits], dtype=np.float32),
        np.concatenate([one.high for one in limits], dtype=np.float32),
        sorted(familiar_modifications(measured) + invented.TAGS),
    )


def misfit(logits: Tensor, low: Tensor, high: Tensor) -> Tensor:
    """Per spectrum: how far the predicted shares lie outside their bounds, on a log scale."""
    known, exact = ~low.isnan(), low == high
    low, high = low.nan_to_num(), high.nan_to_num()
    linear = (logits - logits.detach().amax((0, 2), keepdim=True)).exp()
    shares = linear / ((linear * exact).sum((0, 2), keepdim=True) + 1e-9)
    logs = (shares + FLOOR).log()
    outside = (logs - logs.detach().clamp((low + FLOOR).log(), (high + FLOOR).log())) * known
    return (outside.square().sum((0, 2)) / len(logits) + 0.05).sqrt()


def train(examples: Examples, data: Path, output: Path) -> None:
    """Every report also saves the model as it is by then."""
    torch.manual_seed(SEED)
    network, tokens = Network(), examples.tokens
    features = torch.from_numpy(tokens.features())
    chances = np.array([source.chance for source in SOURCES])[examples.source]
    weights = torch.tensor([source.weight for source in SOURCES])
    groups = endless_groups(tokens.batch.lengths, chances, np.random.default_rng(SEED))
    validation = {
        name: read_spectra(data / f"fragments/train/{name}.parquet") for name in VALIDATION
    }

    def next_loss() -> Tensor:
        rows = next(groups)
        kinds, charges, source = map(
            torch.from_numpy, (tokens.kinds(rows), examples.charges[rows], examples.source[rows])
        )
        bonds = tokens.residues(rows)[:-1]
        limits = torch.from_numpy(examples.low[bonds]), torch.from_numpy(examples.high[bonds])
        common, habits = network(network.embedded(features, kinds), charges)
        own = common + habits[:, torch.arange(len(rows)), source]
        return (misfit(own, *limits) + weights[source] * misfit(common, *limits)).sum() / 400

    def report() -> str:
        model = FragmentModel(model_file(network, examples))
        output.write_bytes(model.file.to_bytes())
        return ", ".join(
            f"{name} r {compare_spectra(spectra, model.like(spectra))['r'].median():.4f}"
            for name, spectra in validation.items()
        )

    hidden = ("stem", "taps", "context", "bond")
    optimise(
        network,
        hidden,
        next_loss,
        report,
        steps=STEPS,
        groups_per_step=GROUPS,
        rate=RATE,
        decay=DECAY,
    )


def model_file(network: Network, examples: Examples) -> ModelFile:
    arrays = exported(network)
    shares = np.array([source.shipped_habits for source in SOURCES])
    for part in ("weight", "bias"):
        habits, common = arrays.pop(f"habits.{part}"), arrays[f"ions.{part}"]
        common += shares @ habits.reshape(*common.shape[:-1], len(SOURCES), len(IONS))
    meta = {
        "dilations": DILATIONS,
        "lengths": [invented.SHORTEST, invented.LONGEST],
        "modifications": examples.modifications,
    }
    return ModelFile("fragments", meta, arrays)


def main() -> None:
    chosen = options(__doc__, SHIPPED / "fragments.skymodel")
    examples = read_examples(chosen.data, chosen.cache)
    train(examples, chosen.data, chosen.output)


if __name__ == "__main__":
    main()
