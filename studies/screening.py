"""Screening against solving every load, on seeded structures: `python -m studies.screening [LOADS] [SEED ...]`.

The seeds take five kinds of structure in turn. A bound holds if it is not below its load's solved utilisation by more
than that solution's error.
"""

import math
import sys
import tempfile
import warnings

import numpy as np

import fdshell

STEEL = {"yield_stress": 355}
STANDARD = {"standard": "en1993-1-6"}


def structure(seed: int) -> tuple[str, fdshell.Case, dict]:
    """Its name, its case, and the options of `verify`."""
    draw = np.random.default_rng(seed).uniform
    thickness, cantilever = draw(5, 12), {"radius": 500, "support": "cantilever"}
    wall = {"cylinder": cantilever | {"thickness": thickness, "length": draw(700, 1500)}, "material": STEEL}
    sine = {"amplitude": "0.3 thickness"}
    if seed % 5 == 0:
        return "pier under a held force", fdshell.Case(**wall, imperfection=sine, held_load={"axial": 0.1}), {}
    if seed % 5 == 1:
        dent = {"shape": "dimple", "amplitude": 2 * thickness, "angle": draw(10, 350), "sign": "given"}
        return "dented pier with a seam", fdshell.Case(**wall, imperfection=dent, weld={"angle": draw(10, 350)}), {}
    if seed % 5 == 2:
        strakes = [
            {"height": 900, "thickness": share * thickness, "top_radius": top} for share, top in ((1, 470), (0.8, 440))
        ]
        mast = fdshell.Case(cylinder=cantilever, strake=strakes, material=STEEL, self_weight={"held": True})
        return "tapered mast, GMNIA", mast, STANDARD
    if seed % 5 == 3:
        vessel = fdshell.Case(**wall, pressure={"top": f"{0.004 * thickness**2.5} MPa"})
        return "vessel under pressure, MNA/LBA", vessel, STANDARD | {"route": "mna-lba"}
    held = {"moment": f"{40 * thickness} kN*m", "moment_angle": draw(10, 350)}
    return "pier under a held moment", fdshell.Case(**wall, imperfection=sine, held_load=held), {}


def loads_on(case: fdshell.Case, count: int, seed: int) -> list[dict[str, str]]:
    """Of every mix and direction, some of them in tension."""
    draw, force = np.random.default_rng([seed, 1]).uniform, case.plastic_force
    moment, length = case.plastic_moment, case.cylinder.length
    return [
        {
            "force": f"{draw(-0.1, 0.35) * force} N",
            "moment": f"{draw(0, 0.4) * moment} N*mm",
            "shear": f"{draw(0, 0.25) * min(moment / length, force / math.pi)} N",
            "torque": f"{draw(-0.15, 0.15) * moment * (draw() < 0.5)} N*mm",
            "moment_angle": f"{draw(0, 360)} deg",
            "shear_angle": f"{draw(0, 360)} deg",
        }
        for _ in range(count)
    ]


def main(count: int = 50, *seeds: int) -> None:
    warnings.simplefilter("ignore")
    print("seed  solved  screened  all     least bound over solved  broken  structure")
    for seed in seeds or range(5):
        name, case, options = structure(seed)
        case = case.replace({"design_load": loads_on(case, count, seed)})
        with tempfile.TemporaryDirectory() as folder:  # The second run finds the solutions of the first there.
            some, every = (
                fdshell.verify(case, screen=each, out=folder, workers=1, **options) for each in (True, False)
            )
        pairs = [pair for pair in zip(some.design_loads, every.design_loads, strict=True) if not pair[0].solved]
        ratios = [(bound.utilisation / own.utilisation, own.error_estimate) for bound, own in pairs]
        least, broken = min(ratios, default=(math.nan,))[0], sum(ratio < 1 - error for ratio, error in ratios)
        figures = f"{count - len(pairs):<8}{some.utilisation:<10.4f}{every.utilisation:<8.4f}{least:<25.3f}{broken:<8}"
        print(f"{seed:<6}{figures}{name}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
