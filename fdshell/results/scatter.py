"""What `fdshell.scatter` returns. Every strength is a factor on the growing loads of the case as given."""

from __future__ import annotations

import os
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean, stdev
from typing import TYPE_CHECKING, Any

from fdshell.case.model import growing_end_loads
from fdshell.results import folders, storage, summary
from fdshell.results.distribution import Distribution
from fdshell.results.result import Result
from fdshell.results.showing import axes, reports
from fdshell.version import __version__
from fdshell.wording.table import Table, figures, percent, ratio

if TYPE_CHECKING:
    from fdshell.case import Case

FRACTILE = 0.05
_FEWEST, _FEW = 3, 30  # samples: for a fit at all, and for one without a warning
_UNLIKELY = 0.025
_MOST_ROWS = 20
_LOADS = (("N (kN)", 1e3), ("M (kN m)", 1e6), ("Q (kN)", 1e3), ("T (kN m)", 1e6))


@dataclass(frozen=True, eq=False, repr=False)
class Scatter(summary.Summarised):
    """Each of `samples` has its `seed`, `thickness_factor`, `yield_factor`, `status`, `warnings` and strength keys.

    `weakest` is the whole result of the weakest sample that has a strength, with its shape.
    """

    case: Case
    samples: tuple[dict[str, Any], ...]
    thickness_cov: float
    yield_cov: float
    weakest: Result | None
    notes: tuple[str, ...]
    seconds: float
    version: str = __version__

    @cached_property
    def _solved(self) -> list[dict[str, Any]]:
        """The weakest first."""
        return sorted((row for row in self.samples if row["status"] == "ok"), key=lambda row: row["load_factor"])

    @property
    def load_factors(self) -> list[float]:
        """Of the samples that have one, in rising order."""
        return [row["load_factor"] for row in self._solved]

    @property
    def failed(self) -> int:
        return len(self.samples) - len(self._solved)

    @property
    def weakest_seed(self) -> int | None:
        return self._solved[0]["seed"] if self._solved else None

    @property
    def mean(self) -> float | None:
        return fmean(self.load_factors) if self._solved else None

    @property
    def cov(self) -> float | None:
        return stdev(self.load_factors) / fmean(self.load_factors) if self._solved[1:] else None

    @cached_property
    def distribution(self) -> Distribution | None:
        return Distribution.fitted(self.load_factors) if len(set(self.load_factors)) >= _FEWEST else None

    @property
    def _probability(self) -> float:
        """Among the samples with a strength. Those without one count as the weakest, as they may be."""
        return (FRACTILE * len(self.samples) - self.failed) / (len(self._solved) or 1)

    @property
    def fractile_5(self) -> float | None:
        return self.distribution.fractile(self._probability) if self.distribution and self._probability > 1e-9 else None

    @cached_property
    def fractile_5_interval(self) -> tuple[float, float] | None:
        return self.distribution.interval(self._probability) if self.distribution and self.fractile_5 else None

    @property
    def error_estimate(self) -> float | None:
        """The mean of the samples' own."""
        return fmean(row["error_estimate"] for row in self._solved) if self._solved else None

    @property
    def status(self) -> str:
        first = next((row for row in self.samples if row["status"] != "ok"), None)
        if first is None:
            return "ok"
        count = f"{self.failed} of {len(self.samples)} samples have no strength"
        return f"{count}; the first is seed {first['seed']}: {first['status']}"

    @property
    def warnings(self) -> tuple[str, ...]:
        own = [(f"seed {row['seed']}", row["warnings"]) for row in self.samples]
        return (*self.notes, *self._doubts(), *summary.gather_warnings(own))

    def _doubts(self) -> list[str]:
        doubts, count = [], len(self._solved)
        if self.failed and count:
            fractile = "counts them as the weakest" if self.fractile_5 else "is not known, as they may be the weakest"
            doubts.append(f"The mean and the CoV omit the samples without a strength. The 5 % fractile {fractile}.")
        if 1 < len(self.samples) < _FEW:
            doubts.append(f"{len(self.samples)} samples say little about a 5 % fractile. Draw {_FEW} or more.")
        if self.fractile_5_interval:
            from scipy.special import bdtrc

            below = sum(factor < self.fractile_5_interval[0] for factor in self.load_factors)
            if below and bdtrc(below - 1, count, self._probability) < _UNLIKELY:
                doubts.append(
                    f"{below} of {count} samples lie below even the interval of the 5 % fractile, so the fit is too "
                    "high at the weak end. Draw more samples, and take the fractile from their sorted strengths."
                )
        return doubts

    def to_dict(self) -> dict[str, Any]:
        """The object that `fdshell scatter --json` prints."""
        names = ["status", "mean", "cov", "fractile_5", "fractile_5_interval", "distribution", "error_estimate"]
        names += ["failed", "weakest_seed", "thickness_cov", "yield_cov", "samples", "seconds", "warnings"]
        return {name: storage.plain(getattr(self, name)) for name in names}

    def plot(self, ax: Any = None) -> Any:
        """Draw the histogram, the fitted distribution and the 5 % fractile. Takes and returns Matplotlib axes."""
        return reports("plots.histogram").plot_histogram(self, axes(ax))

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False, figures: str = "png") -> None:
        """Save to a folder, with samples.csv, plots and a report, or to one .json file. See `Result.save`."""
        folders.save(self, path, overwrite, figures, "scatter")

    def tables(self) -> list[Table]:
        low, high = self.fractile_5_interval or (None, None)
        levels = {
            "Mean": self.mean,
            "5 % fractile": self.fractile_5,
            "Its 95 % interval, from": low,
            "Its 95 % interval, to": high,
            "Weakest" + f", seed {self.weakest_seed}" * bool(self._solved): min(self.load_factors, default=None),
        }
        loads = [(*name, size) for name, size in zip(_LOADS, growing_end_loads(self.case), strict=True) if size]
        lines = [
            [name, figures(factor), *(figures(factor and factor * size, unit) for _, unit, size in loads)]
            for name, factor in levels.items()
        ]
        seeds = dict.fromkeys(str(self.samples[end]["seed"]) for end in (0, -1))
        findings = [
            ("Samples", f"{len(self.samples)}, seed {' to '.join(seeds)}; {self.failed} without a strength"),
            ("Coefficient of variation", percent(self.cov)),
            ("Fitted distribution", self.distribution.name if self.distribution else "none"),
            ("CoV of thickness, yield", f"{ratio(self.thickness_cov)}, {ratio(self.yield_cov)}"),
            ("Error estimate", f"{percent(self.error_estimate)} of a strength, on average"),
            ("Time", f"{self.seconds:.2f} s"),
        ]
        failures = [[str(row["seed"]), row["status"]] for row in self.samples if row["status"] != "ok"]
        rest = [["...", f"and {len(failures) - _MOST_ROWS} more"]] * (len(failures) > _MOST_ROWS)
        header = ["Strength", "Load factor", *(title for title, _, _ in loads)]
        tables = [Table(lines, header), Table(findings)]
        return tables + [Table(failures[:_MOST_ROWS] + rest, ["Seed", "Why it has no strength"])] * bool(failures)
