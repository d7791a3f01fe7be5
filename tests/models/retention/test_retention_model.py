from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from skyline_tool.messages import InputError
from skyline_tool.models.network import domain
from skyline_tool.models.retention import STANDARDS, load_retention_model
from skyline_tool.models.retention.metrics import predict_held_out, time_accuracy


@pytest.mark.parametrize("kit", STANDARDS)
def test_standards_are_predicted_near_their_defined_irt(kit, warned):
    errors = load_retention_model().predict(STANDARDS[kit]) - list(STANDARDS[kit].values())
    assert np.abs(errors).mean() < 4
    assert not warned


def test_modifications_shift_times_as_chemistry_says():
    plain, oxidised, acetylated, heavy = load_retention_model().predict(
        [
            "AVMDDFAAFVEK",
            "AVM[UNIMOD:35]DDFAAFVEK",
            "[UNIMOD:1]-AVMDDFAAFVEK",
            "AVMDDFAAFVEK[UNIMOD:259]",
        ]
    )
    assert oxidised < plain - 5
    assert acetylated > plain + 10
    assert heavy == pytest.approx(plain, abs=1e-3)


def test_an_unseen_modification_falls_between_its_trained_relatives(warned):
    succinyl, glutaryl, butyryl = load_retention_model().predict(
        f"GLSDK[UNIMOD:{unimod}]AEFTNPR" for unimod in (64, 1848, 1289)
    )
    assert succinyl < glutaryl < butyryl
    assert len(warned) == 1


def test_a_prediction_does_not_depend_on_its_company(monkeypatch):
    model, peptides = load_retention_model(), list(STANDARDS["Pierce PRTC"])
    alone = [model.predict([peptide])[0] for peptide in peptides]
    monkeypatch.setattr(domain, "CHUNK", 5)
    assert model.predict(pd.Series(peptides)) == pytest.approx(alone, abs=1e-3)
    assert model.predict([]).shape == (0,)


@pytest.mark.parametrize("part", ["taps.1", "components.bias", "irt.weight", "from_end"])
@pytest.mark.parametrize("damage", ["missing", "short", "nan"])
def test_a_damaged_model_is_refused_on_loading(part, damage, write):
    file = load_retention_model().file
    # Deflating all that the model remembers takes a second.
    arrays = {n: a[:, :9] if n.startswith("memory.") else a for n, a in file.arrays.items()}
    whole = arrays.pop(part)
    if damage != "missing":
        arrays[part] = whole[:-1] if damage == "short" else whole * np.nan
    with pytest.raises(InputError, match="damaged"):
        load_retention_model(write("bad.skymodel", replace(file, arrays=arrays).to_bytes()))


def test_standards_equal_skylines_list(data):
    listed = pd.read_csv(data / "retention/standards.tsv", sep="\t")
    ours = {(kit, *one) for kit, peptides in STANDARDS.items() for one in peptides.items()}
    assert ours == set(listed.itertuples(index=False, name=None))


@pytest.mark.parametrize(("name", "limit"), [("hela_modified", 1.1), ("hla_a0101", 1.4)])
def test_accuracy_on_public_runs_does_not_slip(data, name, limit):
    run = pd.read_csv(data / f"retention/test/{name}.tsv.gz", sep="\t")
    flags = pd.read_csv(data / f"retention/test/{name}.peers.tsv.gz", sep="\t")["calibration"]
    accuracy = time_accuracy(predict_held_out(load_retention_model(), run, flags.to_numpy(bool)))
    assert accuracy["mae_percent"] < limit
    assert 93 <= accuracy["covered_percent"] <= 97
