"""How alike two intensity patterns are. Every function compares the rows of two matrices."""

import numpy as np

from skyline_tool.chemistry.batch import Floats

_FLOOR = 0.001
_ION_SETS = {"": slice(None), " b": slice(0, 1), " y": slice(1, 2)}


def ratio(top: Floats, bottom: Floats) -> Floats:
    """Zero where it is undefined."""
    quotient: Floats = np.divide(top, bottom, out=np.zeros(top.shape), where=bottom > 1e-30)
    return quotient


def cosine(first: Floats, second: Floats) -> Floats:
    lengths = np.sqrt((first * first).sum(axis=1) * (second * second).sum(axis=1))
    return ratio((first * second).sum(axis=1), lengths).clip(-1, 1)


def contrast_angle(first: Floats, second: Floats) -> Floats:
    """The normalised spectral contrast angle: 1 for the same pattern, 0 for nothing shared."""
    angle: Floats = 1 - 2 * np.arccos(cosine(first, second)) / np.pi
    return angle


def pearson(first: Floats, second: Floats) -> Floats:
    # Without the first shift, rounding would give a constant row a direction.
    first, second = first - first[:, :1], second - second[:, :1]
    return cosine(first - first.mean(axis=1)[:, None], second - second.mean(axis=1)[:, None])


def _ranks(values: Floats) -> Floats:
    """Ties share their mean rank. Rows are short, so comparing all pairs is quickest."""
    below = (values[:, :, None] > values[:, None, :]).view(np.int8)
    ranks: Floats = (below.sum(axis=2, dtype=np.int16) - below.sum(axis=1, dtype=np.int16)) / 2
    return ranks


def similarity_family(observed: Floats, predicted: Floats) -> dict[str, Floats]:
    """MS2Rescore's 71 measures.

    Both arrays are (match, series b and y, ordinal) and hold shares of the total ion current.
    """
    features = {}
    for suffix, series in _ION_SETS.items():
        seen, expected = (side[:, series].reshape(len(side), -1) for side in (observed, predicted))
        features[f"Spearman{suffix}"] = pearson(_ranks(seen), _ranks(expected))
        logs = np.log2(seen + _FLOOR), np.log2(expected + _FLOOR)
        for space, pair in (("", (seen, expected)), ("log ", logs)):
            features |= {f"{space}{name}{suffix}": one for name, one in _measures(*pair).items()}
    gaps = np.abs(observed - predicted)
    for name, extreme in (("least", gaps.min(axis=2)), ("greatest", -gaps.max(axis=2))):
        features[f"{name} difference is y"] = (extreme[:, 1] < extreme[:, 0]).astype(np.float64)
    return features


def _measures(seen: Floats, expected: Floats) -> dict[str, Floats]:
    gaps = np.abs(seen - expected)
    quantiles = np.quantile(gaps, [0, 0.25, 0.5, 0.75, 1], axis=1)
    names = (f"difference {name}" for name in ("min", "Q1", "median", "Q3", "max"))
    return dict(zip(names, quantiles, strict=True)) | {
        "Pearson": pearson(seen, expected),
        "cosine": cosine(seen, expected),
        "dot product": (seen * expected).sum(axis=1),
        "squared error": (gaps * gaps).mean(axis=1),
        "difference mean": gaps.mean(axis=1),
        "difference SD": gaps.std(axis=1),
    }
