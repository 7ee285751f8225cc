"""Warnings about the limits of the theories, for strengths and histories alike."""

import math

import numpy as np

from fdshell.case import Case
from fdshell.case.fittings import Rib
from fdshell.case.material import Material
from fdshell.case.wall import Ring
from fdshell.model.column import STOCKY_COLUMN, column_slenderness, column_strength
from fdshell.model.problem import Problem, rotation_limit_of
from fdshell.results.result import Result
from fdshell.shell import axisymmetric, structure
from fdshell.wording.table import figures

# Kato, Akiyama and Suzuki (1973): up to this R fy/(E t) a long tube buckles without lobes.
_ALWAYS_AXISYMMETRIC = 0.031
# A linear plate that turns by phi strains its edge by phi^2/2. Holding back Poisson's expansion gives a share of 0.3.
_PLATE_STRAIN_SHARE = 0.1
# Depth over thickness at which a hinged outstand of structural steel buckles at about its yield stress.
_STOCKY_BAR = 15
_STOCKY_WEB = 40  # the same for a web, whose edges are both held
_RIGID_SECTION = (
    "Its cross-section is taken to be rigid, but so slender a bar can bend or buckle by itself, and then the load is "
    "too high."
)
LOBES_LEFT_OUT = "The axisymmetric theory leaves out lobes"
NO_BOW = "The tube is a slender column with no bow"
_USUAL_BOW = 0.001  # over the length
_LEAST_BOW = 5e-5  # mean offset over the length: under a tenth of that of the usual bow, L/1000


def of_any_analysis(case: Case, estimate: float, out_of_budget: bool = False) -> list[str]:
    """Those that hold for critical loads too."""
    warnings = []
    if estimate > case.analysis.tolerance:
        advice = "Omit [grid], or give a finer one." if grid_is_given(case) else "Try a smaller analysis.step."
        if out_of_budget:
            advice = f"The next grid would pass analysis.budget = {case.analysis.budget} unknowns. Raise that to go on."
        warnings.append(
            f"The error estimate, {estimate:.1%}, is above analysis.tolerance, so the load may be that much too high "
            f"or too low. {advice}"
        )
    if case.wind and case.cylinder.ends.top == "free" and not {"suction", "coefficients"} & set(case.to_dict()["wind"]):
        warnings.append(
            "The top is free, but the wind is that on a closed roof. Wind over an open top also sucks the wall inward, "
            "so the load is too high. Set wind.suction = 0.6 for an open top, or 0 under a roof."
        )
    tables: dict[str, tuple[Ring | Rib, ...]] = {"ring": case.rings, "rib": case.ribs}
    for name, bars in tables.items():
        if slender := [str(number) for number, bar in enumerate(bars, 1) if _is_slender(bar)]:
            warnings.append(
                f"{name.capitalize()} {', '.join(slender)} is more than {_STOCKY_BAR} times as deep as it is thick, or "
                f"as slender in a tee's web or flange. {_RIGID_SECTION} Raise {name}.thickness, or run without the "
                f"{name} to see how much depends on it."
            )
    if any((each.frame_depth or 0.0) > 2 * _STOCKY_BAR * (each.frame_thickness or 0.0) for each in case.openings):
        warnings.append(
            f"A frame is more than {2 * _STOCKY_BAR} times as deep as it is thick. {_RIGID_SECTION} "
            "Raise opening.frame_thickness, or lower opening.frame_depth."
        )
    return warnings


def grid_is_given(case: Case) -> bool:
    return bool(case.grid.axial or case.grid.circumferential or case.grid.layers)


def _is_slender(bar: Ring | Rib) -> bool:
    if not (bar.flange_width and bar.flange_thickness):
        return bar.depth > _STOCKY_BAR * bar.thickness
    return bar.depth > _STOCKY_WEB * bar.thickness or bar.flange_width > 2 * _STOCKY_BAR * bar.flange_thickness


def general(problem: Problem, result: Result, index: int, out_of_budget: bool = False) -> list[str]:
    """For a result whose strength lies at the point `index` of its path."""
    case = problem.case
    warnings = of_any_analysis(case, result.error_estimate or 0.0, out_of_budget)
    warping = {problem.shell.bottom, problem.shell.top} & {"BC2r", "BC2f", "free"}
    if case.plastic_force and result.path.moment.any() and warping:
        warnings.append(
            "A BC2 or free edge takes its moment as the stresses of an elastic beam, and fails soon after they yield. "
            "Between BC1 edges the tube may carry more: Mp is 27 % above the moment of first yield. If the real "
            'ends stay plane, set cylinder.ends to "clamped" or "pinned".'
        )
    strakes = problem.shell.strakes
    slenderness = max(problem.shell.radius * s.yield_stress / (s.law.constants[0] * s.thickness) for s in strakes)
    squeezed = case.pressure and max(case.pressure.bottom, case.pressure.top) > 0
    compressed = result.path.axial_force.max() > 0 or problem.growing.traction or problem.growing.unit_weight
    if case.analysis.theory == "axisymmetric" and (squeezed or (compressed and slenderness > _ALWAYS_AXISYMMETRIC)):
        warnings.append(
            f"{LOBES_LEFT_OUT} (waves round the wall), which this wall may form first. The "
            'strength may then be far too high. Check it with analysis.theory = "shell".'
        )
    if result.shape is not None and result.shape.yielded.any() and any(each.frame_depth for each in case.openings):
        warnings.append(
            "The yielded wall slips along its frame, and the error estimate does not cover all of that. The strength "
            "may be 2 % too high, or 9 % too low with a heavy frame. Compare with the deck of `fdshell export`."
        )
    warnings += _of_a_straight_column(result) + _of_a_deep_fall(result)
    edges = zip((problem.shell.bottom, problem.shell.top), problem.shell.freedoms, strict=True)
    if any(edge.startswith("BC") and free.tilts and not free.turns_far for edge, free in edges):
        rotation = abs(result.path.rotation).max() if case.history else abs(result.path.rotation[index])
        strain = (rotation * problem.shell.radius + abs(result.path.shortening[index])) / problem.shell.length
        if (dropped := (rotation / 2) ** 2 / 2) > _PLATE_STRAIN_SHARE * strain > 0:
            warnings.append(
                f"Each end turns by {math.degrees(rotation / 2):.2g} degrees, but the end plates move by linear "
                f"theory. That strains the edges by {dropped / strain:.0%} of the tube's own strain. If the wall fails "
                "at an end, the strength is in doubt: compare it with that for a smaller cylinder.length."
            )
    return warnings


def _of_a_straight_column(result: Result) -> list[str]:
    case, force = result.case, float(result.path.axial_force.max())
    if not case.plastic_force or column_slenderness(case, force) <= STOCKY_COLUMN or _is_bowed(result):
        return []
    if force * _USUAL_BOW < case.analysis.tolerance * abs(result.shear or 0.0):  # It would add little to this moment.
        return []
    slenderness, allowed = column_slenderness(case, case.plastic_force), column_strength(case)
    size = f"With one, the highest curve of EN 1993-1-1 gives {figures(allowed, 1e3)} kN. " * (allowed < force)
    return [
        f"{NO_BOW} (slenderness {slenderness:.2f}), so the strength is too high. {size}"
        'Add an [[imperfection]] with shape = "bow" and amplitude = "0.001 length".'
    ]


def _is_bowed(result: Result) -> bool:
    """Whether the centres of the cross-sections stray from a straight line, whichever shape makes them."""
    shape = result.shape
    if shape is None:
        return False
    angle = np.radians(shape.angle)
    waves = np.column_stack([np.ones(len(angle)), np.cos(angle), np.sin(angle)])
    arcs = np.sqrt(np.gradient(angle))[:, None] if len(angle) > 1 else 1.0
    _, across, aside = np.linalg.lstsq(arcs * waves, arcs * shape.imperfection.T, rcond=None)[0]
    centre, share = across + 1j * aside, shape.x / shape.x[-1]
    chord = (centre[-1] - centre[0]) * (result.case.cylinder.support != "guided")
    offset = abs(centre - centre[0] - share * chord)
    return bool(np.diff(share) @ offset[1:] > _LEAST_BOW * shape.x[-1])


def what_to_try(case: Case, status: str) -> str:
    """Advice for an analysis without an answer. Empty if the status gives its own."""
    if ". " in status or "bad input" in status:
        return ""
    if "worker" in status:
        return "Run it again, with fewer --workers if memory is short."
    if "analysis.budget" in status:
        return "Raise analysis.budget, or analysis.tolerance."
    if "held loads" in status:
        return "Lower the held loads, or let them grow to find how much of them the wall carries."
    steps = f"analysis.step = {max(case.analysis.step / 2, 0.02):g} for shorter steps"
    tries = ["no [grid]"] * grid_is_given(case) + ["analysis.tolerance = 0.03"] * (case.analysis.tolerance < 0.03)
    if case.history:
        return f"Try {', or '.join([*tries, steps, 'a history that ends sooner'])}."
    deepest = max((abs(flaw.amplitude) for flaw in case.imperfections), default=0.0)
    tries += [steps, *["a deeper imperfection, which rounds off a sharp limit"] * (deepest < case.cylinder.thickness)]
    return f"Try {', or '.join(tries)}. `fdshell buckle` and `fdshell check` give estimates without following the path."


def _of_a_deep_fall(result: Result) -> list[str]:
    """An elastic shell has a post-buckling path for each number of lobes, and a test jumps from one to the next."""
    analysis, factors = result.case.analysis, result.path.load_factor
    elastic = result.shape is not None and not result.shape.yielded.any()
    if not elastic or analysis.theory != "shell" or result.case.history or not result.load_factor:
        return []
    lowest = factors[np.argmax(factors >= result.load_factor) :].min() / result.load_factor
    if analysis.stop_at >= type(analysis)().stop_at or lowest > type(analysis)().stop_at:
        return []
    return [
        f"The falling branch, down to {lowest:.0%} of the strength, is one of many. Lower paths exist, with fewer "
        "lobes, and may carry only half as much: do not take it for the least post-buckling load. To follow another, "
        'add a small imperfection with shape = "out_of_round" and fewer lobes.'
    ]


def theory_range(case: Case) -> str:
    if case.analysis.theory == "axisymmetric":
        return (
            f"a wall rotation of {axisymmetric.MOST_ROTATION} rad, and a membrane strain of "
            f"{structure.MOST_STRAIN:.0%} on average or {axisymmetric.MOST_LOCAL_STRAIN:.0%} anywhere"
        )
    rotation = rotation_limit_of(case)
    limits = f"a wall rotation of {rotation:g} rad and a membrane strain of {structure.MOST_STRAIN:.0%}"
    return limits + (f", or {structure.MOST_EXTENSION:.0%} on average" if case.reference_loads[0] < 0 else "")


def hardens(material: Material) -> bool:
    return material.model not in ("elastic", "perfectly_plastic") and material.plastic_modulus != 0


def hardens_isotropically(material: Material) -> bool:
    kinematic = material.model == "two_surface" or (material.model == "bilinear" and material.hardening == "kinematic")
    return hardens(material) and not kinematic
