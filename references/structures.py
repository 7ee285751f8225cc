"""Structures as they are built: the table of thirty, and seeded random ones of the same six kinds."""

import json
import math
from typing import Any

import numpy as np

from references.samples import DATA, Sample

KINDS = "tower", "silo", "pier", "tank", "tube", "thin"


def structures() -> dict[str, Sample]:
    table = json.loads((DATA / "structures.json").read_text(encoding="utf-8"))
    return {name: Sample(each["case"], each["reference"]) for name, each in table.items()}


def tower(strakes: int) -> dict[str, Any]:
    """An even tower with a weld depression at each joint. Whatever its height, the moment at its base is the same."""
    return {
        "cylinder": {"radius": 2000, "support": "cantilever"},
        "strake": [{"height": 2500, "thickness": 20}] * strakes,
        "material": {"yield_stress": 355},
        "imperfection": _depressions(2500, [20] * strakes, 0.5),
        "load": {"force": 1e5, "shear": 6e10 / (2500 * strakes)},
    }


def _depressions(height: float, thicknesses: list[float], depth: float) -> list[dict[str, Any]]:
    return [
        {"shape": "weld_depression", "amplitude": depth * thickness, "position": height * number}
        for number, thickness in enumerate(thicknesses[1:], 1)
    ]


def random_structure(seed: int) -> dict[str, Any]:
    """The kinds take turns. Only the proportions of the loads matter, so their size is rough."""
    random, kind = np.random.default_rng([2026, seed]), KINDS[seed % len(KINDS)]
    between, steel = random.uniform, {"youngs_modulus": 210000, "yield_stress": int(random.choice([235, 355]))}
    ranges = {
        "tower": ((1500, 3000), (80, 170)),
        "silo": ((2000, 4000), (400, 800)),
        "pier": ((400, 1200), (25, 70)),
        "tank": ((4000, 10000), (700, 1300)),
        "tube": ((200, 600), (20, 60)),
        "thin": ((500, 1500), (200, 400)),
    }
    radius, thinness = (between(*each) for each in ranges[kind])
    thickness, count, height = radius / thinness, int(random.integers(3, 7)), round(between(1500, 2500))
    squash = 2 * math.pi * radius * thickness * steel["yield_stress"]
    thicknesses = np.linspace(thickness, between(0.7, 0.9) * thickness, count).tolist()
    strakes = [{"height": height, "thickness": each} for each in thicknesses]
    wall = {"radius": radius, "thickness": thickness}
    match kind:
        case "tower":
            tables = {
                "cylinder": {"radius": radius, "support": "cantilever"},
                "strake": [each | {"top_radius": radius * (1 - 0.02 * n)} for n, each in enumerate(strakes, 1)],
                "imperfection": _depressions(height, thicknesses, between(0.3, 0.8)),
                "load": {"force": 0.02 * squash, "moment": 0.3 * squash * radius, "shear": 0.01 * squash},
            }
        case "silo":
            tables = {
                "cylinder": {"radius": radius, "ends": "pinned"},
                "strake": strakes,
                "imperfection": _depressions(height, thicknesses, between(0.4, 1.0)),
                "load": {"axial": 1, "bending": float(random.choice([0, between(0.1, 0.5)]))},
            }
        case "pier":
            length, model = radius * between(5, 9), {"model": "bilinear", "plastic_modulus": 2100}
            steel |= model if random.uniform() < 0.5 else {}
            tables = {
                "cylinder": wall | {"length": length, "support": "cantilever"},
                "weld": {"angle": int(random.choice([0, 90]))},
                "imperfection": {"shape": "typical"},
                "held_load": {"axial": between(0.1, 0.25)},
                "load": {"shear": 0.5 * squash * radius / length},
            }
        case "tank":
            load = {"wind": {"pressure": 0.002}} if random.uniform() < 0.5 else {"pressure": {"bottom": 0.002}}
            tables = load | {
                "cylinder": {"radius": radius, "ends": {"bottom": "pinned", "top": "BC2f"}},
                "strake": strakes,
                "imperfection": {"shape": "mode", "amplitude": between(0.3, 0.9) * thicknesses[-1]},
            }
        case "tube":
            tables = {
                "cylinder": wall | {"length": radius * between(8, 16)},
                "imperfection": {"shape": "weld_depression", "amplitude": between(0.1, 0.5) * thickness},
                "load": {"axial": between(0, 0.2), "bending": 1},
            }
        case _:
            tables = {
                "cylinder": wall | {"length": radius * between(1, 2.5)},
                "weld": {"angle": 0},
                "imperfection": {"amplitude": between(0.2, 0.6) * thickness},
                "load": {"axial": between(0.3, 1), "bending": between(0, 1)},
            }
    return tables | {"material": steel, "analysis": {"strain": "logarithmic"}}
