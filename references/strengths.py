"""Cylinders solved by CalculiX and a shell program, and tests on real tubes. See tests/data/ for origins."""

import csv
from functools import cache

import fdshell
from references.samples import DATA


def rows(name, key):
    with (DATA / name).open(encoding="utf-8") as file:
        return {row[key]: row for row in csv.DictReader(file)}


REFERENCES = rows("reference_strengths.csv", "case")
TUBES = rows("usami_aoki_tests.csv", "specimen")
LIKE_CALCULIX = {"strain": "logarithmic", "flaw": 0, "symmetry": "quarter", "stop_at": 1}


def wall_and_steel(row):
    return {
        "cylinder": {key: float(row[f"{key}_mm"]) for key in ("radius", "thickness", "length")},
        "material": {
            "youngs_modulus": float(row["youngs_modulus_mpa"]),
            "poisson_ratio": float(row["poisson_ratio"]),
            "yield_stress": float(row["yield_stress_mpa"]),
        },
    }


def reference_case(name, **analysis):
    row = REFERENCES[name]
    tables = wall_and_steel(row) | {"load": {key: float(row[key]) for key in ("axial", "bending")}}
    tables["cylinder"]["ends"] = row["ends"]
    if row["half_waves"]:
        tables["imperfection"] = {"amplitude": float(row["amplitude_mm"]), "half_waves": int(row["half_waves"])}
    if row["weld_angle"]:
        tables["weld"] = {"angle": float(row["weld_angle"])}
    return fdshell.Case(**tables, analysis=analysis)


def tube_tables(specimen):
    return wall_and_steel(TUBES[specimen]) | {"imperfection": {"amplitude": "0.0025 half_wave"}, "weld": {"angle": 0}}


@cache
def strength(name, **analysis):
    result = fdshell.run(reference_case(name, **analysis))
    return max(result.n_over_np, result.m_over_mp)
