"""Edges, weld depressions, lap joints, steps, rings and pressure, against values from elsewhere."""

import csv
import math
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import fdshell

ROOT = Path(__file__).parents[1]
CALCULIX = ROOT / "tests" / "data" / "calculix"
ELASTIC = {"model": "elastic", "youngs_modulus": 2e5, "poisson_ratio": 0.3}


class Comparison(NamedTuple):
    name: str
    compute: Callable[[], float]
    reference: float
    allowed: float


def cylinder(radius: float, length: float, ends: Any = "clamped", **tables: Any) -> fdshell.Case:
    """1 mm thick, and elastic unless a material is given."""
    size = {"radius": radius, "thickness": 1, "length": length, "ends": ends}
    return fdshell.Case(cylinder=size, **{"material": ELASTIC} | tables)


def strength(case: fdshell.Case) -> float:
    return fdshell.run(case.replace({"analysis.stop_at": 1})).load_factor


def critical(case: fdshell.Case, prebuckling: str = "nonlinear") -> float:
    return fdshell.buckle(case, modes=1, prebuckling=prebuckling).load_factor


def plain_shells() -> Iterator[Comparison]:
    """N/Ncl with edge bending, by an independent solution of Sanders' equations."""
    for ends, reference in (("BC2f", 0.84), ("clamped", 0.93)):
        yield Comparison(f"plain shell, {ends}", partial(critical, cylinder(1000, 1000, ends)), reference, 0.02)


def weld_depressions() -> Iterator[Comparison]:
    """N/Ncl of Rotter and Teng (1989), type A, as tabulated in AQUINAS's example GNIA01."""
    for depth, reference in ((0.25, 0.573), (0.5, 0.432), (1.0, 0.301)):
        case = cylinder(1000, 3000, imperfection={"shape": "weld_depression", "amplitude": depth})
        yield Comparison(f"weld depression, {depth} t", partial(strength, case), reference, 0.03)


def lapped(joint: str, pressure: float) -> fdshell.Case:
    """Esslinger and Pieper's (1973) brass model: eight strakes, each lapped outside the one below."""
    strake = {"height": 40, "thickness": 0.217}
    return fdshell.Case(
        cylinder={"radius": 160},
        material=ELASTIC,
        strake=[strake, *[strake | {"offset": 0.217, "joint": joint}] * 7],
        load={"axial": 1},
        pressure={"top": -pressure * ELASTIC["youngs_modulus"], "held": True},
    )


def lap_joints() -> Iterator[Comparison]:
    """N/Ncl by their theory, whose ends and offsets are not stated. Hence the wide allowance."""
    for joint, pressure, stress in (
        ("rigid", 0, 366),
        ("rigid", 0.143, 449),
        ("hinged", 0, 307),
        ("hinged", 0.143, 370),
    ):
        case = lapped(joint, pressure * 1e-6)
        yield Comparison(f"lap joints, {joint}, 1e6 p/E = {pressure}", partial(critical, case), stress / 821, 0.25)


def plastic_collapse() -> Iterator[Comparison]:
    """N/Np of perfect tubes by Abaqus, from AQUINAS's example GMNA01."""
    steel, ends = {"youngs_modulus": 2e5, "yield_stress": 250}, {"bottom": "BC1r", "top": "BC2r"}
    for radius, reference in ((50, 0.998), (100, 0.989), (200, 0.966), (300, 0.932)):
        case = cylinder(radius, radius**1.5, ends, material=steel)
        yield Comparison(f"plastic collapse, R/t = {radius}", partial(strength, case), reference, 0.01)


def calculix() -> Iterator[Comparison]:
    with (CALCULIX / "strengths.csv").open(encoding="utf-8") as file:
        references = {row["case"]: float(row["load_factor"]) for row in csv.DictReader(file)}
    for name in ("stepped", "ring_stiffened", "elephants_foot"):
        case = fdshell.load(CALCULIX / f"{name}.toml")
        yield Comparison(f"CalculiX, {name}", partial(strength, case), references[name], 0.03)


def edge_factors() -> Iterator[Comparison]:
    """C in the critical hoop stress 0.92 C E (R/L) (t/R)^1.5 of EN 1993-1-6, quoted from memory to two digits."""
    formula = 0.92 * ELASTIC["youngs_modulus"] * 0.5 / 500**2.5
    for bottom, top, factor in (
        ("BC1r", "BC1r", 1.5),
        ("BC1r", "BC2f", 1.25),
        ("BC2f", "BC2f", 1),
        ("BC1r", "free", 0.6),
    ):
        case = cylinder(500, 1000, {"bottom": bottom, "top": top}, pressure={"top": formula})
        yield Comparison(f"pressure, {bottom} and {top}", partial(critical, case, "linear"), factor, 0.03)


def long_tubes() -> Iterator[Comparison]:
    """Each load is its closed form: the ring's 3 D/R^3, Euler's column, and Greenhill's under its own weight."""
    modulus, length = ELASTIC["youngs_modulus"], 10_000
    bending = modulus * math.pi * 50**3 / length**2
    cases = {
        "ring formula": cylinder(50, length, "BC2f", pressure={"top": modulus / (4 * 0.91 * 50**3)}),
        "Euler's column": cylinder(50, length, load={"force": math.pi**2 * bending}),
        "Greenhill's column": cylinder(
            50,
            length,
            {"top": "free"},
            self_weight={"unit_weight": f"{7.837 * bending / (100 * math.pi * length)} N/mm3"},
        ),
    }
    for name, case in cases.items():
        yield Comparison(f"long tube, {name}", partial(critical, case, "linear"), 1.0, 0.005)


def comparisons() -> list[Comparison]:
    groups = (plain_shells, weld_depressions, lap_joints, plastic_collapse, calculix, edge_factors, long_tubes)
    return [comparison for group in groups for comparison in group()]
