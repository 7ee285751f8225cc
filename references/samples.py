"""The table of sample cylinders, and seeded random ones."""

import csv
import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

DATA = Path(__file__).parents[1] / "tests" / "data"
Tables = dict[str, dict[str, Any]]


class Sample(NamedTuple):
    tables: Tables
    flawed: float  # the reference strength


def samples(name: str) -> list[Sample]:
    """The set "ordinary" or "diagram"."""
    with open(DATA / "sample_cases.csv", newline="") as file:
        return [Sample(_tables(row), float(row["flawed"])) for row in csv.DictReader(file) if row["set"] == name]


def _tables(row: dict[str, str]) -> Tables:
    tables: Tables = {}
    for name, text in row.items():
        if "." in name and text:
            table, key = name.split(".")
            tables.setdefault(table, {})[key] = text if text[-1].isalpha() else float(text)
    return tables


def random_tables(seed: int, thinnest: float = 500) -> Tables:
    """R/t from 15 and R/L 0.2 to 3, both evenly in their logarithms; a fifth perfect and a fifth without a weld."""
    random = np.random.default_rng([2002, seed])

    def between(low: float, high: float) -> float:
        return round(math.exp(random.uniform(math.log(low), math.log(high))), 3)

    cylinder = {"radius": 500, "radius_over_thickness": between(15, thinnest), "radius_over_length": between(0.2, 3)}
    bending = float(random.choice([0, 1, random.uniform(), random.uniform()]).round(3))
    tables: Tables = {
        "cylinder": cylinder | {"ends": str(random.choice(["clamped", "clamped", "pinned"]))},
        "material": {"yield_stress": round(random.uniform(235, 690))},
        "load": {"axial": round(1 - bending, 3), "bending": bending},
    }
    if random.uniform() > 0.2:
        tables["imperfection"] = {"amplitude": f"{random.uniform(-0.5, 0.5):.3f} thickness"}
    if random.uniform() > 0.2:
        tables["weld"] = {"angle": int(random.choice([0, 180, random.integers(360)], p=[0.4, 0.2, 0.4]))}
    return tables
