from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skyline_tool.chemistry.residues import ALPHABET
from skyline_tool.messages import InputError
from skyline_tool.models.charge import predict_charge
from skyline_tool.models.response import MODEL_NAMES, load_response_model
from skyline_tool.models.response.loading import shipped_path

MODELS = {name: load_response_model(name) for name in MODEL_NAMES}


def peptides(*sequences, before="", after="", protein="P"):
    columns = {"sequence": list(sequences), "protein": protein, "before": before, "after": after}
    return pd.DataFrame(columns, dtype=str)


def test_rules_are_the_papers():
    found = MODELS["rules"].score(peptides("APPK", "QMNK", "EAK", "CAK", "AECK"))
    assert found.tolist() == [10, -22, -10, -10, 0]


@given(st.lists(st.text(ALPHABET, min_size=1, max_size=60), min_size=1, max_size=4))
def test_any_peptide_gets_a_score_that_its_neighbours_do_not_change(sequences):
    table = peptides(*sequences, before="XK", after="A-", protein=range(len(sequences)))
    for model in MODELS.values():
        together = model.score(table)
        assert together[-1] == pytest.approx(model.score(table.tail(1))[0], abs=1e-3)
        assert ((model.unit_scores(together) > 0) & (model.unit_scores(together) <= 1)).all()


@pytest.mark.parametrize("name", MODEL_NAMES)
def test_a_well_known_responder_beats_a_hopeless_peptide(name):
    scores = MODELS[name].score(peptides("LGEYGFQNALIVR", "CMCWMNCHMCMEEMCDDMWMCHK"))
    assert scores[0] > scores[1]
    assert np.diff(MODELS[name].unit_scores(scores)) < 0
    assert len(MODELS[name].score(peptides())) == 0


def test_dppop_scores_are_relative_to_each_proteins_best():
    table = peptides("LVNELTEFAK", "MCCMDDK", "MCCMDDK", protein=["A", "A", "B"])
    scores = MODELS["dppop"].score(table)
    assert scores[0] == scores[2] == 1 > scores[1]


def test_the_default_uses_flanks_and_falls_between_without_them():
    sequences = ("LVNELTEFAK", "AEFVEVTK", "YLYEIAR", "HLVDEPQNLIK", "LGEYGFQNALIVR")
    clean, unknown, ragged = (
        MODELS["default"].score(peptides(*sequences, before=before, after=after)).mean()
        for before, after in (("GLSAK", "ALSGV"), ("", ""), ("EKDKK", "DEKDE"))
    )
    assert clean > unknown > ragged


def test_charge_follows_length_and_basic_residues():
    sequences = ["LVNELTEFAK", "HPYFYAPELLFFAKR", "SHCIAEVENDEMPADLPSLAADFVESK", "K"]
    assert predict_charge(sequences).tolist() == [2, 3, 3, 2]
    assert len(predict_charge([])) == 0


@pytest.mark.parametrize("name", ["default", "prego", "dppop"])
def test_a_file_round_trips_and_a_damaged_one_is_refused(name, write):
    file = MODELS[name].to_file()
    assert (
        file.to_bytes()
        == load_response_model(str(write("m", file.to_bytes()))).to_file().to_bytes()
    )
    for array in file.arrays:
        broken = replace(file, arrays={**file.arrays, array: file.arrays[array][..., :0]})
        with pytest.raises(InputError, match="damaged"):
            load_response_model(str(write("broken", broken.to_bytes())))
    with pytest.raises(InputError, match="damaged"):
        load_response_model(str(write("cut", shipped_path(name).read_bytes()[:500])))


def test_an_unknown_model_lists_the_choices():
    with pytest.raises(InputError, match="dppop-plant"):
        load_response_model("pregno")
