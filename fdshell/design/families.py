"""Which cases of a sweep lie on one capacity curve, and which yield stresses trace that of a single case."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from fdshell.case import Case
from fdshell.case.loads import ACTIONS
from fdshell.case.parts import growing_actions, held_end_loads
from fdshell.errors import InputError
from fdshell.wording.table import as_text

Row = Mapping[str, Any]
Family = tuple[dict[str, Any], list[int]]  # what its members share, and their places in the sweep

# Close together where the curve bends. It has become elastic by 1.6 for every alpha and beta of the standard.
_SLENDERNESSES = (0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.25, 1.4, 1.6, 1.8, 2.0)
_YIELD_STRAINS = (2.01e-5, 0.0499)  # just within what [material] accepts
_SAME = 0.03  # relative difference of two values that a table has rounded to two digits
_FEWEST = 3  # points that make a series
# Keys that move a case along its curve, and keys whose effect its dimensionless shape captures.
_SIZES = ("radius", "outer_diameter", "thickness", "radius_over_thickness", "diameter_over_thickness")
_ALONG = (*_SIZES, "yield_stress", "secant_stress", "youngs_modulus", "title")
_SHAPE = ("length", "radius_over_length", "amplitude", "scale")
_MIXED = (
    "The cases differ in their dimensionless length, or in their imperfection over the thickness. So their elastic "
    "points do not share one alpha, and {}. For a true capacity curve, vary the yield stress alone."
)


def families(keys: Sequence[str], rows: Sequence[Row], cases: Mapping[int, Case]) -> tuple[list[Family], list[str]]:
    """The groups of `cases`, which are keyed by their place in `rows`, and a warning if shapes are mixed."""
    names = {key: key.removeprefix("cylinder.").removeprefix("material.").removeprefix("imperfection.") for key in keys}
    shaping = [key for key in keys if names[key] in _SHAPE]
    others = [key for key in keys if names[key] not in (*_ALONG, *_SHAPE)]

    def written(chosen: Sequence[str]) -> dict[int, dict[str, Any]]:
        return {place: {key: rows[place][key] for key in chosen} for place in cases}

    shapes, plain = _shapes(cases), written(others)
    by_shape = _grouped({place: plain[place] | shapes[place] for place in cases})
    if len(by_shape) == len(_grouped(plain)):
        return _grouped(plain), []
    if _are_series(by_shape):
        return by_shape, [_MIXED.format("a curve is fitted to each group")]
    as_swept = _grouped(written(others + shaping))
    return as_swept if _are_series(as_swept) else _grouped(plain), [_MIXED.format("the fit holds for these cases only")]


def _shapes(cases: Mapping[int, Case]) -> dict[int, dict[str, float]]:
    """Short and medium walls are alike at one L/sqrt(R t), and long ones at one L sqrt(t/R)/R."""
    sizes = [(case.cylinder.radius, case.cylinder.thickness, case.cylinder.length) for case in cases.values()]
    lengths = {
        "L/√(Rt)": _rounded([length / math.sqrt(r * t) for r, t, length in sizes]),
        "(L/R)√(t/R)": _rounded([length / r * math.sqrt(t / r) for r, t, length in sizes]),
    }
    name = min(lengths, key=lambda each: len(set(lengths[each])))
    depths = [sum(abs(f.amplitude) for f in case.imperfections) / case.cylinder.thickness for case in cases.values()]
    pairs = zip(cases, lengths[name], _rounded(depths), strict=True)
    return {place: {name: length, "w0/t": depth} for place, length, depth in pairs}


def _rounded(values: Sequence[float]) -> list[float]:
    """Each value, replaced by the smallest of those that are all but equal to it.

    >>> _rounded([1.01, 2.0, 1.0, 0.0])
    [1.0, 2.0, 1.0, 0.0]
    """
    leaders: dict[float, float] = {}
    leader = -math.inf
    for value in sorted(values):
        leader = leader if value <= (1 + _SAME) * leader else value
        leaders[value] = float(f"{leader:.3g}")
    return [leaders[value] for value in values]


def _grouped(settings: Mapping[int, dict[str, Any]]) -> list[Family]:
    """A group is named by the settings in which the groups differ."""
    groups: dict[Hashable, Family] = {}
    for place, own in settings.items():
        groups.setdefault(as_text(own), (own, []))[1].append(place)
    every = [own for own, _ in groups.values()]
    names = [name for own in every[:1] for name in own if len({as_text(other[name]) for other in every}) > 1]
    return [({name: own[name] for name in names}, places) for own, places in groups.values()]


def _are_series(groups: Sequence[Family]) -> bool:
    """Whether most points have enough companions."""
    sizes = [len(places) for _, places in groups]
    return 2 * sum(size for size in sizes if size >= _FEWEST) > sum(sizes)


def require_scalable(case: Case) -> None:
    """Refuse a case whose slenderness does not simply grow with the root of one yield stress."""
    held = any(held_end_loads(case)) or any(
        getattr(case, name) and name not in growing_actions(case) for name in ACTIONS
    )
    reasons = {
        "it has held loads": held,
        "its strakes have steels of their own": any(strake.material != case.material for strake in case.strakes),
        f'material.model is "{case.material.model}"': case.material.model in ("table", "two_surface"),
    }
    for reason, applies in reasons.items():
        if applies:
            raise InputError(
                f"the yield stress of this case cannot be varied by itself, because {reason}. "
                "Give the cases of the curve in a [sweep] or a table."
            )


def yield_stresses(case: Case, slenderness: float) -> list[str]:
    """Those that take a case of this slenderness through the three ranges of its curve, as far as a steel may."""
    own, modulus = case.material.yield_stress or 0.0, case.material.youngs_modulus
    lowest, highest = (strain * modulus for strain in _YIELD_STRAINS)
    wanted = (min(max(own * (target / slenderness) ** 2, lowest), highest) for target in _SLENDERNESSES)
    return list(dict.fromkeys(f"{float(f'{stress:.4g}'):g} MPa" for stress in wanted))  # With a unit, none is a slip.
