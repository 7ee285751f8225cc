"""What `fdshell.verify` returns: a utilisation for each design load, and one verdict."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fdshell.results import folders, summary
from fdshell.results.design_loads import UNIT_IN_DOUBT, DesignCheck, design_table
from fdshell.results.result import Result, Shape
from fdshell.results.showing import axes, reports
from fdshell.results.standard import ROUTES, Route, Standard, routes_table
from fdshell.results.storage import plain
from fdshell.version import __version__
from fdshell.wording.table import Table, percent, ratio
from fdshell.wording.verdict import NO_FACTOR, WORDS, Verdict, no_answer

if TYPE_CHECKING:
    from fdshell.case import Case


_MOST_MERIDIANS = 256
_MOST_ROWS = 30  # of loads in a terminal; the report lists them all


@dataclass(frozen=True, eq=False)
class Profile:
    """An estimate of the utilisation at `heights`: membrane theory, scaled to each load's utilisation."""

    heights: NDArray[np.float64]
    governing: NDArray[np.float64]
    envelope: NDArray[np.float64]


@dataclass(frozen=True, eq=False, repr=False)
class Verification(summary.Summarised):
    """Utilisations include the safety `factor`. `governing` is the result of the highest, without its stresses.

    `notes` say how a table's loads were taken; `cautions` are warnings that belong to no one load.
    Under a `standard`, `routes` has its three under the `governing_load`, and `reasons` says why they differ.
    """

    case: Case
    design_loads: tuple[DesignCheck, ...]
    governing: Result | None
    seconds: float
    factor: float = 1.0
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    version: str = __version__
    standard: Standard | None = None
    governing_load: str = ""
    routes: tuple[Route, ...] = ()
    reasons: tuple[str, ...] = ()
    profile: Profile | None = None

    @property
    def unconfirmed(self) -> tuple[str, ...]:
        """What could not be checked against the text of the standard."""
        return tuple(f"{ROUTES[route.name]}: {doubt}." for route in self.routes for doubt in route.unconfirmed)

    @property
    def passes(self) -> bool:
        """Whether every load has a strength, and a utilisation that is below 1 by more than its error."""
        return all(load.passes for load in self.design_loads)

    @property
    def utilisation(self) -> float | None:
        """The highest. None if a load has no strength."""
        return max(load.utilisation or 0.0 for load in self.design_loads) if self.status == "ok" else None

    @property
    def status(self) -> str:
        """Whether there is an answer, be it a pass or a failure."""
        missing = [load for load in self.design_loads if load.status != "ok"]
        if not missing:
            return "ok"
        return f"no strength under {self._count(missing)}; {missing[0].label}: {missing[0].status}"

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.cautions + summary.gather_warnings([(load.label, load.warnings) for load in self.design_loads])

    def verdict(self) -> Verdict:
        solved = [load for load in self.design_loads if load.status == "ok" and load.solved]
        factor = NO_FACTOR if self.factor == 1 else f"Utilisations include a safety factor of {self.factor:g}."
        if self.standard:
            factor = self.standard.in_words + f" {factor}" * (self.factor != 1)
        if bounded := sum(not load.solved for load in self.design_loads):
            factor += f" Not solved: {bounded} of the loads, whose upper bounds are lower."
        incomplete = [f"Incomplete: {self.status.rstrip('.')}."] * (self.status != "ok")
        for state in ("fails", "doubt"):
            if (found := [load for load in solved if load.state == state]) and (state == "fails" or not incomplete):
                worst = _worst(found)
                if state == "doubt" and worst.unit_in_doubt:
                    taken = f"With the numbers as they stand, the utilisation is {ratio(worst.utilisation)}."
                    return Verdict(state, UNIT_IN_DOUBT, [taken, "Write the unit that the warning asks for."])
                count = "at least " * any(load.state == "plain" for load in self.design_loads) + self._count(found)
                headline = f"{WORDS[state]} under {count}: utilisation {ratio(worst.utilisation)}"
                return Verdict(state, headline, [*self._about(worst), *incomplete, factor])
        if incomplete:
            first = next(load for load in self.design_loads if load.status != "ok")
            return Verdict("fails", no_answer(first.status).headline, [*incomplete, "This is not a pass."])
        if not self.passes:  # A bound is within its own error of 1.
            return Verdict("doubt", WORDS["doubt"], ["Solve every load, with --no-screen.", factor])
        count = (
            f"all {len(self.design_loads)} design loads: utilisation up to"
            if self.design_loads[1:]
            else "the design load: utilisation"
        )
        return Verdict(
            "passes", f"PASSES under {count} {ratio(self.utilisation)}", [*self._about(_worst(solved)), factor]
        )

    def to_dict(self) -> dict[str, Any]:
        """The object that `fdshell verify --json` prints."""
        return {
            "status": self.status,
            "passes": self.passes,
            "verdict": self.verdict().headline,
            "utilisation": self.utilisation,
            "factor": self.factor,
            "design_loads": [plain(load) | {"passes": load.passes} for load in self.design_loads],
            "notes": list(self.notes),
            "standard": plain(self.standard),
            "routes": {route.name: plain(route) for route in self.routes},
            "unconfirmed": list(self.unconfirmed),
            "seconds": self.seconds,
            "warnings": list(self.warnings),
        }

    def plot(self, ax: Any = None) -> Any:
        """Draw the highest utilisations as bars, with their errors."""
        return reports("plots.utilisations").plot_utilisations(self.design_loads, axes(ax))

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False, figures: str = "png") -> None:
        """Save to a folder, with plots and a report, or to one .json file. See `Result.save`."""
        folders.save(self, path, overwrite, figures, "verification")

    def tables(self) -> list[Table]:
        return [verdict_table(self.verdict(), *self.notes), *self.load_tables()]

    def load_tables(self) -> list[Table]:
        """The loads and the routes, for a terminal. Of many loads that were only bounded, the highest."""
        loads = self.design_loads
        bounded = sorted((load for load in loads if not load.solved), key=lambda load: -(load.utilisation or 0.0))
        left_out = {id(load) for load in bounded[max(_MOST_ROWS - len(loads) + len(bounded), 0) :]}
        tables = [design_table([load for load in loads if id(load) not in left_out], len(self.case.strakes) > 1)]
        tables += [Table([[f"{len(left_out)} more loads have lower bounds. --out lists them."]])] * bool(left_out)
        if self.standard and self.routes:
            doubts = Table([[f"Unconfirmed, {doubt}"] for doubt in self.unconfirmed])
            tables += [routes_table(self.routes, self.standard.route), doubts]
        return tables

    def design_table(self) -> Table:
        return design_table(self.design_loads, strakes=len(self.case.strakes) > 1)

    def _count(self, loads: list[DesignCheck]) -> str:
        return f"{len(loads)} of {len(self.design_loads)} design loads" if self.design_loads[1:] else "the design load"

    def _about(self, load: DesignCheck) -> list[str]:
        """Which load it is, and how near to 1 its error leaves it."""
        utilisation, error = load.utilisation or 0.0, load.error_estimate or 0.0
        low, high = utilisation / (1 + error), utilisation / max(1 - error, 1e-3)
        lines = [f"The worst is {load.label}."] * (len(self.design_loads) > 1)
        if load.error_estimate is None:
            return lines
        lines.append(f"The numerical error, about {percent(error)}, leaves it between {ratio(low)} and {ratio(high)}.")
        return lines + ["That takes in 1: a smaller analysis.tolerance may settle it."] * (low <= 1 < high)


def verdict_table(verdict: Verdict, *notes: str) -> Table:
    """A line for each sentence, and the headline first."""
    return Table([[line] for line in (verdict.headline, *verdict.details, *notes)], states=[verdict.state])


def for_a_picture(shape: Shape) -> Shape:
    """Without its stresses, and to a micrometre. Of a fine grid, only every so many meridians are kept."""
    every = slice(None, None, math.ceil(len(shape.angle) / _MOST_MERIDIANS))
    fields = shape.axial, shape.circumferential, shape.radial, shape.imperfection, shape.yielded
    return Shape(shape.x, shape.angle[every], *(field[:, every].round(3) for field in fields))


def _worst(loads: list[DesignCheck]) -> DesignCheck:
    return max(loads, key=lambda load: load.utilisation or 0.0)
