"""A simulated shotgun run and its search, in which every match is known to be right or wrong.

A spectrum is a noisy, incomplete copy of its peptide's predicted ions among random peaks. It also
has a rival: a wrong peptide that fits some peaks by chance, or a near copy of the right one. The
engine reports whichever scores higher. A coin makes each rival a target or a decoy.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from skyline_tool.chemistry.batch import Floats, Ints, PeptideBatch
from skyline_tool.chemistry.elements import PROTON
from skyline_tool.models.fragments import load_fragment_model
from skyline_tool.models.retention import load_retention_model

_LETTERS = list("AAADDEEEFGGGHIILLLLMNPPQQSSSTTVVVWY")
_SPECTRA_AT_ONCE = 5000


@dataclass(frozen=True)
class Scenario:
    spectra: int = 1500
    in_database: float = 0.5
    """The share of the spectra whose peptide the engine can find."""
    near_copies: float = 0.01
    """The share of the rivals that differ from the right peptide by one moved residue."""
    spectra_per_peptide: float = 1.5
    ln_abundance: float = 2.5
    """Of the strongest ion, in units of the detection limit."""
    intensity_noise: float = 0.8
    """The SD of the prediction's error in ln intensity."""
    time_noise: float = 1.5
    fragment_ppm: float = 5.0
    noise_peaks: int = 60


def simulate(folder: Path, run: str, scenario: Scenario, seed: int) -> pd.DataFrame:
    """Write `<run>.mgf` and `<run>.pin`. The result has each `scan`, and whether it `is_right`."""
    random = np.random.default_rng(seed)
    pool = _peptides(round(scenario.spectra / scenario.spectra_per_peptide), scenario, random)
    drawn = pool.iloc[random.integers(len(pool), size=scenario.spectra)]
    drawn = drawn.assign(rt=drawn["rt"] + random.exponential(0.1, len(drawn))).sort_values("rt")
    drawn = drawn.assign(scan=np.arange(len(drawn)) * 2 + 2)
    searches = []
    with (folder / f"{run}.mgf").open("w", encoding="ascii") as mgf:
        for start in range(0, len(drawn), _SPECTRA_AT_ONCE):
            part = drawn.iloc[start : start + _SPECTRA_AT_ONCE].reset_index(drop=True)
            peaks, search = _acquire(part, scenario, random)
            mgf.write(_mgf(run, search, peaks))
            searches.append(search)
    search = pd.concat(searches, ignore_index=True)
    _pin(run, search, random).to_csv(folder / f"{run}.pin", sep="\t", index=False)
    return search[["scan", "is_right"]]


def _peptides(count: int, scenario: Scenario, random: np.random.Generator) -> pd.DataFrame:
    def sequence() -> str:
        body = random.choice(_LETTERS, 6 + random.poisson(5))
        return "".join(body) + "KR"[random.integers(2)]

    def near_copy(text: str) -> str:
        start = random.integers(len(text) - 5)
        return text[:start] + text[start + 1 : start + 4] + text[start] + text[start + 4 :]

    peptides = [sequence() for _ in range(count)]
    is_near = random.random(count) < scenario.near_copies
    irt = load_retention_model().predict(peptides)
    curve = 5 + 55 / (1 + np.exp(-(irt - np.median(irt)) / (1.5 * irt.std())))
    return pd.DataFrame(
        {
            "peptide": peptides,
            "rival": [
                near_copy(p) if n else sequence() for p, n in zip(peptides, is_near, strict=True)
            ],
            "is_near": is_near,
            "rival_is_decoy": random.random(count) < 0.5,
            "in_database": random.random(count) < scenario.in_database,
            "charge": random.choice([2, 3], count, p=[0.7, 0.3]),
            "rt": np.abs(curve + scenario.time_noise * random.standard_t(4, count)),
        }
    )


def _acquire(
    spectra: pd.DataFrame, scenario: Scenario, random: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The peaks (`precursor`, `mz`, `intensity`), and the engine's answer for each spectrum."""
    count, model = len(spectra), load_fragment_model()

    def noise(size: int) -> Floats:
        return 1 + random.lognormal(0, 1, size)

    own = model.predict(spectra["peptide"], spectra["charge"])
    abundance = random.lognormal(scenario.ln_abundance, 0.9, count)[own["precursor"]]
    own["intensity"] *= abundance * random.lognormal(0, scenario.intensity_noise, len(own))
    own = own[(own["intensity"] > 1) & (random.random(len(own)) < 0.9)]
    own["mz"] *= 1 + random.normal(0, scenario.fragment_ppm / 1e6, len(own))
    rival = model.predict(spectra["rival"], spectra["charge"])
    rival = rival[rival["ion_charge"] == 1]
    rate = random.gamma(12, 0.25, count) / np.bincount(rival["precursor"], minlength=count)
    # Low ions are shared by many peptides, and so are matched by chance more often.
    lucky = rate[rival["precursor"]] * np.where(rival["ordinal"] <= 2, 2.5, 0.7)
    chance = rival[random.random(len(rival)) < lucky].assign(intensity=lambda t: noise(len(t)))
    chance["mz"] *= 1 + random.normal(0, 2 * scenario.fragment_ppm / 1e6, len(chance))
    owners = np.repeat(np.arange(count), random.poisson(scenario.noise_peaks, count))
    background = {"mz": random.uniform(110, 1400, len(owners)), "intensity": noise(len(owners))}
    parts = [own, chance, pd.DataFrame({"precursor": owners} | background)]
    peaks = pd.concat([part[["precursor", "mz", "intensity"]] for part in parts])
    kept = spectra["is_near"].to_numpy()[own["precursor"]] & (random.random(len(own)) < 0.6)
    matches = own[own["ion_charge"] == 1], pd.concat([chance, own[kept]])
    return peaks.sort_values(["precursor", "mz"]), _search(spectra, *matches, random=random)


def _search(
    spectra: pd.DataFrame, own: pd.DataFrame, rival: pd.DataFrame, random: np.random.Generator
) -> pd.DataFrame:
    def score(ions: pd.DataFrame) -> Floats:
        total = np.bincount(ions["precursor"], 1 + np.log(ions["intensity"]) / 4, len(spectra))
        noisy: Floats = total + random.normal(0, 1.2, len(spectra))
        return noisy

    def matched(ions: pd.DataFrame) -> Ints:
        return np.bincount(ions["precursor"], minlength=len(spectra))

    right, wrong = np.where(spectra["in_database"], score(own), -np.inf), score(rival)
    is_right = right > wrong
    best = np.maximum(right, wrong)
    second = np.maximum(np.minimum(right, wrong), wrong - random.exponential(1, len(spectra)))
    peptide = spectra["peptide"].where(is_right, spectra["rival"])
    mass = PeptideBatch.from_proforma(peptide).masses
    honest = is_right | spectra["is_near"]
    ppm = np.where(honest, random.normal(1, 2.5, len(mass)), random.uniform(-20, 20, len(mass)))
    return spectra.assign(
        is_right=is_right,
        peptide=peptide,
        score=best,
        delta=best - second,
        ions=np.where(is_right, matched(own), matched(rival)),
        mass=mass,
        observed=mass * (1 + ppm / 1e6),
    )


def _mgf(run: str, search: pd.DataFrame, peaks: pd.DataFrame) -> str:
    pairs = zip(peaks["mz"].tolist(), (100 * peaks["intensity"]).tolist(), strict=True)
    lines = [f"{mz:.4f} {intensity:.1f}\n" for mz, intensity in pairs]
    bounds = np.searchsorted(peaks["precursor"], np.arange(len(search) + 1))
    rows = search[["scan", "charge", "rt", "observed"]].itertuples()
    return "".join(
        f"BEGIN IONS\nTITLE={run}.{scan}.{scan}.{charge} scan={scan}\nRTINSECONDS={rt * 60:.2f}\n"
        f"PEPMASS={mass / charge + PROTON:.5f}\nCHARGE={charge}+\n"
        f"{''.join(lines[bounds[row] : bounds[row + 1]])}END IONS\n"
        for row, scan, charge, rt, mass in rows
    )


def _pin(run: str, search: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    is_decoy, length = ~search["is_right"] & search["rival_is_decoy"], search["peptide"].str.len()
    table = {
        "SpecId": [
            f"{run}_{n}_{z}_1" for n, z in zip(search["scan"], search["charge"], strict=True)
        ],
        "Label": np.where(is_decoy, -1, 1),
        "ScanNr": search["scan"],
        "ExpMass": search["observed"] + PROTON,
        "CalcMass": search["mass"] + PROTON,
        "hyperscore": search["score"],
        "delta": search["delta"],
        "IonFrac": search["ions"] / (2 * length - 2),
        "PepLen": length,
        **{f"noise{n}": random.normal(size=len(search)) for n in range(6)},
        "Peptide": "K." + search["peptide"] + ".A",
        "Proteins": np.where(is_decoy, "DECOY_", "") + ("P" + search["peptide"].str[:2]),
    }
    return pd.DataFrame(table).round(5)
