"""The quick half of a design: the schedule, its forecast, and the tables of the finished assay."""

from typing import Any

import pandas as pd

from skyline_tool.chemistry.batch import PeptideBatch
from skyline_tool.design.acquisition import Acquisition
from skyline_tool.design.assay import Assay
from skyline_tool.design.forecast.advice import advise, injections_to_scout
from skyline_tool.design.forecast.outcome import ASSUMPTION, peptide_chances
from skyline_tool.design.forecast.risks import protein_risks
from skyline_tool.design.scheduling.goals import DETECTED
from skyline_tool.design.scheduling.load import load_profile
from skyline_tool.design.scheduling.schedule import make_schedule
from skyline_tool.design.scheduling.summary import comparison, load_summary
from skyline_tool.design.scheduling.windows import WINDOW_COLUMNS
from skyline_tool.design.settings import Settings
from skyline_tool.design.shortlist import Shortlist
from skyline_tool.design.sources import Sources
from skyline_tool.design.statuses import account_for_peptides, account_for_proteins
from skyline_tool.design.times.errors import width_for
from skyline_tool.design.transitions.spectra import ION, for_each_form
from skyline_tool.messages import a_few, warn

_FEW_POINTS = 6
_UNSETTLED = 0.05
"""Of the run. A measured time with a margin a minute wider rests on wrongly picked peaks."""
_FROM_PEPTIDE = ["protein", "peptide", "sequence", "charge", "rt", *WINDOW_COLUMNS, "standard"]
_FROM_PEPTIDE += ["ion_mobility", "collision_energy", "declustering_potential"]
_ALSO_FROM_PEPTIDE = ["rt_source", "on_this_lc", "mobility_width", "mobility_source"]
_ALSO_FROM_PEPTIDE += ["faims_cv", "faims_source"]
_ELEMENT = ["protein", "peptide", "locator", "precursor_locator", "explicit_rt", "explicit_window"]
_TRANSITION = ["precursor", "ion", "ion_charge", "loss", "mz", "intensity", "rank"]
_TRANSITION += ["collision_energy", "source", "interference", "replaces"]


def assemble(
    shortlist: Shortlist, sources: Sources, acquisition: Acquisition, settings: Settings
) -> Assay:
    schedule = make_schedule(shortlist, sources, acquisition, settings)
    demand, table, timing = schedule.demand, shortlist.peptides, shortlist.timing
    # A peptide that was not chosen shows the window that it would usually get.
    usual = demand.options[demand.options["usual"]]
    usual = usual[WINDOW_COLUMNS].set_axis(demand.peptides.index[usual["place"]])
    table = table.join(schedule.chosen[WINDOW_COLUMNS].combine_first(usual)).assign(
        shortlisted=table.index.isin(demand.peptides.index),
        chance=peptide_chances(table, schedule.chosen).round(3),
    )
    by_chance, injection = schedule.objective == DETECTED, schedule.chosen["injection"]
    peptides = account_for_peptides(table, injection, settings, by_chance=by_chance)
    risks, unfound = protein_risks(table, schedule.chosen, settings), sources.selection.unfound
    proteins = account_for_proteins(peptides, table, risks, unfound, settings, by_chance=by_chance)

    selected = table.loc[injection.index].astype({"charge": int})
    chosen = selected[_FROM_PEPTIDE].assign(
        injection=injection, dwell=schedule.load.peptides["dwell"]
    )
    chosen["light_mz"] = PeptideBatch.from_proforma(chosen["peptide"]).mz(chosen["charge"])
    chosen = chosen.join(selected[_ALSO_FROM_PEPTIDE])
    forms = shortlist.forms.join(chosen, on="row", how="inner").reset_index(drop=True)
    transitions = for_each_form(forms, shortlist.transitions).astype({"ion_charge": int})
    transitions["ion"] = transitions["series"] + transitions["ordinal"].astype(str)
    spectra = for_each_form(forms, shortlist.spectra)
    spectra = spectra.astype({"series": str, "ordinal": int, "ion_charge": int, "source": str})

    profile = load_profile(chosen, schedule.load)
    summary = _counts(peptides, sources, forms, transitions)
    summary |= load_summary(chosen, profile, schedule.load) | comparison(table, schedule, settings)
    summary |= {
        "assumption": ASSUMPTION,
        "advice": advise(schedule, summary["points_per_peak"], settings),
        "scouting_injections": injections_to_scout(schedule, settings),
        "times": timing.sentence,
        "peak_width_source": timing.peak(settings)[1],
        "left_out": dict(sources.left_out),
    }
    _warn(selected, summary, settings)
    return Assay(
        peptides=peptides,
        proteins=proteins,
        precursors=forms.drop(columns="row"),
        transitions=transitions[_TRANSITION],
        spectra=spectra[["precursor", *ION[1:], "mz", "intensity", "source"]],
        elements=sources.precursors.loc[sources.precursors["locator"] != "", _ELEMENT],
        calibration=timing.points,
        summary=summary,
        settings=settings,
        inputs=(),
        load=profile,
        mappings=timing.mappings,
        document=sources.document,
    )


def _counts(
    peptides: pd.DataFrame, sources: Sources, forms: pd.DataFrame, transitions: pd.DataFrame
) -> dict[str, Any]:
    targets = peptides[(peptides["standard"] == "") & (peptides["reason"] != "decoy")]
    selected = peptides[peptides["injection"].notna()]
    return {
        "proteins": targets["protein"].nunique() + len(sources.selection.unfound),
        "peptides": {key: int(n) for key, n in peptides["status"].value_counts().items()},
        "standards": int((selected["standard"] != "").sum()),
        "precursors": len(forms),
        "transitions": len(transitions),
        "injections": int(forms["injection"].max()),
        "time_sources": {
            key: int(n) for key, n in selected["rt_source"].value_counts().items() if key
        },
        "score_sources": {
            key: int(n) for key, n in selected["score_source"].value_counts().items()
        },
    }


def _warn(selected: pd.DataFrame, summary: dict[str, Any], settings: Settings) -> None:
    if len(doubtful := selected["peptide"][selected["extrapolated"]]) and not settings.unscheduled:
        warn(
            f"Predicted to elute outside the calibration run, so may be missed: {a_few(doubtful)}."
        )
    is_unsettled = selected["rt_margin"] > _UNSETTLED * selected["rt"].max() + 1
    if (unsettled := selected["on_this_lc"] & is_unsettled & selected["window"].notna()).any():
        warn(
            f"The runs disagree on the time of {a_few(selected['peptide'][unsettled])}, which may "
            "be missed. Check the picked peaks in Skyline, or --ban."
        )
    margins = selected["rt_margin"][~selected["on_this_lc"]]
    if settings.window != "auto" and len(margins) and not settings.unscheduled:
        needed = float(width_for(margins.median(), settings.window_coverage / 100))
        if needed > 1.25 * settings.window:
            warn(
                f"--window {settings.window:g} is less than the {needed:.1f} min that hold "
                f"{settings.window_coverage:g} % of predicted peptides. Expect to miss some."
            )
    if summary["points_per_peak"] < min(_FEW_POINTS, settings.points_per_peak):
        warn(
            f"A cycle of {summary['cycle_seconds']:.1f} s gives too few points across a peak to "
            "quantify it. Lower --max-concurrent, or give your method's --scan-time and "
            "--peak-width."
        )
