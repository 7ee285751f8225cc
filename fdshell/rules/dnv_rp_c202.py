"""DNV-RP-C202: a wall between stiff rings, as a shell (3.2 and 3.4) and as a column (3.8)."""

import math
from dataclasses import replace

from fdshell.rules.rule import Choices, Resistance, Rule, from_shear_stress, from_stresses, in_proportion
from fdshell.rules.tube import Loads, Tube, require_smooth

_LEVERS = [math.cos(math.radians(angle)) for angle in range(181)]
_TINY = 1e-12  # stands for a strength that is used up, so that a formula stays finite
_HOOP_TENSION = "a hoop tension is left out of the buckling terms of (3.8.10), where the printed formula has it"


def material_factor(slenderness: float) -> float:
    return min(max(0.85 + 0.6 * slenderness, 1.15), 1.45)


def column_curve(slenderness: float) -> float:
    return 1 - 0.28 * slenderness**2 if slenderness <= 1.34 else 0.9 / slenderness**2


def is_column(stress: float, euler_stress: float) -> bool:
    """With the yield stress, this is the rule's (k L/i)^2 >= 2.5 E/fy."""
    return stress >= 2.5 / math.pi**2 * euler_stress


def _equivalent_cylinder(tube: Tube) -> Tube:
    """Of a cone, for its buckling strengths: with the mean radius or, where that is larger, the section's own."""
    if (cone := tube.cone) is None:
        return tube
    require_smooth(tube, 65)
    radius = max(tube.radius, (cone.narrow + cone.wide) / 2)
    return replace(tube, radius=radius / tube.cosine, known_length=cone.slant)


class _Cylinder:
    """Compression is positive here, where the rule has it negative."""

    def __init__(self, tube: Tube) -> None:
        self.tube, self.fy = tube, tube.yield_stress
        shell = _equivalent_cylinder(tube)
        z, ratio, plate = shell.batdorf_parameter, shell.radius_over_thickness, shell.plate_stress
        self.f_ea = math.hypot(1, 0.5 / math.sqrt(1 + ratio / 150) * 0.702 * z) * plate
        self.f_em = math.hypot(1, 0.5 / math.sqrt(1 + ratio / 300) * 0.702 * z) * plate
        self.f_eh = math.hypot(4, 0.6 * 1.04 * math.sqrt(z)) * plate
        self.f_et = math.hypot(5.34, 0.6 * 0.856 * z**0.75) * plate
        if shell.length / shell.radius > 2.25 * math.sqrt(ratio):
            self.f_eh = 0.25 * tube.youngs_modulus / ratio**2
        if shell.length / shell.radius > 3.85 * math.sqrt(ratio):
            self.f_et = 0.25 * tube.youngs_modulus / ratio**1.5
        self.is_column = is_column(self.fy, tube.euler_stress)
        self._sizes = *from_stresses(tube, 1.0), tube.cosine / tube.radius_over_thickness, *from_shear_stress(tube, 1.0)

    def stresses(self, loads: Loads) -> tuple[float, float, float, float]:
        """Axial, bending, hoop and shear, each where it is largest."""
        axial, bending, hoop, shear, torsion = (load / size for load, size in zip(loads, self._sizes, strict=True))
        return axial, bending, hoop, shear + torsion

    def fibre(self, stresses: tuple[float, float, float, float], lever: float) -> tuple[float, float]:
        """Utilisation and material factor, at `lever` radii from the neutral axis towards the compressed side."""
        axial, bending, hoop, shear = stresses
        along = axial + lever * bending
        yielding = math.sqrt(along**2 - along * hoop + hoop**2 + 3 * shear**2) / self.fy
        if yielding == 0:
            return 0.0, material_factor(0.0)
        buckling = max(axial, 0.0) / self.f_ea + max(lever * bending, 0.0) / self.f_em
        buckling += max(hoop, 0.0) / self.f_eh + shear / self.f_et
        return math.hypot(yielding, buckling), material_factor(math.sqrt(buckling / yielding))

    def local_strength(self, hoop: float) -> float:
        """f_ak: the axial stress that buckles the wall beside this hoop stress."""
        axial, pressed = self.fy / self.f_ea, self.fy * max(hoop, 0.0) / self.f_eh
        a, b, c = 1 + axial**2, 2 * axial * pressed - hoop, hoop**2 + pressed**2 - self.fy**2
        return max((math.sqrt(max(b**2 - 4 * a * c, 0.0)) - b) / (2 * a), _TINY)

    def column_sum(self, loads: Loads) -> float:
        """Without the material factor."""
        axial, bending, hoop, _ = self.stresses(loads)
        axial, local, euler = max(axial, 0.0), self.local_strength(hoop), self.tube.euler_stress
        return (axial / column_curve(math.sqrt(local / euler)) + bending / max(1 - axial / euler, _TINY)) / local

    def utilisation(self, loads: Loads) -> float:
        """With a hoop stress, the side that bending stretches can govern."""
        stresses = self.stresses(loads)
        shell = max(self.fibre(stresses, 1)[0], self.fibre(stresses, -1)[0])
        return in_proportion(self.column_sum, loads, shell) if self.is_column else shell

    def design_utilisations(self, loads: Loads) -> tuple[float, float]:
        """Of the shell, and of both shell and column. Each fibre has its own factor, so any of them may govern."""
        stresses = self.stresses(loads)
        shell = max(math.prod(self.fibre(stresses, lever)) for lever in (_LEVERS if loads.moment else [0.0]))
        return shell, in_proportion(self.design_column_sum, loads, shell) if self.is_column else shell

    def design_column_sum(self, loads: Loads) -> float:
        return self.fibre(self.stresses(loads), 1)[1] * self.column_sum(loads)

    def safety_factor(self, loads: Loads) -> float:
        utilisation = self.utilisation(loads)
        return self.design_utilisations(loads)[1] / utilisation if utilisation else material_factor(0.0)

    def clause(self, loads: Loads) -> tuple[str, float] | None:
        """Where the column governs, and the sum has a meaning."""
        shell, both = self.design_utilisations(loads)
        total = self.design_column_sum(loads)
        return ("the column check", total) if both > shell and total < 1 / math.sqrt(_TINY) else None


def resist(tube: Tube, choices: Choices) -> Resistance:
    cylinder, fy = _Cylinder(tube), tube.yield_stress
    force, moment, pressure, shear, torque = (1 / cylinder.utilisation(Loads(**{name: 1.0})) for name in Loads._fields)
    values = {
        "Z_l": tube.batdorf_parameter,
        "f_Ea": cylinder.f_ea,
        "f_Em": cylinder.f_em,
        "f_Eh": cylinder.f_eh,
        "f_Etau": cylinder.f_et,
        "f_ks/f_y axial": 1 / math.hypot(1, fy / cylinder.f_ea),
        "f_ks/f_y bending": 1 / math.hypot(1, fy / cylinder.f_em),
    }
    notes = ["The largest shear stress in a section is taken at every fibre."] * tube.sheared
    notes += ["Each strake is taken as long as the whole bay, as a weld does not hold it round."] * tube.stepped
    unconfirmed = ["a cone's equivalent cylinder, of radius r/cos(alpha) and the slant length"] * bool(tube.taper)
    if cylinder.is_column:
        slenderness = math.sqrt(cylinder.local_strength(0.0) / tube.euler_stress)
        values |= {"f_E": tube.euler_stress, "lambda": slenderness, "f_kc": force / tube.area}
        notes += ["Checked as a column too.", tube.effective_length_note]
        unconfirmed.append("the column's material factor, taken as that of the most compressed fibre")
        unconfirmed += [_HOOP_TENSION] * tube.has_internal_pressure
        unconfirmed += ["0.9 in the column curve beyond a slenderness of 1.34"] * (slenderness > 1.34)
    return Resistance(
        force,
        moment,
        pressure,
        values,
        cylinder.safety_factor,
        cylinder.utilisation,
        tuple(notes),
        tuple(unconfirmed),
        clause=cylinder.clause if cylinder.is_column else None,
        shear=shear,
        torque=torque,
    )


RULE = Rule(
    "dnv-rp-c202",
    "DNV-RP-C202, sections 3.4 and 3.8",
    resist,
    steel_only=True,
    includes_column=True,
    covers=("external pressure", "internal pressure", "strakes", "a cone", "bays"),
)
