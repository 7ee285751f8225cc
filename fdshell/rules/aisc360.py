"""ANSI/AISC 360-22 for round hollow sections: compression (E3, E7), flexure (F8) and both together (H1)."""

from fdshell.rules.rule import Choices, Resistance, Rule
from fdshell.rules.tube import SLIGHT_TAPER, Loads, OutOfScope, Tube, require_smooth

_RESISTANCE_FACTOR = 0.9


def resist(tube: Tube, choices: Choices) -> Resistance:
    require_smooth(tube, SLIGHT_TAPER)
    fy, d_over_t = tube.yield_stress, tube.outer_diameter / tube.thickness
    wall = d_over_t * fy / tube.youngs_modulus
    if wall >= 0.45:
        raise OutOfScope(f"D/t = {d_over_t:.4g}; the rule covers less than 0.45 E/Fy = {0.45 * d_over_t / wall:.4g}")

    elastic = fy * tube.section_modulus
    plastic = fy * tube.plastic_modulus
    local_buckling = elastic * (0.021 / wall + 1 if wall <= 0.31 else 0.33 / wall)
    moment = plastic if wall <= 0.07 else min(plastic, local_buckling)
    effective = 1.0 if wall <= 0.11 else min(1.0, 0.038 / wall + 2 / 3)
    values = {"D/t": d_over_t, "Ae/Ag": effective, "Mn/(Fy S)": moment / elastic}
    if tube.known_length is None:
        return Resistance(None, moment, values=values, gaps={"axial_force": "needs the length"})

    euler = tube.euler_stress
    nominal = 0.658 ** (fy / euler) * fy if fy / euler <= 2.25 else 0.877 * euler
    force = nominal * effective * tube.area

    def interaction(loads: Loads) -> float:
        # The two lines meet at P/Pn = 0.2 and bound a convex region, so the larger is the one that applies.
        axial, bending = loads.axial_force / force, loads.moment / moment
        return max(axial + 8 / 9 * bending, axial / 2 + bending)

    def clause(loads: Loads) -> tuple[str, float]:
        axial, bending = loads.axial_force / (_RESISTANCE_FACTOR * force), loads.moment / (_RESISTANCE_FACTOR * moment)
        return ("H1-1a", axial + 8 / 9 * bending) if axial >= 0.2 else ("H1-1b", axial / 2 + bending)

    notes = (
        tube.effective_length_note,
        "The moment must include second-order effects.",
    )
    values |= {"Fe": euler, "Fn": nominal}
    return Resistance(force, moment, None, values, 1 / _RESISTANCE_FACTOR, interaction, notes, clause=clause)


RULE = Rule(
    "aisc360",
    "ANSI/AISC 360-22, round HSS",
    resist,
    steel_only=True,
    includes_column=True,
    covers=("strakes", "a cone"),
)
