"""A score and a chance for each candidate, and the shortlist that the schedule is made from."""

from pathlib import Path

import numpy as np
import pandas as pd

from skyline_tool.arrays import rank_within
from skyline_tool.chemistry.enzymes import ENZYMES
from skyline_tool.design.candidates.gathering import exclude, is_required
from skyline_tool.design.chances.seeing import assign_chances
from skyline_tool.design.scheduling.goals import DETECTED, objective_of
from skyline_tool.design.settings import DEFAULT_CANDIDATES, Settings
from skyline_tool.design.sources import Sources
from skyline_tool.models.response import predict_response

GIVEN = "given"
_SEEN_BEFORE, _MEASURED = 1.0, 2.0
_QUIETER = 0.9
"""Of the competition at a time: less than this part of another's is worth looking further for."""


def assess(table: pd.DataFrame, sources: Sources, settings: Settings) -> pd.DataFrame:
    """Add the chances, `quality` (0 to 1, for quantifying) and the score; apply `--min-score`.

    Predicted scores lie in 0-1; a peptide in a library or the evidence gets 1 more; a measured
    one scores 2 plus its area as a share of the protein's largest. A peptide that was looked for
    and has no area scores 0. A score that the input gives is kept as it is.
    """
    usable = table[table["reason"] == ""]
    columns = ["protein", "peptide", "sequence", "before", "after"]
    predicted = predict_response(sources.response_model, usable[columns], ENZYMES[settings.enzyme])
    response = predicted["unit_score"] * usable["feature_factor"]
    # A published model is asked for by name, to rank as it was published.
    unit_score = response * usable["fitness"] if settings.model == "default" else response
    prior = (predicted["chance"] * usable["feature_factor"]).clip(lower=1e-4)

    # MS1 and fragment areas are on different scales, so a protein goes by one kind only.
    by_fragments = (usable["area"] > 0).groupby(usable["protein"]).transform("any")
    area = usable["area"].where(by_fragments, usable["ms1_area"].fillna(usable["area"]))
    signal = (area / area.groupby(usable["protein"]).transform("max")).mask(area == 0, 0.0)
    chances = assign_chances(usable.assign(prior=prior, signal=signal), sources, settings)

    given, model = usable["given_score"], Path(settings.model).name
    cases = [given.notna(), signal > 0, signal == 0, usable["in_library"], chances["in_evidence"]]
    measured = np.where(
        by_fragments | usable["ms1_area"].isna(), "measured area", "measured MS1 area"
    )
    before = [f"library and {model}", f"evidence and {model}"]
    # The user's scores may be on any scale, so only their order within the protein counts.
    strength = given.groupby(usable["protein"]).rank(pct=True).fillna(signal).fillna(response)
    scored = chances.drop(columns="in_evidence").assign(
        score_floor=np.select(cases, [0, _MEASURED, 0, _SEEN_BEFORE, _SEEN_BEFORE], 0.0),
        score_above_floor=given.fillna(signal).fillna(unit_score),
        score_source=np.select(cases, [GIVEN, measured, measured, *before], model),
        quality=(strength**0.5 * usable["fitness"]).clip(lower=0.01),
    )
    table = table.drop(columns=scored.columns, errors="ignore")
    table = ranked(table.join(scored).fillna({"score_source": "", "evidence": ""}))
    if settings.min_score is not None:
        too_low = (table["score"] < settings.min_score) & ~is_required(table)
        exclude(table, too_low, f"scores below {settings.min_score:g}")
    return table


def lowered(table: pd.DataFrame, part_kept: "pd.Series[float]") -> pd.DataFrame:
    """Lower the quality, and the score: but never a given one, nor below what evidence adds."""
    factor = part_kept.where(table["score_source"] != GIVEN, 1)
    return table.assign(
        score_above_floor=table["score_above_floor"] * factor, quality=table["quality"] * part_kept
    )


def ranked(table: pd.DataFrame) -> pd.DataFrame:
    """Add `score`, and `rank` among the protein's candidates. Ties keep the input's order."""
    total = table["score_floor"] + table["score_above_floor"]
    total = total.where(table["score_source"] == GIVEN, total.round(6))
    usable = table["reason"] == ""
    rank = rank_within(pd.factorize(table["protein"])[0], ~usable, -total) + 1
    return table.assign(score=total, rank=pd.Series(rank, table.index).where(usable))


def shortlist_length(settings: Settings) -> int:
    return max(settings.candidates, settings.max_peptides)


def shortlisted(table: pd.DataFrame, settings: Settings) -> "pd.Series[bool]":
    """Each protein's best, and those further down its list that elute at a quieter time than
    every better one: only they can get in where the better ones cannot."""
    usable, protein = table["reason"] == "", pd.factorize(table["protein"])[0]
    promise = table["score"]
    if objective_of(table, settings) == DETECTED:
        promise = table["seen_chance"] * table["in_run"] * (1 + table["quality"])
    place = rank_within(protein, ~usable, -promise)
    best: pd.Series[bool] = usable & (
        (place < shortlist_length(settings)) | is_required(table) | table["kept"]
    )
    if settings.unscheduled or settings.candidates < DEFAULT_CANDIDATES:
        return best
    rivals, reach = np.sort(table.loc[best, "rt"]), table.loc[best, "rt_margin"].median()
    crowd = np.searchsorted(rivals, table["rt"] + reach, side="right")
    crowd = crowd - np.searchsorted(rivals, table["rt"] - reach) - best
    order = np.lexsort((place, protein))
    crowd = pd.Series(np.where(usable & ~table["extrapolated"], crowd, np.inf), table.index)
    crowd = crowd.iloc[order]
    quietest_before = crowd.groupby(protein[order]).cummin().groupby(protein[order]).shift()
    is_quieter: pd.Series[bool] = crowd < _QUIETER * quietest_before
    return best | is_quieter.reindex(table.index)
