"""What the Eurocode's numerical route returns. Every resistance is a factor on the growing loads."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fdshell.case.loads import EndLoads
from fdshell.case.model import growing_end_loads
from fdshell.case.parts import held_end_loads
from fdshell.results import folders, storage, summary
from fdshell.results.result import Result
from fdshell.results.showing import axes, reports
from fdshell.version import __version__
from fdshell.wording.table import Table, figures, percent, ratio, share

if TYPE_CHECKING:
    from fdshell.case import Case


@dataclass(frozen=True)
class Reference:
    """A reference resistance of the perfect shell. It is None if there is none, or if `status` is not "ok"."""

    status: str
    load_factor: float | None
    error_estimate: float | None


@dataclass(frozen=True, eq=False)
class Trial:
    """One nonlinear analysis. `depth` is a share of that of the quality class, and `result.case` runs as it is."""

    shape: str
    depth: float
    result: Result

    @property
    def amplitude(self) -> float:
        """The case's `imperfection.amplitude` in mm; of several, the largest."""
        return max((flaw.amplitude for flaw in self.result.case.imperfections), key=abs, default=0.0)

    @property
    def half_waves(self) -> int | None:
        return self.result.case.imperfections[0].half_waves if self.shape == "sine" else None

    @property
    def label(self) -> str:
        return self.shape + (f" with n = {self.half_waves}" if self.half_waves else "")

    @property
    def name(self) -> str:
        depth = "the full" if self.depth == 1 else f"{100 * self.depth:g} % of the"
        shape = "the case's own imperfection" if self.shape == "own" else self.label
        return f"{shape} at {depth} depth of the class" if self.depth else "the perfect shape"

    def to_row(self) -> dict[str, Any]:
        names = ("shape", "depth", "amplitude", "half_waves")
        return {name: getattr(self, name) for name in names} | self.result.to_row()


@dataclass(frozen=True, eq=False, repr=False)
class Gmnia(summary.Summarised):
    """`lba` and `mna` are the elastic critical and the plastic reference resistance, and `lobes` those of the mode.

    `stress_design` is the resistance by the standard's formulas, where they cover the case. `trials` holds each shape
    with the sign and wave number that are weakest at the full depth, and `other_trials` the rest at that depth.
    """

    case: Case
    quality: str
    lba: Reference
    mna: Reference
    lobes: int | None
    stress_design: float | None
    trials: tuple[Trial, ...]
    notes: tuple[str, ...]
    seconds: float
    version: str = __version__
    other_trials: tuple[Trial, ...] = ()

    @property
    def slenderness(self) -> float | None:
        squared = share(self.mna.load_factor, self.lba.load_factor)
        return None if squared is None else math.sqrt(squared)

    @property
    def governing(self) -> Trial | None:
        """The weakest trial within the quality class. None if any is missing, which might have been weaker."""
        within = [trial for trial in self.trials if trial.depth <= 1]
        if self.lba.status != "ok" or any(trial.result.status != "ok" for trial in within):
            return None
        return min(within, key=lambda trial: trial.result.load_factor or 0.0)

    @property
    def load_factor(self) -> float | None:
        return self.governing.result.load_factor if self.governing else None

    @property
    def status(self) -> str:
        steps = [("LBA", self.lba.status), ("MNA", self.mna.status)]
        steps += [(trial.name, trial.result.status) for trial in self.trials]
        failed = [f"{name}: {status}" for name, status in steps if status != "ok"]
        return f"{len(failed)} of {len(steps)} analyses have no answer; the first is {failed[0]}" if failed else "ok"

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.notes + summary.gather_warnings([(trial.name, trial.result.warnings) for trial in self.trials])

    def to_dict(self) -> dict[str, Any]:
        """The object that `fdshell gmnia --json` prints."""
        names = ("status", "quality", "load_factor", "lba", "mna", "lobes", "slenderness", "stress_design")
        return {name: storage.plain(getattr(self, name)) for name in (*names, "seconds", "warnings")} | {
            "governing": self.governing.to_row() if self.governing else None,
            "trials": [trial.to_row() for trial in self.trials],
            "other_trials": [trial.to_row() for trial in self.other_trials],
        }

    def plot(self, ax: Any = None) -> Any:
        """Draw the strength against the depth of each shape. Takes and returns Matplotlib axes."""
        return reports("plots.sensitivity").plot_sensitivity(self, axes(ax))

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False, figures: str = "png") -> None:
        """Save to a folder, with the plot and a report, or to one .json file. See `Result.save`."""
        folders.save(self, path, overwrite, figures, "gmnia")

    def tables(self) -> list[Table]:
        governing, none = self.governing, "none"
        steps = [
            ("Elastic critical (LBA)", self.lba.load_factor, self.lba.error_estimate),
            ("Plastic reference (MNA)", self.mna.load_factor, self.mna.error_estimate),
            ("Imperfect shell (GMNIA)", self.load_factor, governing.result.error_estimate if governing else None),
            ("Stress design, to compare", self.stress_design, None),
        ]
        resistances, shears = [], summary.shear_columns([self._end_loads(0.0), self._end_loads(1.0)])
        for name, factor, error in steps:
            loads = self._end_loads(factor)
            cells = figures(loads["force"], 1e3), figures(loads["moment"], 1e6), *summary.shear_cells(loads, shears)
            resistances.append([name, figures(factor), *cells, percent(error)])
        findings = [
            ("Governing", f"{governing.name}, amplitude {governing.amplitude:.3g} mm" if governing else none),
            ("Quality class", self.quality),
            ("Slenderness", f"{ratio(self.slenderness)} = sqrt(MNA/LBA)" if self.slenderness else none),
            ("GMNIA/MNA", ratio(share(self.load_factor, self.mna.load_factor))),
            ("Not applied", "the calibration factor k_GMNIA, and the partial factor"),
            ("Time", f"{self.seconds:.2f} s"),
        ]
        order = [each.shape for each in self.trials]
        trials = [
            [each.label, f"{each.depth:g}", f"{each.amplitude:.3g}", figures(each.result.load_factor)]
            + [percent(each.result.error_estimate), each.result.limit or "no strength"]
            for each in sorted(self.trials + self.other_trials, key=lambda each: order.index(each.shape))
        ]
        return [
            Table(
                resistances, ["Resistance", "Load factor", "N (kN)", "M (kN m)", *summary.shear_header(shears), "Error"]
            ),
            Table(findings),
            Table(trials, ["Shape", "Share of the depth", "Amplitude (mm)", "Load factor", "Error", "Limit"]),
        ]

    def _end_loads(self, factor: float | None) -> dict[str, float | None]:
        """With the held ones."""
        loads = zip(EndLoads._fields, held_end_loads(self.case), growing_end_loads(self.case), strict=True)
        return {name: None if factor is None else held + factor * growing for name, held, growing in loads}
