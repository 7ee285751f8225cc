"""What `fdshell.reliability` returns."""

import os
import re
from collections import defaultdict
from dataclasses import asdict, dataclass
from typing import Any

from fdshell.results import folders
from fdshell.results.lognormal import Statistics
from fdshell.results.showing import reports
from fdshell.results.summary import as_html
from fdshell.version import __version__
from fdshell.wording.table import Table, ratio


@dataclass(frozen=True)
class Prediction:
    """One test beside its prediction, both as nominal stresses in MPa.

    Without a prediction, `reason` says why, and `failed` whether the solver tried. `limit` is what ended the solver's
    strength, and `remark` holds its warnings or what is unconfirmed in the rule.
    """

    id: str
    source: str
    loading: str
    material: str
    radius_over_thickness: float
    tested: float
    predicted: float | None
    reason: str | None = None
    failed: bool = False
    limit: str | None = None
    remark: str = ""

    @property
    def ratio(self) -> float | None:
        return self.tested / self.predicted if self.predicted else None

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"ratio": self.ratio}


@dataclass(frozen=True, repr=False)
class Reliability:
    """Test over prediction for each row, and its statistics under each loading."""

    rule: str
    tests: str
    rows: tuple[Prediction, ...]
    safety_factors: tuple[float, ...]
    target: float
    warnings: tuple[str, ...]
    version: str = __version__
    recipe: str | None = None

    @property
    def status(self) -> str:
        return "ok" if self.statistics else "too few predictions"

    @property
    def statistics(self) -> dict[str, Statistics]:
        """For "axial" and "bending", where there are two predictions or more."""
        ratios = defaultdict(list)
        for row in self.rows:
            if row.ratio is not None:
                ratios[row.loading].append(row.ratio)
        return {loading: Statistics.of(ratios[loading]) for loading in sorted(ratios) if len(ratios[loading]) > 1}

    def to_dict(self) -> dict[str, Any]:
        statistics = {
            loading: asdict(sample)
            | {
                "failure_probabilities": [sample.failure_probability(factor) for factor in self.safety_factors],
                "factor_for_target": sample.factor_for(self.target),
            }
            for loading, sample in self.statistics.items()
        }
        return {
            "status": self.status,
            "rule": self.rule,
            "recipe": self.recipe,
            "tests": self.tests,
            "safety_factors": list(self.safety_factors),
            "target": self.target,
            "statistics": statistics,
            "rows": [row.to_dict() for row in self.rows],
            "warnings": list(self.warnings),
        }

    def table(self) -> Table:
        samples = self.statistics.values()
        rows = [
            ["Tests", *(str(s.count) for s in samples)],
            ["Mean", *(ratio(s.mean) for s in samples)],
            ["Coefficient of variation", *(ratio(s.cov) for s in samples)],
            ["Lowest, highest", *(f"{ratio(s.lowest)}, {ratio(s.highest)}" for s in samples)],
            ["Unsafe (below 1)", *(f"{s.unsafe} ({s.unsafe / s.count:.0%})" for s in samples)],
            ["Mean, deviation of ln", *(f"{ratio(s.log_mean)}, {ratio(s.log_deviation)}" for s in samples)],
            *(
                [f"Failure probability, factor {factor:g}", *(f"{s.failure_probability(factor):.1e}" for s in samples)]
                for factor in self.safety_factors
            ),
            [f"Factor for a probability of {self.target:g}", *(ratio(s.factor_for(self.target)) for s in samples)],
        ]
        return Table(rows, ["Test over prediction", *self.statistics])

    def left_out(self) -> dict[str, list[str]]:
        """The ids without a prediction, by reason, with each test's own figures dropped from the reason."""
        ids = defaultdict(list)
        for row in self.rows:
            if row.reason:
                general = re.sub(r" = [\d.e+-]+; the rule covers", " is out of range; the rule covers", row.reason)
                ids[re.sub(r", and E = .*| = [\d.]+$| \(\d+ MPa.*\)", "", general)].append(row.id)
        return dict(ids)

    def plot(self, ax: Any = None) -> Any:
        """Draw test over prediction against R/t. Takes and returns Matplotlib axes."""
        return reports("plots.scatter").plot_scatter(self.rows, self._title, ax)

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False, figures: str = "png") -> None:
        """Save to a folder, with its tables and a plot, or to one .json file. See `Result.save`."""
        folders.save(self, path, overwrite, figures, "reliability")

    def __repr__(self) -> str:
        return "\n".join([self._title, str(self.table()), "", *self._notes()])

    def _repr_html_(self) -> str:
        return as_html(self._title, [self.table(), Table([["Note", note] for note in self._notes()])], self.warnings)

    @property
    def _title(self) -> str:
        return self.rule + f" ({self.recipe} recipe)" * bool(self.recipe) + f" against the tests in {self.tests}"

    def _notes(self) -> list[str]:
        scope = "Probabilities are lognormal, and cover the scatter of these tests only, not that of the loads."
        return [scope, *(f"Left out, {len(ids)}: {reason}" for reason, ids in self.left_out().items())]
