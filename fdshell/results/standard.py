"""The standard of a design check, and what each of its routes found."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from fdshell.wording.table import Table, figures, ratio

ROUTES = {"gmnia": "GMNIA", "mna-lba": "MNA/LBA", "stress": "Stress design"}


@dataclass(frozen=True)
class Standard:
    """`quality` is the fabrication class, `gamma_m` the partial factor, and `k_gmnia` the factor on a GMNIA."""

    name: str
    quality: str
    route: str
    gamma_m: float
    k_gmnia: float

    @property
    def in_words(self) -> str:
        calibration = f", k_GMNIA = {self.k_gmnia:g}" * (self.route == "gmnia")
        route = ROUTES[self.route].replace("Stress", "stress")
        return f"EN 1993-1-6:2007 by {route}: quality class {self.quality}, gamma_M = {self.gamma_m:g}{calibration}."


@dataclass(frozen=True)
class Route:
    """One route under one load. `resistance` is the characteristic one, as a factor on all that acts.

    `steps` are its intermediate values, and `basis` says in words what it rests on. `strakes` has the utilisation of
    each, where the route gives that.
    """

    name: str
    status: str
    utilisation: float | None = None
    resistance: float | None = None
    error_estimate: float | None = None
    steps: dict[str, float] = field(default_factory=dict)
    basis: str = ""
    unconfirmed: tuple[str, ...] = ()
    strakes: tuple[float, ...] = ()


def routes_table(routes: Sequence[Route], chosen: str) -> Table:
    rows = [
        [
            ROUTES[route.name] + " (the verdict)" * (route.name == chosen),
            *(figures(route.resistance), ratio(route.utilisation)),
            route.basis if route.status == "ok" else f"no answer: {route.status}",
        ]
        for route in routes
    ]
    return Table(rows, ["Route", "Resistance over load", "Utilisation", "It rests on"])
