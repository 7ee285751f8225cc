"""A design load with its utilisation, and the table of several."""

from collections.abc import Sequence
from dataclasses import dataclass

from fdshell.results.summary import shear_cells, shear_columns, shear_header
from fdshell.wording.table import Table, figures, percent, ratio
from fdshell.wording.verdict import WORDS, State, state_of

UNIT_IN_DOUBT = "NO PASS: a unit is in doubt"


@dataclass(frozen=True)
class DesignCheck:
    """A design load (N, N mm), and its size over the strength at its own ratio. `status` says if there is none.

    One that was not `solved` was screened out, and its `utilisation` is an upper bound.
    """

    label: str
    axial_force: float
    moment: float
    utilisation: float | None
    error_estimate: float | None
    status: str
    warnings: tuple[str, ...]
    shear: float = 0.0
    torque: float = 0.0
    critical_height: float | None = None
    critical_strake: int | None = None
    moment_angle: float = 0.0
    shear_angle: float = 0.0
    unit_in_doubt: bool = False
    solved: bool = True

    @property
    def state(self) -> State:
        if self.status != "ok" or self.utilisation is None:
            return "fails"
        state = state_of(self.utilisation, self.error_estimate)
        if not self.solved and state != "passes":
            return "plain"
        return "doubt" if state == "passes" and self.unit_in_doubt else state

    @property
    def in_words(self) -> str:
        if self.status != "ok":
            return f"NO ANSWER: {self.status}"
        words = UNIT_IN_DOUBT if self.state == "doubt" and self.unit_in_doubt else WORDS[self.state]
        return words if self.solved else f"{'may fail' if self.state == 'plain' else words} (bounded)"

    @property
    def shown(self) -> str:
        """The utilisation in a table."""
        return "up to " * (not self.solved) + ratio(self.utilisation)

    @property
    def passes(self) -> bool:
        return self.state == "passes"


def design_table(loads: Sequence[DesignCheck], strakes: bool = False) -> Table:
    """With `strakes`, it names the one in which the wall fails."""
    shears = shear_columns([vars(load) for load in loads])
    directed = any(load.moment_angle or load.shear_angle for load in loads)
    rows = [
        [
            *(load.label, figures(load.axial_force, 1e3), figures(load.moment, 1e6), *shear_cells(vars(load), shears)),
            *[_angles(load)] * directed,
            *(load.shown, percent(load.error_estimate), *[str(load.critical_strake or "-")] * strakes),
            load.in_words,
        ]
        for load in loads
    ]
    header = [
        "Design load",
        "N (kN)",
        "M (kN m)",
        *shear_header(shears),
        *["Angle of M, Q"] * directed,
        "Utilisation",
        "Error",
    ]
    return Table(rows, [*header, *["Weakest strake"] * strakes, "Verdict"], states=[load.state for load in loads])


def _angles(load: DesignCheck) -> str:
    pairs = (load.moment, load.moment_angle), (load.shear, load.shear_angle)
    return ", ".join(f"{angle:z.0f}" if size else "-" for size, angle in pairs)
