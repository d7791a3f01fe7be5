import numpy as np
import pandas as pd
import pytest
from pyteomics import mass
from scipy import spatial, stats

from skyline_tool.chemistry.spectra import Spectra
from skyline_tool.evidence.peak_matching import (
    ION_TRAP,
    NO_PEAK,
    PeakLists,
    Tolerance,
    estimate_tolerance,
)
from skyline_tool.evidence.similarity import similarity_family
from skyline_tool.evidence.spectrum_features import spectrum_features
from skyline_tool.messages import InputError
from skyline_tool.models.fragments import load_fragment_model


def spectra_of(*peak_lists):
    peaks = np.concatenate([np.array(sorted(one)).reshape(-1, 2) for one in peak_lists])
    offsets = np.cumsum([0, *map(len, peak_lists)])
    return Spectra(pd.DataFrame(), offsets, peaks[:, 0], peaks[:, 1].astype(np.float32))


def y_ions(peptide):
    return np.array([mass.fast_mass(peptide[-n:], "y", 1) for n in range(1, len(peptide))])


def test_the_family_has_71_measures_that_agree_with_scipy():
    random = np.random.default_rng(0)
    seen, expected = random.random((2, 4, 2, 9)) / 20
    seen[seen < 0.02] = 0
    family = similarity_family(seen, expected)
    assert len(family) == 71
    for row in range(4):
        a, b = seen[row].ravel(), expected[row].ravel()
        log_a, log_b = np.log2(seen[row, 1] + 0.001), np.log2(expected[row, 1] + 0.001)
        assert family["Spearman"][row] == pytest.approx(stats.spearmanr(a, b)[0])
        assert family["cosine"][row] == pytest.approx(1 - spatial.distance.cosine(a, b))
        assert family["log Pearson y"][row] == pytest.approx(stats.pearsonr(log_a, log_b)[0])
        assert family["log difference max y"][row] == pytest.approx(np.abs(log_a - log_b).max())


def test_an_undefined_measure_is_zero():
    family = similarity_family(np.zeros((1, 2, 7)), np.random.default_rng(0).random((1, 2, 7)))
    assert [family[name][0] for name in ("Spearman", "log Pearson", "cosine b")] == [0, 0, 0]


def test_matching_finds_what_a_full_search_finds():
    random = np.random.default_rng(1)
    lists = [random.uniform([100, 1], [130, 9], (n, 2)).tolist() for n in (40, 0, 25)]
    peaks, wanted = PeakLists(spectra_of(*lists), np.array([2, 1, 0])), random.uniform(99, 131, 60)
    found = peaks.strongest(np.tile([*wanted, np.nan], (3, 1)), ION_TRAP)
    for row, own in enumerate(reversed(lists)):
        expected = [max((i for m, i in own if abs(m - mz) <= 0.5), default=0) for mz in wanted]
        assert peaks.intensity[found[row, :-1]] == pytest.approx(expected)
    assert (found[:, -1] == NO_PEAK).all()


@pytest.mark.parametrize(("ppm", "shift", "daltons"), [(2, 0, 0), (12, 20, 0), (0, 0, 0.15)])
def test_the_tolerance_follows_the_instrument(ppm, shift, daltons):
    random, ions = np.random.default_rng(2), y_ions("LGEYGFQNALIVR")
    lists = [
        [(mz * (1 + random.normal(shift, ppm) / 1e6) + random.normal(0, daltons), 1) for mz in ions]
        for _ in range(40)
    ]
    found = estimate_tolerance(["LGEYGFQNALIVR"] * 40, PeakLists(spectra_of(*lists), np.arange(40)))
    if daltons:
        assert found == ION_TRAP
    else:
        assert found.ppm == pytest.approx(max(4 * ppm, 15), rel=0.2)
        assert found.shift_ppm == pytest.approx(shift, abs=2)


@pytest.mark.parametrize("text", ["20", "0ppm", "-1Da", "5Da", "nanppm"])
def test_a_tolerance_needs_a_sensible_size_and_a_unit(text):
    with pytest.raises(InputError, match="20ppm"):
        Tolerance.parse(text)


def test_a_predicted_spectrum_fits_its_own_peptide_and_no_other():
    predict, peptides = load_fragment_model().predict, ["LGEYGFQNALIVR", "VILANQFGYEGLR", "AK"]
    spectra = spectra_of(predict(peptides[:1], [2])[["mz", "intensity"]].to_numpy().tolist(), [])
    psms = pd.DataFrame({"peptide": peptides, "sequence": peptides, "charge": 2})
    features = spectrum_features(psms.assign(spectrum=[0, 0, 1]), spectra, predict, Tolerance(1))
    assert features.loc[0, "agreement: spectral angle"] > 0.99
    assert features.loc[0, "annotation: explained intensity"] == pytest.approx(1)
    assert features.loc[0, "annotation: longest y run"] ** 2 == pytest.approx(12)
    assert features.loc[1, "agreement: spectral angle"] < 0.3
    assert np.isfinite(features.to_numpy()).all()
