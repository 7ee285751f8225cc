"""The cylinders of the published critical torques."""

import math

import fdshell

RADIUS, MODULUS = 1000.0, 200000.0


def case_of(row: dict[str, str]) -> fdshell.Case:
    """Under the published torque."""
    thickness, length = RADIUS / float(row["R_over_t"]), RADIUS * float(row["L_over_R"])
    rigidity = MODULUS * thickness**3 / (12 * (1 - float(row["nu"]) ** 2))
    ends = "clamped" if row["ends"] == "clamped" else "BC2f"
    return fdshell.Case(
        cylinder={"radius": RADIUS, "thickness": thickness, "length": length, "ends": ends},
        material={"model": "elastic", "youngs_modulus": MODULUS, "poisson_ratio": row["nu"]},
        load={"torque": f"{float(row['ks_published']) * 2 * math.pi**3 * RADIUS**2 * rigidity / length**2} N mm"},
        held_load={"axial": row["axial_over_classical_compression_positive"]},
    )
