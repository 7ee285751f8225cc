"""Gellin's analysis: plastic buckling of a long cylinder with an axisymmetric imperfection, by deformation theory."""

import math

from fdshell.case import Case, require_case
from fdshell.case.keys import numbered
from fdshell.case.model import growing_end_loads
from fdshell.case.wall import is_tapered
from fdshell.errors import AnalysisError, InputError
from fdshell.model.material import law_of
from fdshell.notices import announcing
from fdshell.results.gellin import Gellin
from fdshell.shell.wavy_cylinder import WavyCylinder, perfect_buckling

_MODELLED = ("title", "cylinder", "material", "imperfection", "load")
_FOR_OTHER_ANALYSES = ("analysis", "grid", "sweep", "design_load")
_COARSE_TERMS, _FINE_TERMS = 4, 8
_LARGEST_ERROR = 0.02
_FEW_LOBES = 3  # Donnell's equations drop terms of order 1/lobes^2.
_LARGE_STRAIN = 0.05


@announcing
def gellin(case: Case) -> Gellin:
    """The first bifurcation of a Ramberg-Osgood or elastic cylinder in axial compression, or its peak if earlier.

    The cylinder is taken as endless, and its sine imperfection has the wavelength of the perfect cylinder's buckle.
    """
    require_case(case)
    _refuse_what_is_not_modelled(case)
    law, thickness = law_of(case.material), case.cylinder.thickness
    radius = case.cylinder.radius / thickness
    amplitude = case.imperfections[0].amplitude / thickness if case.imperfections else 0.0
    perfect, wavenumber = perfect_buckling(law, radius)
    coarse = limit = perfect
    if amplitude:
        coarse, limit = (WavyCylinder(law, radius, amplitude, terms).limit() for terms in (_COARSE_TERMS, _FINE_TERMS))
    error = abs(coarse.stress / limit.stress - 1)
    if error > _LARGEST_ERROR:
        raise AnalysisError(f"Gellin's series has not converged: doubling its terms changed the load by {error:.1%}.")

    force = 2 * math.pi * case.cylinder.radius * thickness * limit.stress
    half_wave = math.pi / wavenumber * thickness
    return Gellin(
        limit="peak" if amplitude and not limit.lobes else "bifurcation",
        stress=limit.stress,
        strain=limit.strain,
        lobes=limit.lobes,
        axial_force=force,
        n_over_np=force / case.plastic_force if case.plastic_force else None,
        n_over_ncl=force / case.classical_force,
        load_factor=force / case.reference_loads[0],
        perfect_stress=perfect.stress,
        knockdown=limit.stress / perfect.stress,
        half_wave=half_wave,
        error_estimate=error,
        warnings=_warnings(case, half_wave, limit.lobes, limit.strain),
    )


def _refuse_what_is_not_modelled(case: Case) -> None:
    given = case.to_dict()
    for name in given:
        if name not in _MODELLED + _FOR_OTHER_ANALYSES:
            raise InputError(f"Gellin's analysis is of a plain wall in axial compression alone. Remove [{name}].")
    if case.material.model not in ("ramberg_osgood", "elastic"):
        raise InputError(
            f'material.model = "{case.material.model}" is outside Gellin\'s analysis. '
            'Use "ramberg_osgood", with an exponent, or "elastic".'
        )
    if is_tapered(case.strakes):
        raise InputError("cylinder: Gellin's analysis is of a cylinder. Remove the top radius.")
    force, *others = growing_end_loads(case)
    if any(others) or force <= 0:
        raise InputError(
            "load: Gellin's analysis takes axial compression alone. Remove any bending, tension, shear or torque."
        )
    if [imperfection.shape for imperfection in case.imperfections] not in ([], ["sine"]):
        raise InputError('imperfection.shape: Gellin\'s analysis takes one imperfection, of the shape "sine".')
    for where, table in numbered(given, "imperfection"):
        if "half_waves" in table and not case.imperfections[0].seeks_worst_waves:
            raise InputError(f"{where}.half_waves: Gellin's analysis finds the critical wavelength. Remove the key.")


def _warnings(case: Case, half_wave: float, lobes: int, strain: float) -> tuple[str, ...]:
    cylinder, given = case.cylinder, case.to_dict()
    warnings = ["The cylinder is taken as endless: cylinder.length and cylinder.ends do not enter."]
    if unused := [f"[{name}]" for name in _FOR_OTHER_ANALYSES if name in given]:
        warnings.append(f"Gellin's analysis does not use {', '.join(unused)}.")
    if cylinder.length < 4 * half_wave:
        warnings.append(f"The cylinder is only {cylinder.length / half_wave:.1f} half-waves long, so its ends matter.")
    # A pinned tube's tangent-modulus load. Stress over tangent modulus is at most the exponent times the strain.
    if strain * (case.material.exponent or 1) > 0.5 * (math.pi * cylinder.radius / cylinder.length) ** 2:
        warnings.append("The cylinder may be long enough to buckle first as a column, which is not checked here.")
    if 0 < lobes <= _FEW_LOBES:
        warnings.append(f"With only {lobes} lobes, Donnell's equations may overestimate the bifurcation load.")
    if strain > _LARGE_STRAIN:
        warnings.append(f"A mean strain of {strain:.1%} is beyond the small strains that the theory assumes.")
    return tuple(warnings)
