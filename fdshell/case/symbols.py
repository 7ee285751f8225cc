"""The symbols and other names by which engineers know the keys."""

import re
from functools import lru_cache

from fdshell.case.kinds import spelling
from fdshell.errors import InputError
from fdshell.readers.numerals import plain
from fdshell.readers.record import doubt

# Letter case counts only where `REFUSED` has the other case.
SYMBOLS = {
    "radius": "R",
    "outer_diameter": "OD D Ø diameter",
    "thickness": "t",
    "length": "L a",
    "radius_over_thickness": "R/t",
    "diameter_over_thickness": "OD/t D/t",
    "radius_over_length": "R/L R/a",
    "youngs_modulus": "E",
    "poisson_ratio": "ν nu",
    "yield_stress": "fy σy sigma_y",
    "force": "N P",
    "moment": "M",
    "shear": "Q",
    "torque": "Mt",
    "axial": "N/Np",
    "bending": "M/Mp",
    "amplitude": "w0 δ delta",
    "angle": "θ theta",
}
_OTHER_NAMES = {
    "radius": "Rm mean_radius",
    "outer_diameter": "⌀ Do outside_diameter",
    "thickness": "WT wall_thickness",
    "youngs_modulus": "young_modulus elastic_modulus modulus_of_elasticity",
    "poisson_ratio": "v poisson poissons_ratio",
    "yield_stress": "fyk σᵧ Sy SMYS yield_strength",
    "force": "NEd axial_force",
    "moment": "MEd bending_moment",
    "shear": "VEd shear_force",
    "torque": "TEd torsion",
    "amplitude": "δ0 delta0",
    "unit_weight": "γ gamma",
    "title": "name",
}
_KEYS = {
    plain(name).lower().replace("_", ""): key
    for key, names in (*SYMBOLS.items(), *_OTHER_NAMES.items())
    for name in names.split()
}
# Within these tables a symbol has a meaning of its own.
_OF_LOADS = {"v": "shear", "t": "torque"}
_WITHIN = {
    "load": _OF_LOADS,
    "held_load": _OF_LOADS,
    "strake": dict.fromkeys(("h", "l"), "height"),
    "material": {"n": "exponent"},
    "imperfection": {"a": "amplitude"},
    "design_load": dict.fromkeys(("name", "title", "id"), "label") | _OF_LOADS,
}
_OUTSIDE = (
    "the outside diameter, though some authors mean that of the mid-surface. Write {} to confirm it, or else give {}."
)
# These have a usual meaning, and another that would give a different strength.
_ASSUMED = {
    **dict.fromkeys(("d", "ø", "⌀", "diameter"), _OUTSIDE.format("OD", "R")),
    "d/t": "the ratio for " + _OUTSIDE.format("OD/t", "R/t"),
    "a": "the length, as in the source paper, though some books mean the radius. Write L to confirm it, or else R.",
}
REFUSED = {
    "n": "is ambiguous. Write N for the axial force, half_waves, lobes or exponent.",
    "m": "is ambiguous. Write M for the moment, or half_waves.",
    "p": "is ambiguous. Write N for the axial force, or pressure.top for a uniform pressure.",
    "A": "is ambiguous. Write L for the length, or amplitude. An area is no input.",
    **dict.fromkeys("hH", "is ambiguous. Write L for the height, or t for the thickness."),
    **dict.fromkeys("φΦ", "is ambiguous. Write OD for the outside diameter, or weld.angle or another angle."),
    "μ": "is ambiguous. Write poisson_ratio or solid.wall_friction.",
    "Rt": "is the slenderness parameter, which is a result. For the radius over the thickness write R/t.",
    **dict.fromkeys(("a/t", "a/h", "R/h"), "is ambiguous. For the radius over the thickness write R/t."),
    **dict.fromkeys(("L/R", "L/r", "a/R", "L/D"), "is not a key. Give the radius over the length, R/L, or L itself."),
}


def key_names(key: str, within: str = "", quiet: bool = False) -> list[str]:
    """The parts of a dotted key, each in its one spelling. `within` is the dotted key of the table that holds it.

    >>> key_names("R / t"), key_names("Material.σ_y"), key_names("h", "strake.2")
    (['radius_over_thickness'], ['material', 'yield_stress'], ['height'])
    """
    names, table = [], within.rstrip("0123456789.").rpartition(".")[2]
    for part in key.split("."):
        name, assumption = _look_up(part, table)
        if assumption and not quiet:
            doubt(f"{plain(part)} is taken as {assumption}")
        names.append(name)
        table = table if name.isdecimal() else name
    return names


@lru_cache(maxsize=1024)
def _look_up(text: str, table: str) -> tuple[str, str]:
    symbol = re.sub(r"[ _'\\${}-]", "", plain(text))
    if own := _WITHIN.get(table, {}).get(symbol.lower()):
        return own, ""
    if symbol in REFUSED:
        raise InputError(f"{symbol} {REFUSED[symbol]}")
    return _KEYS.get(symbol.lower()) or spelling(text), _ASSUMED.get(symbol.lower(), "")
