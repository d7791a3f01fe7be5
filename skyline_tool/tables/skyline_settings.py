"""The settings of a Skyline document that decide what it accepts and what it would export."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class VoltageLine:
    """An equation for the collision energy or the declustering potential."""

    name: str
    by_charge: Mapping[int, tuple[float, float]]
    """Slope and intercept. A declustering line has one, under charge 0."""
    step_size: float = 1.0
    step_count: int = 5

    def at(self, mz: float, charge: int) -> float:
        """A charge without a line takes the nearest one's, the higher of two, as in Skyline."""
        slope, intercept = self.by_charge[min(self.by_charge, key=lambda z: (abs(z - charge), -z))]
        return slope * mz + intercept


@dataclass(frozen=True)
class ModificationRule:
    name: str
    shifts: Mapping[str, float]
    """The mass that it adds to each residue that it can go on."""
    terminus: str = ""
    """`N` or `C` if it goes on that end's residue only."""
    is_automatic: bool = True
    """Skyline puts it on every peptide: it is neither variable nor for chosen residues only."""

    def mass_on(self, sequence: str) -> float:
        residues = {"N": sequence[:1], "C": sequence[-1:]}.get(self.terminus, sequence)
        return sum(self.shifts.get(residue, 0.0) for residue in residues)


@dataclass(frozen=True)
class MobilityWindow:
    """The full width is a constant plus a share of the mobility."""

    constant: float = 0.0
    share: float = 0.0

    def width(self, mobility: float) -> float:
        return self.constant + self.share * mobility


@dataclass(frozen=True)
class SkylineSettings:
    """The defaults are those of a new document."""

    min_mz: float = 50.0
    max_mz: float = 1500.0
    """Inclusive, for precursors and products alike."""
    modifications: tuple[ModificationRule, ...] = ()
    """The structural ones."""
    labels: Mapping[str, tuple[ModificationRule, ...]] = field(default_factory=dict)
    """By label type, such as `heavy`; only types that have a modification."""
    energy: VoltageLine | None = None
    declustering: VoltageLine | None = None
    optimize_by: str = ""
    """`Precursor` or `Transition` if optimised values go before explicit ones."""
    optimization_library: str = ""
    mobility_window: MobilityWindow | None = None
    acquisition: str = ""
    """The MS/MS acquisition method, such as `PRM` or `DIA`."""
    isolation_windows: tuple[tuple[float, float], ...] = ()
    """Of a DIA scheme that lists them. A precursor outside all is refused."""
    annotations: Mapping[str, str] = field(default_factory=dict)
    """The type of each by its name; empty for one that does not apply to peptides."""
    libraries: tuple[str, ...] = ()
