"""The 55 perfect cylinders of AQUINAS's example GMNA01. See tests/data/capacity_curve_axial.md."""

import pandas as pd

import fdshell
from references.samples import DATA

PUBLISHED = pd.read_csv(DATA / "capacity_curve_axial.csv")
CYLINDER = fdshell.Case(
    title="Perfect cylinders in compression, with L = R sqrt(R/t)",
    cylinder={"radius": 1000, "thickness": 10, "length": 10_000, "ends": {"bottom": "BC1r", "top": "BC2r"}},
    material={"youngs_modulus": 200_000, "yield_stress": 250},
    analysis={"flaw": 0},
)
TABLE = [{"R/t": ratio, "L": 1000 * ratio**0.5} for ratio in PUBLISHED.r_over_t.tolist()]
