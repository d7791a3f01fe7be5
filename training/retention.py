"""Train the shipped retention model: `python -m training.retention`.

The network learns measured times, each study on a scale of its own, and the principal components
of DeepLC's predictions for thousands of LC set-ups. Calibration later mixes those components.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import torch
from torch import Tensor, nn

from skyline_tool.chemistry.batch import Ints, PeptideBatch
from skyline_tool.models.files import SHIPPED, ModelFile
from skyline_tool.models.network.tokens import Singles, Tokens, equal_length_groups
from skyline_tool.models.retention.model import POOL_SCALE, load_retention_model
from training import invented_peptides as invented
from training.layers import SumAndMaximum, Trunk, exported
from training.optimising import endless_groups, optimise
from training.runs import SEED, familiar_modifications, label_once, options

# The first is on the iRT scale. The mouse and U2OS studies are kept back to choose designs on.
STUDIES = (
    "pan_human",
    "proteometools_irt",
    "proteometools_minutes",
    "proteometools_ptm",
    "rpe1_phospho",
    "hla_timstof",
)
INVENTED, CHECKED = 2_400_000, 5000
COMPONENTS = 48
EMBEDDING, WIDTH, DILATIONS, POOLED, DENSE = 24, 96, [1, 2, 3], 192, (384, 256)
GROUPS, DECAY = 2, 0.03
ROUNDS = ((14_000, 0.003), (12_000, 0.0018))
"""Steps and learning rate. Each round starts from the model that the one before saved."""
MEASURED_WEIGHT = 0.7
TAUGHT = [*invented.TAGS, "N UNIMOD:7", "Q UNIMOD:7", "Q UNIMOD:28", "E UNIMOD:27"]
"""Not in the measured data, but so common in searches that DeepLC's labels are trusted."""
KNOTS = torch.linspace(-2, 2, 13)
ABSURD = 30
"""DeepLC now and then answers thousands of minutes. Such labels lie this many deviations out."""


class Network(Trunk):
    def __init__(self) -> None:
        super().__init__(EMBEDDING, WIDTH, DILATIONS)
        self.widen = nn.Linear(WIDTH, POOLED)
        sizes = (2 * POOLED + 2 * WIDTH, *DENSE)
        self.dense = nn.ModuleList(map(nn.Linear, sizes[:-1], sizes[1:]))
        self.components = nn.Linear(DENSE[-1], COMPONENTS)
        self.studies = nn.Linear(DENSE[-1], len(STUDIES))
        self.bends = nn.Parameter(torch.zeros(len(STUDIES), len(KNOTS)))

    def forward(self, embedded: Tensor) -> tuple[Tensor, Tensor]:
        states = self.states(embedded)
        total, highest = SumAndMaximum.apply(self.widen(states))  # type: ignore[no-untyped-call]
        ends = states.index_select(0, torch.tensor([0, len(states) - 1]))
        hidden = torch.cat([total * POOL_SCALE, highest, *ends], dim=1)
        for layer in self.dense:
            hidden = nn.functional.silu(layer(hidden))
        with torch.autocast("cpu", enabled=False):
            components, straight = self.components(hidden.float()), self.studies(hidden.float())
            # Every gradient but the first may bend, so that the network need not learn its shape.
            bent = ((straight[..., None] - KNOTS).relu() * self.bends).sum(2)
            return components, straight + bent * (torch.arange(len(STUDIES)) > 0)


def principal_components(projections: Singles, set_ups: Singles) -> tuple[Singles, Ints]:
    """The first has unit variance; the others are as large as they are in a typical set-up.

    Also returns the rows that are not absurd.
    """
    sane = np.arange(len(projections))
    for _ in range(4):
        sample = projections[sane[::10]].astype(np.float64)
        values, vectors = np.linalg.eigh(np.cov(sample.T))
        whitened = ((projections - sample.mean(0)) @ (vectors / np.sqrt(values))).astype(np.float32)
        sane = np.flatnonzero(np.linalg.norm(whitened, axis=1) < ABSURD)
    read_outs = set_ups @ (vectors * np.sqrt(values))
    read_outs /= np.linalg.norm(read_outs, axis=1, keepdims=True)
    _, sizes, axes = np.linalg.svd(read_outs, full_matrices=False)
    axes[0] *= np.sign((read_outs @ axes[0]).mean())
    return whitened[sane] @ (axes.T * sizes / sizes[0])[:, :COMPONENTS].astype(np.float32), sane


@dataclass(frozen=True)
class Examples:
    """Model-labelled peptides first, then measured ones."""

    tokens: Tokens
    components: Tensor
    times: Tensor
    """Standardised within each study; NaN for a model-labelled peptide."""
    study: Tensor
    irt_mean: float
    irt_spread: float
    modifications: list[str]


def read_examples(data: Path, cache: Path) -> Examples:
    def invent() -> str:
        rng = np.random.default_rng(SEED)
        recipes = invented.LABELLING + invented.EVERYDAY + invented.RARE
        return "\n".join(
            invented.modify(invented.draw_sequences(data, INVENTED, rng), recipes, rng)
        )

    peptide_file, label_file = cache / "retention_peptides.txt", cache / "retention_labels.npz"
    label_once("deeplc", peptide_file, label_file, invent)
    with np.load(label_file) as labels:
        components, sane = principal_components(labels["projections"], labels["set_ups"])
    labelled = np.array(peptide_file.read_text(encoding="ascii").split(), dtype=object)[sane]
    tables = [pd.read_csv(data / f"retention/train/{name}.tsv.gz", sep="\t") for name in STUDIES]
    measured = pd.concat(
        table.assign(study=study, rt=(table["rt"] - table["rt"].mean()) / table["rt"].std())
        for study, table in enumerate(tables)
    )
    return Examples(
        Tokens.from_batch(PeptideBatch.from_proforma([*labelled, *measured["peptide"].tolist()])),
        torch.from_numpy(components),
        torch.tensor(np.append(np.full(len(labelled), np.nan), measured["rt"])).float(),
        torch.tensor(np.append(np.zeros(len(labelled), dtype=np.int64), measured["study"])),
        float(tables[0]["rt"].mean()),
        float(tables[0]["rt"].std()),
        sorted(familiar_modifications(PeptideBatch.from_proforma(measured["peptide"])) + TAUGHT),
    )


def resume(network: Network, path: Path, examples: Examples) -> None:
    """A model file keeps only the first study's output, so every study starts from that."""
    arrays = dict(load_retention_model(path).weights)
    weight, bias = arrays.pop("irt.weight"), arrays.pop("irt.bias") - examples.irt_mean
    for name, array in (("studies.weight", weight), ("studies.bias", bias)):
        arrays[name] = np.repeat(array / examples.irt_spread, len(STUDIES), axis=-1).astype("f")
    state = {name: one.T if name.endswith(".weight") else one for name, one in arrays.items()}
    network.load_state_dict({name: torch.tensor(one) for name, one in state.items()}, strict=False)


def train(examples: Examples, round_number: int, output: Path) -> None:
    """Every report also saves the model as it is by then."""
    torch.manual_seed(SEED)
    rng, network, tokens = np.random.default_rng(SEED), Network(), examples.tokens
    steps, rate = ROUNDS[round_number]
    if round_number:
        resume(network, output, examples)
    features, lengths = torch.from_numpy(tokens.features()), tokens.batch.lengths
    checked = rng.choice(len(examples.components), CHECKED, replace=False)
    chances = np.ones(len(lengths))
    chances[checked] = 0
    groups = endless_groups(lengths, chances, rng.spawn(1)[0] if round_number else rng)

    def errors(rows: Ints) -> tuple[Tensor, Tensor]:
        """Of the model-labelled rows' components, and of the measured rows' times."""
        components, times = network(
            network.embedded(features, torch.from_numpy(tokens.kinds(rows)))
        )
        index = torch.from_numpy(rows)
        labelled = index < len(examples.components)
        own = times.gather(1, examples.study[index, None])[:, 0]
        return (
            components[labelled] - examples.components[index[labelled]],
            own[~labelled] - examples.times[index[~labelled]],
        )

    def next_loss() -> Tensor:
        components, times = errors(next(groups))
        loss: Tensor = components.norm(dim=1).sum() + MEASURED_WEIGHT * times.abs().sum()
        return loss / 200

    @torch.no_grad()
    def report() -> str:
        output.write_bytes(model_file(network, examples).to_bytes())
        with torch.autocast("cpu", torch.bfloat16):
            parts = equal_length_groups(lengths[checked], 4096)
            found = torch.cat([errors(checked[rows])[0] for rows in parts])
        first, whole = found[:, 0].abs().mean(), found.norm(dim=1).mean()
        return f"unseen labels: first component off by {first:.4f}, all by {whole:.4f}"

    hidden = ("stem", "taps", "context", "widen", "dense")
    optimise(
        network,
        hidden,
        next_loss,
        report,
        steps=steps,
        groups_per_step=GROUPS,
        rate=rate,
        decay=DECAY,
    )


def model_file(network: Network, examples: Examples) -> ModelFile:
    arrays = exported(network)
    del arrays["bends"]
    weight, bias = arrays.pop("studies.weight"), arrays.pop("studies.bias")
    arrays["irt.weight"] = weight[:, :1] * np.float16(examples.irt_spread)
    arrays["irt.bias"] = bias[:1] * np.float16(examples.irt_spread) + np.float16(examples.irt_mean)
    meta = {
        "dilations": DILATIONS,
        "dense_layers": len(DENSE),
        "lengths": [invented.SHORTEST, invented.LONGEST],
        "modifications": examples.modifications,
    }
    return ModelFile("retention", meta, arrays)


def main() -> None:
    chosen = options(__doc__, SHIPPED / "retention.skymodel")
    examples = read_examples(chosen.data, chosen.cache)
    for round_number in range(len(ROUNDS)):
        train(examples, round_number, chosen.output)


if __name__ == "__main__":
    main()
