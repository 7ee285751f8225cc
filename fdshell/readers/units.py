"""Units, converted to mm, N, MPa and degrees. A unit is only ever looked up by name, never evaluated."""

import math
import re
from functools import cache, lru_cache
from typing import Any, NamedTuple

from fdshell.errors import InputError
from fdshell.readers.numerals import plain


class Dimension(NamedTuple):
    name: str
    unit: str  # of a bare number
    examples: str
    powers: tuple[int, int, int]  # of length, force and angle


RATIO = Dimension("a pure number", "", "%", (0, 0, 0))
LENGTH = Dimension("a length", "mm", "mm, m or in", (1, 0, 0))
FORCE = Dimension("a force", "N", "kN, kgf or kip", (0, 1, 0))
MOMENT = Dimension("a moment", "N mm", "kN*m or kip*ft", (1, 1, 0))
STRESS = Dimension("a stress", "MPa", "MPa, kPa, ksi or kgf/cm2", (-2, 1, 0))
UNIT_WEIGHT = Dimension("a weight per volume", "N/mm3", "kN/m3, kgf/m3 or pcf", (-3, 1, 0))
ANGLE = Dimension("an angle", "degrees", "deg or rad", (0, 0, 1))

_INCH, _FOOT, _KGF, _LBF = 25.4, 304.8, 9.80665, 4.4482216152605
_WATER = _KGF * 1e-6  # the conventional pressure under 1 mm of it
_COMMON = {
    RATIO: {"%": 0.01, "percent": 0.01, "‰": 1e-3, "ε": 1, "mε": 1e-3}
    | dict.fromkeys(("microstrain", "μstrain", "ustrain", "με", "μe", "uε", "ue"), 1e-6),
    LENGTH: {"mm": 1, "cm": 10, "m": 1e3, "in": _INCH, "inch": _INCH, '"': _INCH, "ft": _FOOT, "mil": _INCH / 1e3},
    FORCE: {"n": 1, "dan": 10, "kn": 1e3, "mn": 1e6, "kgf": _KGF, "tf": 1e3 * _KGF}
    | {"lbf": _LBF, "kip": 1e3 * _LBF, "kips": 1e3 * _LBF},
    MOMENT: {"nmm": 1, "nm": 1e3, "knmm": 1e3, "kncm": 1e4, "knm": 1e6, "mnm": 1e9, "tfm": 1e6 * _KGF}
    | {"danm": 1e4, "kgfm": 1e3 * _KGF, "kipft": 1e3 * _LBF * _FOOT, "kipin": 1e3 * _LBF * _INCH},
    STRESS: {"pa": 1e-6, "kpa": 1e-3, "mpa": 1, "gpa": 1e3, "bar": 0.1, "mbar": 1e-4}
    | {"mmwc": _WATER, "cmwc": 10 * _WATER, "mwc": 1e3 * _WATER, "inwc": _INCH * _WATER, "ftwc": _FOOT * _WATER}
    | {"psi": _LBF / _INCH**2, "ksi": 1e3 * _LBF / _INCH**2, "psf": _LBF / _FOOT**2, "ksf": 1e3 * _LBF / _FOOT**2},
    UNIT_WEIGHT: {"pcf": _LBF / _FOOT**3},
    ANGLE: {"deg": 1, "degree": 1, "degrees": 1, "°": 1, "rad": 180 / math.pi, "mrad": 0.18 / math.pi},
}
_BY_NAME = {name: (float(size), kind.powers) for kind, sizes in _COMMON.items() for name, size in sizes.items()}
_MILLI_OR_MEGA = {"mN", "mPa", "mNm"}
_FACTOR = re.compile(r'([^\W\d]+|[%‰°"])(?:\^?(-?[1-4]))?')
_WATER_COLUMN = re.compile(r"(?i)(?<=[mnt])[ _]?(?:H2O|Aq|WC|WG|WS)$")
_DATUM = re.compile(r"(?i)(?<=^m)[ _]?(?:LAT|A?MSL|SWL|AOD|CD|NAP|AHD|a\.?[sg]\.?l\.?)$")  # that a level counts from
_UNIT = re.compile(
    r"\(.*\)|\[\D[^,]*\]|[%‰°-]|[cmμu]?m(/mm?)?|(in|ft)(/in)?|deg|rad|[μu][εe]|microstrain|[kmg]?pa|[kp]si|bar"
    r"|(([km]|da)?n|kips?|lbf|kgf|tf)([ *.-]?([cm]?m|ft|in)|/[cm]?m\^?[23])?",
    re.IGNORECASE,
)


def is_unit(cell: Any) -> bool:
    """Whether a cell looks like a unit. Testing machines, and many people, put these on a line of their own."""
    return isinstance(cell, str) and bool(_UNIT.fullmatch(_DATUM.sub("", plain(cell))))


@lru_cache(maxsize=1024)
def measures(unit: str, dimension: Dimension) -> bool:
    try:
        return bool(unit_size(unit, dimension))
    except InputError:
        return False


def in_bare_units(number: float, unit: str, dimension: Dimension) -> float:
    value = number * unit_size(unit, dimension)
    return float(f"{value:.15g}") if math.isfinite(value) else math.inf  # 0.07 m is 70 mm exactly


@lru_cache(maxsize=1024)
def unit_size(unit: str, dimension: Dimension) -> float:
    """How many bare units make one `unit`. Common units are known in any letter case.

    >>> unit_size("kN*m", MOMENT), round(unit_size("kgf/cm²", STRESS), 7)
    (1000000.0, 0.0980665)
    """
    size, powers = 1.0, [0, 0, 0]
    for name, exponent in _factors(unit):
        if name in _MILLI_OR_MEGA:
            raise InputError(f'has the unit "{name}", in which m means milli. For mega write "M{name[1:]}".')
        found = _BY_NAME.get(name.lower()) or _uncommon(name)
        if found is None:
            raise InputError(f'has "{name}", which is no unit of {dimension.name}. Use {dimension.examples}.')
        size *= found[0] ** exponent
        powers = [total + exponent * power for total, power in zip(powers, found[1], strict=True)]
    if tuple(powers) != dimension.powers:
        raise InputError(f"is not {dimension.name}. Use a unit such as {dimension.examples}.")
    return size


def _factors(unit: str) -> list[tuple[str, int]]:
    factors = []
    unit = _WATER_COLUMN.sub("wc", _DATUM.sub("", plain(unit)))
    for index, part in enumerate(unit.replace("**", "^").replace("^^", "^").split("/")):
        words = [word for word in re.split(r"[ *.]+|-(?!\d)", part) if word]
        matches = [match for word in words if (match := _FACTOR.fullmatch(word))]
        # A product after a slash is refused, since people disagree on what N/mm*mm means.
        if not words or len(matches) < len(words) or len(words) > (1 if index else 3) or index > 3:
            raise InputError("has a unit that cannot be read. Write one number and one unit, with no arithmetic.")
        factors += [(match[1], int(match[2] or 1) * (-1 if index else 1)) for match in matches]
    return factors


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _uncommon(name: str) -> tuple[float, tuple[int, int, int]] | None:
    """Look one name up in pint. Masses are not taken for forces: a ton has three meanings."""
    registry = _registry()
    names = registry.parse_unit_name(name) if len(name) < 40 else ()
    if not names:
        return None
    prefix, unit, _ = names[0]
    for dimension, bare in ((LENGTH, "mm"), (FORCE, "N"), (STRESS, "MPa"), (ANGLE, "degree")):
        try:
            size, root = registry.get_root_units(prefix + unit)
        except (TypeError, AttributeError):  # pint's errors for a prefix on a temperature or a decibel
            return None
        bare_size, bare_root = registry.get_root_units(bare)
        if root == bare_root and size:
            return float(size / bare_size), dimension.powers
    return None
