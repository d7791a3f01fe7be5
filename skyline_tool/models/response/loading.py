"""Response models by name or from a file."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from skyline_tool.chemistry.batch import Floats
from skyline_tool.messages import InputError
from skyline_tool.models.files import SHIPPED, ModelFile, open_model
from skyline_tool.models.response.chance import ResponseModel
from skyline_tool.models.response.default.model import METHOD, SCORE_ONLY_METHOD, DefaultModel
from skyline_tool.models.response.measurements import TRYPSIN
from skyline_tool.models.response.published.dppop import Dppop
from skyline_tool.models.response.published.prego import Prego
from skyline_tool.models.response.published.rules import Rules

MODEL_NAMES = ("default", "prego", "dppop", "dppop-plant", "rules")

Trained = DefaultModel | Prego | Dppop
_METHODS: dict[str, Callable[[ModelFile], Trained]] = {
    METHOD: DefaultModel.from_file,
    SCORE_ONLY_METHOD: DefaultModel.from_file,
    "prego": Prego.from_file,
    "dppop": Dppop.from_file,
}


def shipped_path(name: str) -> Path:
    return SHIPPED / f"response-{name}.skymodel"


def load_response_model(name_or_path: str) -> ResponseModel:
    name = name_or_path.casefold()
    if name == "rules":
        return Rules()
    if name in MODEL_NAMES:
        return _shipped(name)
    if not Path(name_or_path).is_file():
        raise InputError(
            f"There is no response model '{name_or_path}'. Choose {', '.join(MODEL_NAMES)}, "
            "or give the path of a file made by `skypick train response`.",
            option="model",
        )
    return _from_file(Path(name_or_path))


@cache
def _shipped(name: str) -> ResponseModel:
    return _from_file(shipped_path(name))


def _from_file(path: Path) -> ResponseModel:
    with open_model(path, "response") as file:
        if file.meta["method"] not in _METHODS:
            raise InputError(f"{path} was made by a newer Skypick. Upgrade to use it.")
        model = _METHODS[file.meta["method"]](file)
        _try_out(model)
    return model


def shipped_cleavage_matrix() -> Floats:
    with open_model(shipped_path("dppop"), "response") as file:
        return Dppop.from_file(file).features.cleavage


def _try_out(model: ResponseModel) -> None:
    """Arrays that do not fit together then fail here, where the file can be named."""
    probe = pd.DataFrame({"protein": [""], "sequence": "LVNELTEFAK", "before": "K", "after": "T"})
    if not np.isfinite(model.predict(probe, TRYPSIN)).all():
        raise ValueError("the model's score is not a number")
