"""EN 1993-1-6:2007, stress design (8.5 and Annex D) between stiff rings: meridional, hoop and shear buckling."""

import math
from dataclasses import replace

from fdshell.rules.rule import Choices, Resistance, Rule, from_shear_stress, from_stresses, in_proportion
from fdshell.rules.tube import Loads, OutOfScope, Tube, require_smooth, require_within

PARTIAL_FACTOR = 1.1
QUALITY_PARAMETER = {"A": 40.0, "B": 25.0, "C": 16.0}
_ALPHA = {"A": 0.75, "B": 0.65, "C": 0.50}  # for hoop compression and for shear
_C_XB = {"BC1-BC1": 6.0, "BC1-BC2": 3.0, "BC2-BC2": 1.0}
_C_THETA = {"BC1-BC1": 1.5, "BC1-BC2": 1.25, "BC2-BC2": 1.0, "BC1-BC3": 0.6}


def reduction_factor(slenderness: float, alpha: float, squash_limit: float, beta: float = 0.6, eta: float = 1) -> float:
    """The capacity curve: chi against the relative slenderness."""
    plastic_limit = math.sqrt(alpha / (1 - beta))
    if slenderness <= squash_limit:
        return 1.0
    if slenderness < plastic_limit:
        return 1 - beta * ((slenderness - squash_limit) / (plastic_limit - squash_limit)) ** eta
    return alpha / slenderness**2


def short_cylinder_factor(omega: float) -> float:
    return 1.36 - 1.83 / omega + 2.07 / omega**2 if omega < 1.7 else 1.0


def meridional(tube: Tube, quality: str) -> dict[str, float]:
    """The steps to chi_x, for edges that are both held."""
    omega, ratio = tube.relative_length, tube.radius_over_thickness
    c_x = short_cylinder_factor(omega)
    if omega > 0.5 * ratio:
        c_x = max(0.6, 1 + 0.2 / _c_xb(tube) * (1 - 2 * omega / ratio))
    critical = 0.605 * tube.youngs_modulus * c_x / ratio
    depth = math.sqrt(ratio) / QUALITY_PARAMETER[quality]
    alpha = 0.62 / (1 + 1.91 * depth**1.44)
    slenderness = math.sqrt(tube.yield_stress / critical)
    return {
        "omega": omega,
        "C_x": c_x,
        "sigma_x_Rcr": critical,
        "dw_k/t": depth,
        "alpha_x": alpha,
        "lambda_x": slenderness,
        "chi_x": reduction_factor(slenderness, alpha, 0.2),
    }


def circumferential(tube: Tube, quality: str) -> dict[str, float]:
    """The steps to chi_theta. Only BC1-BC1 is given the gain of a short cylinder: the other fits are unconfirmed."""
    omega, ratio, edges = tube.relative_length, tube.radius_over_thickness, _edges(tube)
    c_theta = _C_THETA[edges]
    if omega / c_theta > 1.63 * ratio:
        critical = tube.youngs_modulus / ratio**2 * (0.275 + 2.03 * (c_theta * ratio / omega) ** 4)
    else:
        if edges == "BC1-BC1" and omega / c_theta < 20:
            c_theta = max(1.5, 1.5 + 10 / omega**2 - 5 / omega**3)  # the fit turns negative in a mere ring
        critical = 0.92 * tube.youngs_modulus * c_theta / omega / ratio
    slenderness = math.sqrt(tube.yield_stress / critical)
    return {
        "C_theta": c_theta,
        "sigma_theta_Rcr": critical,
        "alpha_theta": _ALPHA[quality],
        "lambda_theta": slenderness,
        "chi_theta": reduction_factor(slenderness, _ALPHA[quality], 0.4),
    }


def shear(tube: Tube, quality: str) -> dict[str, float]:
    """The steps to chi_tau, for edges that are both held."""
    omega, ratio = tube.relative_length, tube.radius_over_thickness
    c_tau = math.sqrt(1 + 42 / omega**3) if omega < 10 else 1.0
    if omega > 8.7 * ratio:
        c_tau = math.sqrt(omega / ratio) / 3
    critical = 0.75 * tube.youngs_modulus * c_tau / math.sqrt(omega) / ratio
    slenderness = math.sqrt(tube.yield_stress / math.sqrt(3) / critical)
    return {
        "C_tau": c_tau,
        "tau_Rcr": critical,
        "alpha_tau": _ALPHA[quality],
        "lambda_tau": slenderness,
        "chi_tau": reduction_factor(slenderness, _ALPHA[quality], 0.4),
    }


def _edges(tube: Tube) -> str:
    return "-".join(sorted("BC3" if end == "free" else end[:3] for end in tube.ends))


def _c_xb(tube: Tube) -> float:
    return 1.0 if tube.stepped else _C_XB[_edges(tube)]


def _equivalent_cylinders(tube: Tube) -> tuple[Tube, Tube, Tube]:
    """For meridional compression, hoop compression and shear.

    Each is as long as the whole bay: a joint between strakes does not hold the wall round.
    """
    if (cone := tube.cone) is None:
        return tube, tube, tube
    require_smooth(tube, 65)
    mean = (cone.narrow + cone.wide) / 2
    rho = math.sqrt(mean / cone.narrow)
    return (
        replace(tube, radius=tube.radius / tube.cosine, known_length=cone.slant),
        replace(tube, radius=mean / tube.cosine, known_length=cone.slant),
        replace(tube, radius=(1 + rho - 1 / rho) * cone.narrow * tube.cosine),
    )


def _doubts(tube: Tube, quality: str, is_long: bool) -> tuple[str, ...]:
    edges, alpha = _edges(tube), f"{_ALPHA[quality]:g} for class {quality}"
    doubts = {
        f"C_theta = {_C_THETA[edges]:g} for {edges} (pressure only)": edges != "BC1-BC1",
        f"alpha_theta = {alpha} (pressure only)": quality != "B",
        f"alpha_tau = {alpha}": quality != "B" and tube.sheared,
        "for shear and pressure, a strake's own thickness stands in for the standard's equivalent cylinder, "
        "which would allow the thinnest strakes more and the thickest less": tube.stepped,
        "a cone's local radius for meridional compression": bool(tube.taper),
    }
    if is_long and (tube.stepped or edges != "BC1-BC1"):
        doubts[f"C_xb = {_c_xb(tube):g} for {'a stepped wall' if tube.stepped else edges}"] = True
    return tuple(doubt for doubt, applies in doubts.items() if applies)


def _notes(tube: Tube, quality: str) -> tuple[str, ...]:
    notes = {
        f"Fabrication quality class {quality}.": True,
        "Each strake is taken as long as the whole bay, as a weld does not hold it round.": tube.stepped,
        "The largest shear stress in a section is combined with its largest compression.": tube.sheared,
        "The local stresses at a change of taper are not checked.": bool(tube.cone and tube.cone.kink > 1e-3),
    }
    return tuple(note for note, applies in notes.items() if applies)


def resist(tube: Tube, choices: Choices) -> Resistance:
    require_within("R/t", tube.radius_over_thickness, 20, 5000)
    edges, quality, fy = _edges(tube), choices.quality, tube.yield_stress
    if edges not in _C_THETA:
        raise OutOfScope("covers a free edge only opposite a BC1 edge")
    for_meridian, for_hoop, for_shear = _equivalent_cylinders(tube)
    values = circumferential(for_hoop, quality)
    pressure = values["chi_theta"] * fy * tube.cosine / tube.radius_over_thickness
    if edges == "BC1-BC3":
        gaps = dict.fromkeys(("axial_force", "moment", "shear", "torque"), "covers a free edge under pressure only")
        doubts = _doubts(tube, quality, is_long=False)
        return Resistance(None, None, pressure, values, PARTIAL_FACTOR, unconfirmed=doubts, gaps=gaps)

    values = meridional(for_meridian, quality) | values | shear(for_shear, quality)
    chi_x, chi_theta, chi_tau = values["chi_x"], values["chi_theta"], values["chi_tau"]
    force, moment = from_stresses(tube, chi_x * fy)
    shear_force, torque = from_shear_stress(tube, chi_tau * fy / math.sqrt(3))

    def shares(loads: Loads) -> tuple[float, float, float]:
        along = loads.axial_force / force + loads.moment / moment
        return along, loads.pressure / pressure, loads.shear / shear_force + loads.torque / torque

    def interaction_sum(loads: Loads) -> float:
        x, theta, tau = shares(loads)
        powers = x ** (1.25 + 0.75 * chi_x) + theta ** (1.25 + 0.75 * chi_theta) + tau ** (1.75 + 0.25 * chi_tau)
        return powers - (chi_x * chi_theta) ** 2 * x * theta

    def interaction(loads: Loads) -> float:
        """No stress may exceed its resistance alone, either."""
        return in_proportion(interaction_sum, loads, max(shares(loads)))

    def clause(loads: Loads) -> tuple[str, float] | None:
        factored = loads.times(PARTIAL_FACTOR)
        total, (_, second, largest) = interaction_sum(factored), sorted(shares(factored))
        return ("the interaction sum", total) if second and not total <= 1 < largest else None

    return Resistance(
        force,
        moment,
        pressure,
        values,
        PARTIAL_FACTOR,
        interaction,
        _notes(tube, quality),
        _doubts(tube, quality, for_meridian.relative_length > 0.5 * for_meridian.radius_over_thickness),
        clause=clause,
        shear=shear_force,
        torque=torque,
    )


RULE = Rule(
    "en1993-1-6:2007",
    "EN 1993-1-6:2007, Annex D",
    resist,
    covers=("external pressure", "a free edge", "strakes", "a cone", "bays"),
)
