"""Small cases that between them use every kernel and every material, and three large ones for timing."""

import fdshell

STEEL = {"youngs_modulus": 206000, "poisson_ratio": 0.3, "yield_stress": 235}
WELDED = fdshell.Case(
    cylinder={"radius": 500, "thickness": 10, "length": 250},
    material=STEEL,
    imperfection={"amplitude": 1.0, "half_waves": 2},
    weld={"angle": 0},
    load={"axial": 1, "bending": 1},
    grid={"axial": 8, "circumferential": 12, "layers": 3},
)
_PLAIN = WELDED.replace({"weld": None, "load": {"axial": 1}})
LAWS = {
    "perfectly plastic": STEEL,
    "bilinear": STEEL | {"model": "bilinear", "plastic_modulus": 1000},
    "Ramberg-Osgood": {"model": "ramberg_osgood", "youngs_modulus": 206000, "secant_stress": 235, "exponent": 12},
    "two surfaces": STEEL
    | {"model": "two_surface", "bounding_stress": 300, "plastic_modulus": 1000, "shape_modulus": 30000},
}
_RING = {"position": 100, "depth": 20, "thickness": 10}
_FITTINGS = {
    "grid.circumferential": 16,
    "rib": {"count": 4, "depth": 50, "thickness": 6},
    "opening": {"width": 240, "height": 100, "position": 125, "frame_depth": 50, "frame_thickness": 12},
}
_EVERY_PART = {
    "wall": WELDED.replace(
        {
            "support": "cantilever",
            "ring": _RING,
            "pressure": {"bottom": 1.0},
            "load": {"shear": "500 kN", "force": "500 kN", "arm": 2000},
            "analysis.strain": "logarithmic",
        }
    ),
    "ribs and an opening": _PLAIN.replace(_FITTINGS),
    "axisymmetric": _PLAIN.replace({"grid": {"axial": 8}, "analysis.theory": "axisymmetric"}),
}
AT_POINTS = {
    f"{name}, {law}": case.replace({"material": material})
    for name, case in _EVERY_PART.items()
    for law, material in LAWS.items()
}

CASES = {
    "welded, losing a mirror plane": WELDED,
    "elastic, from axisymmetric to lobes": _PLAIN.replace(
        {"material": {"model": "elastic", "youngs_modulus": 206000, "poisson_ratio": 0.3}, "cylinder.length": 500}
    ),
    "ring and held pressure, bilinear": WELDED.replace(
        {
            "material": LAWS["bilinear"],
            "ring": _RING,
            "pressure": {"bottom": 1.0, "held": True},
            "analysis.stop_at": 1,
        }
    ),
    "growing pressure, Ramberg-Osgood": _PLAIN.replace(
        {
            "material": LAWS["Ramberg-Osgood"],
            "pressure": {"bottom": 2.0},
        }
    ),
    "conical pier with a post, under torque": _PLAIN.replace(
        {
            "support": "cantilever",
            "top_radius": 450,
            "held_load": {"axial": 0.2, "torque": "200 kN*m"},
            "load": {"shear": "500 kN", "force": "500 kN", "arm": 2000},
            "analysis.stop_at": 1,
        }
    ),
    "ribs and a framed opening": _PLAIN.replace(_FITTINGS | {"analysis.stop_at": 1}),
    "axisymmetric history, two surfaces": _PLAIN.replace(
        {
            "material": LAWS["two surfaces"],
            "load": None,
            "grid": {"axial": 8},
            "history": {"shortening": [0.003, -0.002]},
            "analysis.theory": "axisymmetric",
        }
    ),
}
# The least work that has a plastic peak.
QUICK = WELDED.replace({"analysis.symmetry": "quarter", "analysis.stop_at": 1})
# Rounding can change which steps are taken, and each run locates its peak to 0.1 %.
BETWEEN_STRENGTHS = 0.002


def tower(strakes, radius, **tables):
    """It tapers, and has a weld depression at every joint."""
    height, thickness = 0.8 * radius, radius / 170
    return fdshell.Case(
        cylinder={"radius": radius, "support": "cantilever"},
        strake=[
            {"height": height, "thickness": thickness * (1 - 0.02 * n), "top_radius": radius * (0.98 - 0.02 * n)}
            for n in range(strakes)
        ],
        material=STEEL | {"yield_stress": 355},
        imperfection=[
            {"shape": "weld_depression", "amplitude": thickness / 2, "position": height * n} for n in range(1, strakes)
        ],
        **tables,
    )


# Their grids are given, so that the work stays the same from one release to the next.
LARGE = {
    "tower": tower(
        8,
        3000,
        load={"force": "2 MN", "shear": "1 MN", "moment": "90 MN*m", "torque": "20 MN*m"},
        grid={"axial": 400, "circumferential": 72},
    ),
    "tank": fdshell.Case(
        cylinder={"radius": 4500, "ends": {"bottom": "clamped", "top": "BC2f"}},
        strake=[{"height": 2400, "thickness": thickness} for thickness in (6, 5.5, 5, 4.5)],
        material=STEEL,
        imperfection={"shape": "mode", "amplitude": 4.5},
        pressure={"bottom": 0.002},
        analysis={"rotation_limit": 0.1},
        grid={"axial": 80, "circumferential": 360},
    ),
    "thin welded wall": fdshell.Case(
        cylinder={"radius": 2000, "thickness": 5, "length": 3500},
        material=STEEL | {"yield_stress": 355},
        imperfection={"shape": "typical"},
        weld={"angle": 0},
        load={"axial": 1, "bending": 0.3},
        grid={"axial": 160, "circumferential": 320},
    ),
}


def run_on(backend, case, solver="auto"):
    return fdshell.run(case.replace({"analysis.backend": backend, "analysis.solver": solver}))
