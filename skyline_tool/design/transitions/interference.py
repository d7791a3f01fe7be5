"""Ions that the instrument could not tell from a co-eluting peptide's."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from skyline_tool.arrays import expand_ranges
from skyline_tool.chemistry.batch import Floats, Ints
from skyline_tool.cores import in_parallel
from skyline_tool.design.acquisition import Acquisition
from skyline_tool.design.candidates import scores
from skyline_tool.design.sources import Sources
from skyline_tool.design.transitions.background import Background, quick_irt
from skyline_tool.design.transitions.spectra import ION, for_each_form, ion_names
from skyline_tool.messages import progress, silenced
from skyline_tool.models.mobility import calibrate_mobility, load_mobility_model
from skyline_tool.tables.grouping import first_of_each, number_groups

COELUTING_MINUTES, COELUTING_IRT = 0.5, 4.0
"""Measured peaks must touch; predicted ones get room for their error."""
_MOBILITY_SLACK = 0.05
"""In 1/K0: half a peak, and the error of two predictions."""
_LEAST_WEIGHT = 0.1
"""A peptide under this share of the target's abundance does no harm."""
_LEAST_INTENSITY = 0.05
_TRANSITION_PENALTY, _PRECURSOR_PENALTY = 0.4, 0.1
_PEAKS_AT_ONCE, _BACKGROUND_AT_ONCE = 200_000, 30_000
_COLUMNS = ["protein", "peptide", "sequence", "charge", "rt", "irt", "abundance"]
_COLUMNS += ["ion_mobility", "mobility_width"]
_STRIPE = 1e5
_CELLS = 4_000_037


class _Plane:
    """Points, indexed so that those within both tolerances of a query are found by bisection."""

    def __init__(self, x: Floats, y: Floats, x_tolerance: float, y_tolerance: float) -> None:
        self._x, self._x_tolerance, self._y_tolerance = x, x_tolerance, y_tolerance
        # Stripes are two tolerances wide, so a point's reach touches two of them.
        lower = self._stripe(x - x_tolerance)
        keys = np.concatenate([lower + y, lower + _STRIPE + y])
        order = np.argsort(keys, kind="stable")
        self._keys, self._point = keys[order], order % max(len(x), 1)
        self._occupied = np.zeros(_CELLS, dtype=np.bool_)
        for edge in (keys - y_tolerance, keys, keys + y_tolerance):
            self._occupied[self._cell(edge)] = True

    def _cell(self, keys: Floats) -> Ints:
        return (keys / (2 * self._y_tolerance)).astype(np.int64) % _CELLS

    def _stripe(self, x: Floats) -> Floats:
        return np.asarray(np.floor(x / (2 * self._x_tolerance)) * _STRIPE)

    def near(self, x: Floats, y: Floats) -> tuple[Ints, Ints]:
        """Pairs of a query and a point."""
        keys = self._stripe(x) + y
        hit = np.flatnonzero(self._occupied[self._cell(keys)])  # Spares most of the bisections.
        hit = hit[np.argsort(keys[hit])]  # In order, they stay in the processor's cache.
        first = np.searchsorted(self._keys, keys[hit] - self._y_tolerance)
        past = np.searchsorted(self._keys, keys[hit] + self._y_tolerance, side="right")
        query, place = expand_ranges(first, past)
        query, point = hit[query], self._point[place]
        close = np.flatnonzero(np.abs(x[query] - self._x[point]) <= self._x_tolerance)
        close = close[np.argsort(query[close], kind="stable")]
        return query[close], point[close]


class Interference:
    """`forms` are the precursors of the table's shortlisted peptides."""

    def __init__(
        self, table: pd.DataFrame, forms: pd.DataFrame, sources: Sources, acquisition: Acquisition
    ) -> None:
        predicted = table.loc[table["irt"].notna(), ["peptide", "irt"]].drop_duplicates("peptide")
        self._candidates_irt = predicted["irt"].round(1).set_axis(predicted["peptide"])
        table = table.loc[table["shortlisted"], _COLUMNS]
        self._table, self._forms, self._sources = table, forms, sources
        self._acquisition = acquisition
        self._predicted_mobility = pd.Series(np.nan, table.index)
        """Filled as needed: a target meets many pieces of the background."""
        self._time, self._coeluting = table["rt"], COELUTING_MINUTES
        if table["rt"].isna().any():
            self._time, self._coeluting = self._own_irt(table.index), COELUTING_IRT

    def _own_irt(self, rows: pd.Index) -> "pd.Series[float]":
        irt = self._table["irt"][rows].round(1)
        unknown = self._table["peptide"][rows][irt.isna()]
        return irt.fillna(pd.Series(quick_irt(unknown.tolist()), unknown.index))

    def of_transitions(
        self, offered: pd.DataFrame, spectra: pd.DataFrame, background: Background | None
    ) -> pd.DataFrame:
        """For each offered transition, a peptide that shares it in any labelled form, or ''.

        A clash is `serious` with another target, or with a protein known to be more abundant.
        """
        ions = for_each_form(self._forms, offered[[*ION, "loss"]].reset_index(names="target"))
        ions = ions[["target", "row", "precursor", "mz"]]
        plane = _Plane(
            self._forms["mz"].to_numpy()[ions["precursor"]],
            ions["mz"].to_numpy(),
            self._acquisition.precursor_tolerance,
            self._acquisition.fragment_tolerance,
        )
        strong = spectra.loc[spectra["intensity"] >= _LEAST_INTENSITY, ION]
        victims, precursor_mz = ions[["target", "row"]], self._forms["mz"].to_numpy()

        def shared_peaks(peaks: pd.DataFrame) -> tuple[Ints, Ints]:
            peak, ion = plane.near(precursor_mz[peaks["precursor"]], peaks["mz"].to_numpy())
            return ion, peaks["row"].to_numpy()[peak]

        pieces = (
            for_each_form(self._forms, strong.iloc[first : first + _PEAKS_AT_ONCE])
            for first in range(0, max(len(strong), 1), _PEAKS_AT_ONCE)
        )
        clashes = [
            self._worst(self._among_targets(victims.take(ion), other))
            for ion, other in in_parallel(shared_peaks, pieces)
        ]
        if background is not None:
            clashes += map(self._worst, self._in_background(ions, plane, background))
        return _in_words(self._worst(pd.concat(clashes, ignore_index=True)), offered.index)

    def of_precursors(self) -> "pd.Series[str]":
        """For each peptide, another target that PRM would isolate with it, or ''."""
        mz, rows = self._forms["mz"].to_numpy(), self._forms["row"].to_numpy()
        time = self._time[rows].to_numpy()
        plane = _Plane(mz, time, self._acquisition.precursor_tolerance, self._coeluting)
        one, other = plane.near(mz, time)
        victims = pd.DataFrame({"target": rows[one], "row": rows[one]})
        worst = self._worst(self._among_targets(victims, rows[other]))
        return _in_words(worst, self._table.index)["interference"]

    def _among_targets(self, victims: pd.DataFrame, other: Ints) -> pd.DataFrame:
        row = victims["row"].to_numpy()
        apart = np.abs(self._time[row].to_numpy() - self._time[other].to_numpy())
        real = (row != other) & (apart <= self._coeluting)
        if self._acquisition.needs_mobility:
            mobility, width = (self._table[name] for name in ("ion_mobility", "mobility_width"))
            reach = (width[row].to_numpy() + width[other].to_numpy()) / 2
            real &= np.abs(mobility[row].to_numpy() - mobility[other].to_numpy()) <= reach
        culprits = self._table[["peptide", "protein"]].loc[other[real]]
        return victims.take(np.flatnonzero(real)).assign(
            culprit=culprits["peptide"].array, protein=culprits["protein"].array, serious=True
        )

    def _in_background(
        self, ions: pd.DataFrame, plane: _Plane, others: Background
    ) -> Iterator[pd.DataFrame]:
        targets = np.append(np.sort(self._forms["mz"]), np.inf)
        reach = self._acquisition.precursor_tolerance
        isolated = np.flatnonzero(
            targets[np.searchsorted(targets, others.mz - reach)] <= others.mz + reach
        )
        rows = ions["row"].to_numpy()
        place = self._table.index.get_indexer(pd.Index(rows))
        own_irt = self._own_irt(self._table.index).to_numpy()
        own_code, own_sequences = _as_measured(self._table["sequence"].tolist()).factorize()

        def sharing_ions(peptides: Ints) -> Ints:
            """Two rows: a peptide, and a target's ion that it has too."""
            found = [np.empty((2, 0), np.int64)]
            for owners, mz in others.y_ions(peptides):
                query, ion = plane.near(others.mz[owners], mz)
                found.append(np.stack([owners[query], ion]))
            return np.hstack(found)

        pieces = np.array_split(isolated, len(isolated) // _BACKGROUND_AT_ONCE + 1)
        for done, pairs in enumerate(in_parallel(sharing_ions, pieces)):
            progress("Checking interference", done, len(pieces))
            apart = np.abs(self._irt_of(pairs[0], others) - own_irt[place[pairs[1]]])
            other, ion = pairs[:, apart.round(1) <= COELUTING_IRT]
            if self._acquisition.needs_mobility and len(ion):
                alike = self._drift_together(rows[ion], other, others)
                ion, other = ion[alike], other[alike]
            which, distinct = pd.factorize(other)
            sequences = others.sequences(distinct)
            code = pd.Index(own_sequences).get_indexer(_as_measured(sequences))
            foreign = own_code[place[ion]] != code[which]
            culprits = {
                "culprit": pd.Series(sequences, dtype=str),
                "protein": others.proteins(distinct),
            }
            named = {name: one.array.take(which[foreign]) for name, one in culprits.items()}
            yield ions[["target", "row"]].take(ion[foreign]).assign(**named, serious=False)
        progress("Checking interference", len(pieces), len(pieces))

    def _irt_of(self, peptides: Ints, others: Background) -> Floats:
        """Those that are candidates too have a prediction already, and from the better model."""
        which, distinct = pd.factorize(peptides)
        irt = self._candidates_irt.reindex(others.peptides(distinct)).to_numpy(copy=True)
        irt[np.isnan(irt)] = others.irt(distinct[np.isnan(irt)])
        return irt[which]

    def _drift_together(self, rows: Ints, other: Ints, others: Background) -> NDArray[np.bool_]:
        """Both sides are predicted, so that the instrument's offset cancels."""
        forecast = calibrate_mobility(load_mobility_model()).forecast
        (own_rows, own), (peptides, which) = (
            np.unique(one, return_inverse=True) for one in (rows, other)
        )
        targets, ours = self._table.loc[own_rows], self._predicted_mobility
        with silenced():
            if len(new := targets[ours[own_rows].isna()]):
                found = forecast(new["peptide"].tolist(), new["charge"].to_numpy(dtype=int))
                ours[new.index] = found["mobility"].to_numpy()
            theirs = forecast(others.peptides(peptides), others.charge[peptides])
        apart = np.abs(ours[own_rows].to_numpy()[own] - theirs["mobility"].to_numpy()[which])
        return np.asarray(apart <= targets["mobility_width"].to_numpy()[own] / 2 + _MOBILITY_SLACK)

    def _worst(self, clashes: pd.DataFrame) -> pd.DataFrame:
        """One for each target."""
        if self._sources.abundance is not None:
            level = self._sources.abundance
            typical = float(level.median())
            own = self._table["abundance"][clashes["row"]].fillna(typical).to_numpy()
            known = self._table.groupby("protein")["abundance"].first()
            other = (
                clashes["protein"]
                .map(known)
                .fillna(clashes["protein"].astype(str).str.upper().map(level))
            )
            clashes = clashes.assign(weight=other.astype(float).fillna(typical) / own)
            clashes["serious"] |= other.notna() & (clashes["weight"] > 1)
            clashes = clashes[clashes["weight"] >= _LEAST_WEIGHT]
            clashes = clashes.sort_values(["serious", "weight"], ascending=False, kind="stable")
        return clashes.drop_duplicates("target")


def _as_measured(sequences: list[str]) -> pd.Index:
    return pd.Index([text.replace("I", "L") for text in sequences], dtype=object)


def _in_words(worst: pd.DataFrame, targets: pd.Index) -> pd.DataFrame:
    which = number_groups(worst["culprit"], worst["protein"])
    distinct = worst.take(first_of_each(which))
    names = distinct["culprit"].astype(str) + " of " + distinct["protein"].astype(str)
    place, said = targets.get_indexer(pd.Index(worst["target"])), np.full(len(targets), "", object)
    serious = np.zeros(len(targets), dtype=np.bool_)
    said[place], serious[place] = names.to_numpy(dtype=object)[which], worst["serious"]
    return pd.DataFrame({"interference": pd.Series(said, targets, dtype=str), "serious": serious})


def penalise(
    table: pd.DataFrame, transitions: pd.DataFrame, precursors: "pd.Series[str] | None"
) -> pd.DataFrame:
    """Say what is shared, and lower the score; but never out of its tier, nor a given one."""
    is_shared = transitions["interference"] != ""
    shared, swapped = transitions[is_shared], transitions[transitions["replaces"] != ""]
    said = pd.concat(
        [
            (ion_names(shared) + " shared with " + shared["interference"]).set_axis(shared["row"]),
            (ion_names(swapped) + " replaces " + swapped["replaces"]).set_axis(swapped["row"]),
        ]
    )
    notes = (said.astype(object) + "; ").groupby(level=0).sum().astype(str).str[:-2]
    penalty = _TRANSITION_PENALTY * is_shared.groupby(transitions["row"]).mean()
    if precursors is not None:
        crowded = precursors[precursors != ""]
        notes = notes.combine_first("precursor isolated with " + crowded)
        penalty = penalty.add(_PRECURSOR_PENALTY * (precursors != ""), fill_value=0)
    lowered = scores.lowered(table, 1 - penalty.reindex(table.index).fillna(0))
    return lowered.assign(interference=notes.reindex(table.index).fillna("").astype(str))
