"""Uemura and Morita's 100 critical pressures, from a membrane and from a nonlinear pre-buckling state.

Their table assumes a membrane state, and its simplified strains put it high by about 0.6 t/R. The allowances follow
from that, and leave 1 % for the grid. Short shells (Z < 70) bend all over, so only their membrane loads compare.
"""

import csv
import math
from pathlib import Path

import fdshell

DATA = Path(__file__).parents[1] / "tests" / "data" / "pressure_buckling.csv"


def rows() -> list[dict[str, str]]:
    with DATA.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def case_of(r_over_t: float, r_over_l: float, alpha: float, on_ends: bool) -> fdshell.Case:
    """The pressure at the bottom is Young's modulus, so that the load factor is p/E."""
    return fdshell.Case(
        cylinder={"radius": 1000, "radius_over_thickness": r_over_t, "radius_over_length": r_over_l, "ends": "BC2f"},
        material={"model": "elastic", "youngs_modulus": 2e5, "poisson_ratio": 0.3},
        pressure={"bottom": 2e5, "top": 2e5 * (1 - 1 / (1 + alpha)), "on_ends": on_ends},
    )


def group_of(row: dict[str, str], prebuckling: str) -> tuple[str, float] | None:
    """The row's class of shells, and the allowance on its pressure."""
    slenderness = float(row["r_over_t"])
    batdorf = math.sqrt(0.91) * slenderness / float(row["r_over_l"]) ** 2
    if prebuckling == "membrane":
        return (
            ("R/t >= 100", 0.02)
            if slenderness >= 100
            else ("R/t = 50", 0.035)
            if slenderness == 50
            else ("R/t = 20", 0.05)
        )
    if batdorf >= 200:
        return ("Z >= 200, R/t >= 100", 0.02) if slenderness >= 100 else ("Z >= 200, R/t <= 50", 0.06)
    return ("70 <= Z < 200", 0.08) if batdorf >= 70 else None


def compare(row: dict[str, str], prebuckling: str) -> tuple[float, int]:
    """The relative difference of the pressure from the table's, and the difference in lobes."""
    sizes = (float(row[name]) for name in ("r_over_t", "r_over_l", "alpha"))
    result = fdshell.buckle(case_of(*sizes, row["load_case"] == "lateral_axial"), modes=1, prebuckling=prebuckling)
    return result.load_factor / float(row["p_cr_over_e"]) - 1, result.lobes - int(row["lobes"])
