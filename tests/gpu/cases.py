"""Small cases that between them use every kernel and every material."""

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
_TWO_SURFACE = {"model": "two_surface", "bounding_stress": 300, "plastic_modulus": 1000, "shape_modulus": 30000}

CASES = {
    "welded, losing a mirror plane": WELDED,
    "elastic, from axisymmetric to lobes": _PLAIN.replace(
        {"material": {"model": "elastic", "youngs_modulus": 206000, "poisson_ratio": 0.3}, "cylinder.length": 500}
    ),
    "ring and held pressure, bilinear": WELDED.replace(
        {
            "material": STEEL | {"model": "bilinear", "plastic_modulus": 1000},
            "ring": {"position": 100, "depth": 20, "thickness": 10},
            "pressure": {"bottom": 1.0, "held": True},
            "analysis.stop_at": 1,
        }
    ),
    "growing pressure, Ramberg-Osgood": _PLAIN.replace(
        {
            "material": {"model": "ramberg_osgood", "youngs_modulus": 206000, "secant_stress": 235, "exponent": 12},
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
    "axisymmetric history, two surfaces": _PLAIN.replace(
        {
            "material": STEEL | _TWO_SURFACE,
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


def run_on(backend, case, solver="auto"):
    return fdshell.run(case.replace({"analysis.backend": backend, "analysis.solver": solver}))
