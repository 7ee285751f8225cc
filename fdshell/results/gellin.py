"""What Gellin's analysis returns."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

from fdshell.results.summary import as_html
from fdshell.wording.table import Table, figures

_TITLE = "Gellin's analysis of an endless cylinder, by deformation theory"


@dataclass(frozen=True, repr=False)
class Gellin:
    """The mean axial stress (MPa) and strain at the limit. `lobes` is 0 if the shape stays axisymmetric up to it.

    `perfect_stress` is Bijlaard's, and `knockdown` the ratio to it. `half_wave` (mm) is that of the imperfection.
    """

    limit: Literal["peak", "bifurcation"]
    stress: float
    strain: float
    lobes: int
    axial_force: float
    n_over_np: float | None
    n_over_ncl: float
    load_factor: float
    perfect_stress: float
    knockdown: float
    half_wave: float
    error_estimate: float
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"status": "ok"} | asdict(self) | {"warnings": list(self.warnings)}

    def table(self) -> Table:
        mode = f"bifurcation into {self.lobes} lobes" if self.lobes else f"axisymmetric {self.limit}"
        plastic = "" if self.n_over_np is None else f"N/Np = {self.n_over_np:.3f}, "
        perfect = f"{self.knockdown:.3f} of the perfect {figures(self.perfect_stress)} MPa"
        return Table(
            [
                ("Limit", f"{mode}, at a mean strain of {self.strain:.3%}"),
                ("Axial force", f"{figures(self.axial_force, 1e3)} kN ({plastic}N/Ncl = {self.n_over_ncl:.3f})"),
                ("Stress", f"{figures(self.stress)} MPa, {perfect}"),
                ("Half-wave", f"{figures(self.half_wave)} mm"),
            ]
        )

    def __repr__(self) -> str:
        return f"{_TITLE}\n{self.table()}"

    def _repr_html_(self) -> str:
        return as_html(_TITLE, [self.table()], self.warnings)
