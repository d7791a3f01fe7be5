"""The training loop of both networks: Muon for the hidden matrices and Adam for the rest."""

import os
import time
from collections.abc import Callable, Iterator

import numpy as np
import torch
from torch import Tensor, nn

from skyline_tool.chemistry.batch import Ints
from skyline_tool.models.network.tokens import equal_length_groups

GROUP_RESIDUES = 6144
WARM_UP_STEPS, FALLING_SHARE, REPORT_STEPS = 100, 0.7, 250


def endless_groups(lengths: Ints, chances: np.ndarray, rng: np.random.Generator) -> Iterator[Ints]:
    """Shuffled groups of equally long peptides. Each pass takes a row with its chance."""
    while True:
        rows = rng.permutation(np.flatnonzero(rng.random(len(lengths)) < chances))
        groups = list(equal_length_groups(lengths[rows], GROUP_RESIDUES))
        for index in rng.permutation(len(groups)):
            group = rows[groups[index]]
            # Each new shape costs a new kernel, so only full groups are used.
            if len(group) == GROUP_RESIDUES // lengths[group[0]]:
                yield group


def _schedule(step: int, steps: int) -> float:
    return min(step / WARM_UP_STEPS, 1, (1 - step / steps) / FALLING_SHARE)


def optimise(
    network: nn.Module,
    hidden: tuple[str, ...],
    next_loss: Callable[[], Tensor],
    report: Callable[[], str],
    *,
    steps: int,
    groups_per_step: int,
    rate: float,
    decay: float,
) -> None:
    """`hidden` holds the prefixes of the matrices for Muon."""
    # Every peptide length has kernels of its own, which must not push each other out.
    os.environ |= dict.fromkeys(["ONEDNN_PRIMITIVE_CACHE_CAPACITY", "LRU_CACHE_CAPACITY"], "8192")
    named = dict(network.named_parameters())
    matrices = {name for name, one in named.items() if name.startswith(hidden) and one.ndim == 2}
    optimisers = [
        torch.optim.Muon(
            [one for name, one in named.items() if name in matrices],
            weight_decay=decay,
            adjust_lr_fn="match_rms_adamw",
        ),
        torch.optim.Adam(
            [one for name, one in named.items() if name not in matrices],
            betas=(0.9, 0.99),
            fused=True,
        ),
    ]
    began, recent = time.process_time(), 0.0
    for step in range(1, steps + 1):
        with torch.autocast("cpu", torch.bfloat16):
            for _ in range(groups_per_step):
                loss = next_loss()
                loss.backward()  # type: ignore[no-untyped-call]
                recent += loss.item()
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = rate * _schedule(step, steps)
            optimiser.step()
            optimiser.zero_grad()
        if step % REPORT_STEPS == 0 or step == steps:
            mean = recent / ((step - 1) % REPORT_STEPS + 1) / groups_per_step
            seconds, recent = time.process_time() - began, 0.0
            print(f"step {step}, {seconds:.0f} s, loss {mean:.4f}, {report()}", flush=True)
