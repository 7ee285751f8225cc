"""EN 1993-1-1:2005 for a circular hollow section: its cross-section (6.2), and the member (6.3, with Annex B)."""

import math

from fdshell.rules.rule import Choices, Resistance, Rule, in_proportion
from fdshell.rules.tube import SLIGHT_TAPER, Loads, OutOfScope, Tube, require_smooth

_IMPERFECTION_FACTORS = {"a0": 0.13, "a": 0.21, "c": 0.49}
_CLASS_LIMITS = (50, 70, 90)  # of D/t, in steel of 235 MPa


def column_curve(slenderness: float, curve: str) -> float:
    phi = (1 + _IMPERFECTION_FACTORS[curve] * (slenderness - 0.2) + slenderness**2) / 2
    return min(1 / (phi + math.sqrt(phi**2 - slenderness**2)), 1.0)


def _section_class(tube: Tube) -> int:
    d_over_t = tube.outer_diameter / tube.thickness
    limits = [limit * 235 / tube.yield_stress for limit in _CLASS_LIMITS]
    if d_over_t > limits[-1]:
        raise OutOfScope(f"D/t = {d_over_t:.4g} is above {limits[-1]:.4g}, so class 4, which is for EN 1993-1-6")
    return 1 + sum(d_over_t > limit for limit in limits)


def resist(tube: Tube, choices: Choices) -> Resistance:
    require_smooth(tube, SLIGHT_TAPER)
    fy, section_class, slenderness = tube.yield_stress, _section_class(tube), tube.column_slenderness
    plastic = section_class < 3
    curve = "c" if tube.welded else "a0" if fy >= 460 else "a"
    chi = column_curve(slenderness, curve)
    squash, moment = fy * tube.area, fy * (tube.plastic_modulus if plastic else tube.section_modulus)
    shear, torque = (fy / math.sqrt(3) * size for size in (2 * tube.area / math.pi, 2 * tube.section_modulus))
    c_m = 0.9 if tube.sways else 1.0  # On simple supports the moment is uniform.

    def section_sum(loads: Loads) -> float:
        """Shear and torque lower the yield stress of the whole section."""
        twist = loads.torque / torque
        rho = max(2 * loads.shear / (shear * max(1 - twist, 1e-12)) - 1, 0.0) ** 2
        left = max((1 - rho) * math.sqrt(max(1 - twist**2, 0.0)), 1e-12)
        return (loads.axial_force / (left * squash)) ** (1.7 if plastic else 1) + loads.moment / (left * moment)

    def member_sum(loads: Loads) -> float:
        n = loads.axial_force / (chi * squash)
        growth = min(slenderness - 0.2, 0.8) if plastic else 0.6 * min(slenderness, 1.0)
        return n + c_m * (1 + growth * n) * loads.moment / moment

    def of_section(loads: Loads) -> float:
        alone = loads.axial_force / squash, loads.moment / moment, loads.shear / shear + loads.torque / torque
        return in_proportion(section_sum, loads, max(alone))

    def interaction(loads: Loads) -> float:
        return in_proportion(member_sum, loads, max(of_section(loads), loads.axial_force / (chi * squash)))

    def clause(loads: Loads) -> tuple[str, float] | None:
        governs = interaction(loads) > of_section(loads) and loads.axial_force <= chi * squash
        return ("formula 6.61", member_sum(loads)) if governs else None

    notes = [f"Class {section_class}.", tube.effective_length_note]
    if tube.welded:
        notes.append("Curve c, for a cold-formed or welded tube.")
    else:
        notes.append(f"Curve {curve}, for a hot-finished tube; with a [[weld]] it is curve c, for a cold-formed one.")
    notes += ["It does not check buckling of the wall in shear."] * tube.sheared
    return Resistance(
        chi * squash,
        moment,
        values={"class": section_class, "N_cr": tube.euler_stress * tube.area, "lambda": slenderness, "chi": chi},
        safety_factor=1.0,
        interaction=interaction,
        notes=tuple(notes),
        unconfirmed=("a torque lowers the yield stress by von Mises' criterion",) * tube.sheared,
        clause=clause,
        shear=shear,
        torque=torque,
    )


RULE = Rule(
    "en1993-1-1",
    "EN 1993-1-1:2005, hollow sections",
    resist,
    steel_only=True,
    includes_column=True,
    covers=("strakes", "a cone"),
)
