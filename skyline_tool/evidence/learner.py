"""Semi-supervised linear learning that stays sound on a few hundred matches.

The model is logistic regression with a Gaussian prior. The prior expects the main features to
point their usual way and the many similarity measures to matter little, so a small search moves
the weights a little and a large one decides them alone.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from skyline_tool.chemistry.batch import Floats, Ints
from skyline_tool.evidence.fdr import Flags, best_of_each, loosened, target_q_values
from skyline_tool.messages import progress
from skyline_tool.models.folds import group_folds

Matrix = NDArray[np.float32]

ENGINE_SCORE = "engine: score"
EXPECTED_WEIGHTS = {
    ENGINE_SCORE: 1.0,
    "agreement: match evidence": 1.0,
    "agreement: spectral angle": 1.0,
    "annotation: explained intensity": 0.5,
    "annotation: fragment error": -0.5,
    "precursor: mass error": -0.5,
    "time: error": -1.0,
    "mobility: error": -0.5,
}
"""Log odds per standard deviation. Every other weight is expected to be 0."""
PRIOR_SD, SIMILARITY_PRIOR_SD = 0.75, 0.1
WANTED_POSITIVES = 100
LEAST_POSITIVES = 10
_ROUNDS = 5
_SMALL_SEARCH, _MOST_TRAINING_ROWS = 10_000, 200_000
_CLIPPED_AT_SD = 6.0


@dataclass(frozen=True)
class Learned:
    scores: Floats
    """Each from models that saw neither its spectrum nor another of the same peptide."""
    weights: "pd.Series[float]"
    """Per standard deviation of each feature; the mean of the folds."""
    training_fdr: float
    """The loosest threshold that any fold needed."""
    folds: int


@dataclass(frozen=True)
class _Prior:
    mean: Floats
    precision: Floats

    @classmethod
    def of(cls, names: list[str]) -> "_Prior":
        """The last weight is the intercept, which is all but free."""
        sds = [SIMILARITY_PRIOR_SD if name.startswith("similarity") else PRIOR_SD for name in names]
        means = [EXPECTED_WEIGHTS.get(name, 0.0) for name in names]
        return cls(np.array([*means, 0.0]), np.array([*sds, 100.0]) ** -2)


def learn(features: pd.DataFrame, psms: pd.DataFrame, seed: int) -> Learned | None:
    """None if there is too little to learn from."""
    spectrum, group = psms["spectrum_id"].to_numpy(), _fold_groups(psms)
    peptide = psms.groupby(["sequence", "is_decoy"], sort=False).ngroup()
    labels = psms[["is_decoy", "spectrum_id"]].assign(peptide=peptide)
    names, matrix = _standardised(features)
    prior, random = _Prior.of(names), np.random.default_rng(seed)
    # A small search cannot spare a third of its matches, and its result depends on the split.
    folds, splits = (10, 3) if len(matrix) < _SMALL_SEARCH else (3, 1)
    if group.max() + 1 < folds:
        return None
    scores, models, loosest = np.zeros(len(matrix)), [], 0.0
    for _ in range(splits):
        fold_of = group_folds(group, folds, random)
        luck = random.random(spectrum.max() + 1)[spectrum]
        for fold in range(folds):
            held_out = fold_of == fold
            training = ~held_out & (luck * (~held_out).sum() < _MOST_TRAINING_ROWS)
            trained = _train(matrix[training], labels[training], prior)
            if trained is None:
                return None
            weights, threshold = trained
            scores[held_out] += _score(matrix[held_out], weights) / splits
            models.append(weights[:-1])
            loosest = max(loosest, threshold)
            progress("Learning", len(models), folds * splits)
    return Learned(scores, pd.DataFrame(models, columns=names).mean(), loosest, folds)


def _fold_groups(psms: pd.DataFrame) -> Ints:
    """Spectra with one best peptide stay together, or a repeated error would vouch for itself."""
    best = psms.iloc[best_of_each(psms["spectrum_id"].to_numpy(), psms["engine_score"].to_numpy())]
    codes, _ = pd.factorize(best["sequence"].str.replace("I", "L"))
    by_spectrum = pd.Series(codes, index=best["spectrum_id"])
    return psms["spectrum_id"].map(by_spectrum).to_numpy(dtype=np.int64)


def _standardised(features: pd.DataFrame) -> tuple[list[str], Matrix]:
    """The features that vary, and a last column of ones. Labels play no part."""
    names = [name for name in features.columns if features[name].max() > features[name].min()]
    matrix = np.ones((len(features), len(names) + 1), dtype=np.float32)
    for column, name in enumerate(names):
        values = features[name].to_numpy(dtype=np.float64)
        values = np.where(np.isnan(values), np.nanmedian(values), values)
        if name != ENGINE_SCORE:
            values = _without_long_tail(values)
        limit = np.inf if name == ENGINE_SCORE else _CLIPPED_AT_SD
        matrix[:, column] = np.clip((values - values.mean()) / values.std(), -limit, limit)
    return names, matrix


def _without_long_tail(values: Floats) -> Floats:
    """Counts and currents span decades, and a line through them would follow the largest few."""
    median = np.median(values)
    if values.min() >= 0 and 0 < 1.5 * median < values.mean():
        logs: Floats = np.log1p(values / median)
        return logs
    return values


def _score(matrix: Matrix, weights: Floats) -> Floats:
    return (matrix @ weights.astype(np.float32)).astype(np.float64)


def _train(matrix: Matrix, labels: pd.DataFrame, prior: _Prior) -> tuple[Floats, float] | None:
    """Fit confident targets against all decoys, choose them anew, and repeat."""
    is_decoy, spectrum, peptide = (labels[column].to_numpy() for column in labels.columns)
    if not is_decoy.any():
        return None
    weights, previous = prior.mean, np.zeros(len(matrix), dtype=np.bool_)
    for _ in range(_ROUNDS):
        q = target_q_values(_score(matrix, weights), is_decoy, spectrum)
        threshold = loosened(q, WANTED_POSITIVES)
        positive = q <= threshold
        if positive.sum() < LEAST_POSITIVES:
            return None
        if (positive == previous).all():
            break
        used, previous = positive | is_decoy, positive
        # A peptide's repeated spectra are much alike, so together they count as one example.
        shares = 1 / np.bincount(peptide[used])[peptide[used]]
        weights = _fit(matrix[used], positive[used], shares, prior, weights)
    return weights, threshold


def _fit(matrix: Matrix, positive: Flags, shares: Floats, prior: _Prior, weights: Floats) -> Floats:
    """From these weights on. scikit-learn's regression takes no prior mean."""
    from scipy.optimize import minimize
    from scipy.special import expit

    signs = np.where(positive, 1.0, -1.0)

    def loss(trial: Floats) -> tuple[float, Floats]:
        scores, away = _score(matrix, trial), trial - prior.mean
        misfit = shares @ np.logaddexp(0, -signs * scores) + prior.precision @ away**2 / 2
        slope = (shares * (expit(scores) - positive)).astype(np.float32) @ matrix
        return float(misfit), slope + prior.precision * away

    def curvature(trial: Floats) -> Floats:
        chance = expit(_score(matrix, trial))
        scaled = matrix * np.sqrt(shares * chance * (1 - chance)).astype(np.float32)[:, None]
        return np.asarray(scaled.T @ scaled + np.diag(prior.precision))

    options = {"gtol": 0.0005 * np.sqrt(len(matrix)), "initial_trust_radius": 3, "maxiter": 50}
    found = minimize(loss, weights, jac=True, hess=curvature, method="trust-exact", options=options)
    return np.asarray(found.x)
