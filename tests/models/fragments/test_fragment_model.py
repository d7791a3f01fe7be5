import numpy as np
import pandas as pd
import pytest
from pyteomics import mass
from scipy.optimize import approx_fprime
from scipy.stats import pearsonr

from benchmarks import predictors_accuracy
from skyline_tool.messages import InputError
from skyline_tool.models.fragments import load_fragment_model
from skyline_tool.models.fragments.adapting import _Misfit
from skyline_tool.models.fragments.metrics import compare_spectra
from skyline_tool.models.fragments.spectra import Spectra
from skyline_tool.models.network import domain

PEPTIDES, CHARGES = ["LVNELTEFAK", "AEFVEVTK", "K", "HPYFYAPELLFFAK"], [2, 1, 2, 3]


def intensities(peptide, charge=2):
    ions = load_fragment_model().predict([peptide], [charge]).query("ion_charge == 1")
    return pd.Series(ions["intensity"].to_numpy(), ions["series"] + ions["ordinal"].astype(str))


def test_every_possible_ion_is_listed_with_pyteomics_mz():
    ions = load_fragment_model().predict(PEPTIDES, CHARGES)
    expected = [
        (row, series, n, z, mass.fast_mass(one[:n] if series == "b" else one[-n:], series, z))
        for row, (one, charge) in enumerate(zip(PEPTIDES, CHARGES, strict=True))
        for z in range(1, min(charge, 2) + 1)
        for series in "by"
        for n in range(1, len(one))
    ]
    assert ions.iloc[:, :4].to_numpy().tolist() == [list(ion[:4]) for ion in expected]
    assert ions["mz"].to_numpy() == pytest.approx([ion[4] for ion in expected], abs=1e-5)
    assert ions.groupby("precursor")["intensity"].max().tolist() == [1, 1, 1]
    assert (ions["intensity"] >= 0).all()


def test_known_rules_of_fragmentation_hold():
    assert intensities("AVEDLPSGTFK").idxmax() == "y6"
    assert intensities("AVEDLPSGTFK")["b1"] < 0.05
    assert intensities("AGLVDSTAFR", 1).filter(like="y").idxmax() == "y5"
    tagged = intensities("[UNIMOD:737]-AVEDLASGTFK[UNIMOD:737]").filter(like="b")
    assert tagged.sum() > 2 * intensities("AVEDLASGTFK").filter(like="b").sum()


def test_a_heavy_partner_has_the_same_pattern_and_shifted_y_ions():
    both = load_fragment_model().predict(["AEFVEVTK", "AEFVEVTK[UNIMOD:259]"], [2, 2])
    light, heavy = (part.reset_index() for _, part in both.groupby("precursor"))
    assert heavy["intensity"].to_numpy() == pytest.approx(light["intensity"], abs=1e-5)
    shift = (heavy["mz"] - light["mz"]) * light["ion_charge"]
    assert shift.to_numpy() == pytest.approx(8.0142 * (light["series"] == "y"), abs=1e-4)


def test_chunks_tables_and_arrays_agree(monkeypatch):
    model = load_fragment_model()
    whole = model.predict(PEPTIDES, CHARGES)
    monkeypatch.setattr(domain, "CHUNK", 3)
    pd.testing.assert_frame_equal(model.predict(PEPTIDES, CHARGES), whole, atol=1e-5)
    spectra = Spectra.from_tables(pd.DataFrame({"peptide": PEPTIDES, "charge": CHARGES}), whole)
    assert model.like(spectra) == pytest.approx(spectra.intensities, abs=1e-5)
    assert model.predict([], []).dtypes.equals(whole.dtypes)


@pytest.mark.parametrize("charge", [0, -2, 2.5, np.nan])
def test_impossible_charges_are_refused(charge):
    with pytest.raises(InputError, match="AEFVEVTK at charge"):
        load_fragment_model().predict(["AEFVEVTK"], [charge])


def test_untrained_charges_are_named(warned):
    load_fragment_model().predict(["AEFVEVTK"], [9])
    assert "AEFVEVTK at 9+" in warned[0]


def random_spectra():
    rng = np.random.default_rng(0)
    values = rng.random((18, 4)) * (rng.random((18, 4)) > 0.3)
    values[[9, 17]] = 0
    return Spectra(PEPTIDES[:2], np.array([2, 2]), values), rng.random((18, 4))


def test_metrics_equal_their_definitions():
    measured, predicted = random_spectra()
    compared = compare_spectra(measured, predicted)
    for row, bonds in enumerate([slice(0, 9), slice(10, 17)]):
        seen, ours = (one[bonds, :2] for one in (measured.intensities, predicted))
        logs = [np.log2(one.ravel() / one.sum() + 0.001) for one in (seen, ours)]
        cosine = (seen * ours).sum() / np.linalg.norm(seen) / np.linalg.norm(ours)
        assert compared["r"][row] == pytest.approx(pearsonr(*logs)[0])
        assert compared["angle"][row] == pytest.approx(1 - 2 * np.arccos(cosine) / np.pi)
        assert compared["top_three"][row] == (seen[:, 1].argmax() in ours[:, 1].argsort()[-3:])
    assert compare_spectra(measured, measured.intensities)["top_three"].tolist() == [1, 1]
    assert compare_spectra(measured, np.ones((18, 4)))["top_three"].tolist() == [0, 0]


def test_the_gradient_of_adaptation_equals_finite_differences():
    measured, outputs = random_spectra()
    misfit = _Misfit(measured)
    expected = approx_fprime(outputs.ravel(), lambda flat: misfit(flat.reshape(18, 4))[0])
    assert misfit(outputs)[1].ravel() == pytest.approx(expected, abs=1e-4)


@pytest.mark.usefixtures("data")
def test_public_test_sets_are_predicted_better_than_by_ms2pip():
    pytest.importorskip("pyarrow")
    rows = list(predictors_accuracy.fragment_table())
    assert len(rows) == 7
    assert all(float(row["Median r"]) > float(row["MS²PIP r"]) for row in rows)
