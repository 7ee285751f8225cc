"""A design load with its utilisation, and the table of several."""

from collections.abc import Sequence
from dataclasses import dataclass

from fdshell.results.summary import shear_cells, shear_columns, shear_header
from fdshell.wording.table import Table, figures, percent, ratio
from fdshell.wording.verdict import WORDS, State, state_of

UNIT_IN_DOUBT = "NO PASS: a unit is in doubt"


@dataclass(frozen=True)
class DesignCheck:
    """A design load (N, N mm), and its size over the strength at its own ratio. `status` says if there is none."""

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

    @property
    def state(self) -> State:
        if self.status != "ok" or self.utilisation is None:
            return "fails"
        state = state_of(self.utilisation, self.error_estimate)
        return "doubt" if state == "passes" and self.unit_in_doubt else state

    @property
    def in_words(self) -> str:
        if self.status != "ok":
            return f"NO ANSWER: {self.status}"
        return UNIT_IN_DOUBT if self.state == "doubt" and self.unit_in_doubt else WORDS[self.state]

    @property
    def passes(self) -> bool:
        return self.state == "passes"


def design_table(loads: Sequence[DesignCheck], strakes: bool = False) -> Table:
    """With `strakes`, it names the one in which the wall fails."""
    shears = shear_columns([vars(load) for load in loads])
    rows = [
        [
            *(load.label, figures(load.axial_force, 1e3), figures(load.moment, 1e6), *shear_cells(vars(load), shears)),
            *(ratio(load.utilisation), percent(load.error_estimate), *[str(load.critical_strake or "-")] * strakes),
            load.in_words,
        ]
        for load in loads
    ]
    header = ["Design load", "N (kN)", "M (kN m)", *shear_header(shears), "Utilisation", "Error"]
    return Table(rows, [*header, *["Weakest strake"] * strakes, "Verdict"], states=[load.state for load in loads])
