"""What `fdshell.size` returns: the thinnest wall, and the check of it."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fdshell.results import folders, summary
from fdshell.results.design_loads import DesignCheck, design_table
from fdshell.results.showing import axes, reports
from fdshell.results.storage import plain
from fdshell.results.verification import Verification, verdict_table
from fdshell.version import __version__
from fdshell.wording.table import Table, as_text, figures, ratio
from fdshell.wording.verdict import NO_FACTOR, WORDS, Verdict

if TYPE_CHECKING:
    from fdshell.case import Case
from fdshell.case.wall import steel_mass

# Why a strake is no thinner.
FAILS_THINNER, NO_ANSWER_THINNER, THINNEST_PLATE, KEPT = "does not pass", "no answer", "out of range", "kept as given"
AS_ABOVE, NOT_TRIED = "thinner than the strake above", "not tried"


@dataclass(frozen=True, eq=False, repr=False)
class Sizing(summary.Summarised):
    """`case` has the wall that was found. If `status` says that there is none, it is the case as given.

    For each strake, `limits` says what happens if it is a step thinner, and `thinner` gives the utilisation then.
    `verification` is None if a `rule` took the place of the analysis. `trials` counts the loads solved, over all walls.
    """

    case: Case
    status: str
    given_thickness: tuple[float, ...]
    given_mass: float
    factor: float
    rule: str | None
    step: float | None = None
    limits: tuple[str, ...] = ()
    thinner: tuple[float | None, ...] = ()
    design_loads: tuple[DesignCheck, ...] = ()
    verification: Verification | None = None
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    trials: int = 0
    seconds: float = 0.0
    version: str = __version__

    @staticmethod
    def mass_of(case: Case) -> float:
        return steel_mass(case.strakes)

    @property
    def thickness(self) -> list[float] | None:
        """Of each strake from the bottom up, in mm."""
        return [strake.thickness for strake in self.case.strakes] if self.status == "ok" else None

    @property
    def utilisation(self) -> float | None:
        """The highest, with the safety factors."""
        return max((load.utilisation or 0.0 for load in self.design_loads), default=None)

    @property
    def mass(self) -> float | None:
        """In kg: of the wall without its rings, ribs and openings, as steel."""
        return self.mass_of(self.case) if self.status == "ok" else None

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.cautions + summary.gather_warnings([(load.label, load.warnings) for load in self.design_loads])

    def verdict(self) -> Verdict:
        if self.thickness is None:
            return Verdict("fails", "NO WALL FOUND", [f"{self.status[0].upper()}{self.status[1:]}."])
        sizes = " to ".join(dict.fromkeys(map(as_text, (min(self.thickness), max(self.thickness)))))
        headline = f"Thickness {sizes} mm: utilisation {ratio(self.utilisation)}"
        details = [
            f"The wall weighs {figures(self.mass, 1e3)} t as steel; as given, {figures(self.given_mass, 1e3)} t."
        ]
        if self.verification:
            checked = self.verification.verdict()
            return Verdict(checked.state, headline, [*details, f"Verified: it {checked.headline}.", *checked.details])
        factor = NO_FACTOR.replace("No", "No other") if self.factor == 1 else f"So is one of {self.factor:g}."
        details += [f"It passes by {self.rule} under every design load. It has not been analysed."]
        return Verdict("passes", headline, [*details, f"The rule's safety factor is included, if it has one. {factor}"])

    def to_dict(self) -> dict[str, Any]:
        """The object that `fdshell size --json` prints."""
        names = ["status", "thickness", "utilisation", "mass", "limits", "thinner", "step", "factor", "rule"]
        names += ["design_loads", "notes", "trials", "seconds", "warnings"]
        standard = {"standard": plain(self.verification and self.verification.standard)}
        return {name: plain(getattr(self, name)) for name in names} | standard

    def plot(self, ax: Any = None) -> Any:
        """Draw the thickness up the wall, as given and as found."""
        return reports("plots.thickness").plot_thickness(self, axes(ax))

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False, figures: str = "png") -> None:
        """Save to a folder, with a report and the new case as sized.toml, or to one .json file. See `Result.save`."""
        folders.save(self, path, overwrite, figures, "sizing")

    def tables(self) -> list[Table]:
        loads = self.verification.load_tables() if self.verification else [self.design_table()]
        found = [self.strakes_table(), *loads] if self.status == "ok" else []
        return [verdict_table(self.verdict(), *self.notes), *found]

    def strakes_table(self) -> Table:
        columns = zip(self.case.strakes, self.given_thickness, self.limits, self.thinner, strict=True)
        rows = [
            [str(number), *map(as_text, (strake.height, given, strake.thickness)), _in_words(limit, u)]
            for number, (strake, given, limit, u) in enumerate(columns, 1)
        ]
        thinner = f"{self.step:g} mm thinner" if self.step else "1 % thinner"
        return Table(rows, ["Strake", "Height (mm)", "Given t (mm)", "Found t (mm)", thinner])

    def design_table(self) -> Table:
        return design_table(self.design_loads, strakes=len(self.case.strakes) > 1)


def _in_words(limit: str, utilisation: float | None) -> str:
    """A wall that does not pass with a utilisation below 1 is within its numerical error of failing."""
    if not utilisation:
        return limit
    return f"{limit if utilisation > 1 else WORDS['doubt'].lower()}: {ratio(utilisation)}"
