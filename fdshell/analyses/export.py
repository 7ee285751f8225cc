"""From a case to a deck for CalculiX or Abaqus. What a deck cannot represent is refused by name."""

import math
import os
from collections.abc import Mapping
from dataclasses import astuple, replace
from itertools import combinations, pairwise
from pathlib import Path
from typing import Any, Literal, Unpack, cast

import numpy as np
from numpy.typing import ArrayLike

from fdshell.analyses.buckling import imperfection_modes
from fdshell.analyses.signs import with_reversed
from fdshell.analyses.strength import governing_flaw, run
from fdshell.analyses.waves import with_half_waves
from fdshell.case import Case, require_case
from fdshell.case.loads import ACTIONS, ANGLES, EndLoads, HeldLoad, Load
from fdshell.case.material import Material
from fdshell.case.model import growing_end_loads, record_of
from fdshell.case.parts import bending_of, held_end_loads
from fdshell.case.wall import is_tapered
from fdshell.decks.model import Course, Density, FlatBar, Loads, Model, Stage, Steel
from fdshell.decks.plates import elastic_travel
from fdshell.decks.syntax import Program
from fdshell.decks.writer import write_deck
from fdshell.design.loads import labelled, under
from fdshell.design.table import with_table
from fdshell.errors import AnalysisError, InputError
from fdshell.model.fittings import openings_of, ribs_of
from fdshell.model.imperfection import deviation_of, summed
from fdshell.model.problem import Problem, problem_of
from fdshell.model.sections import along_of
from fdshell.notices import announce, withholding
from fdshell.readers.load_tables import LoadOptions
from fdshell.readers.rows import listed
from fdshell.results.files import is_among, write_atomically
from fdshell.shell import description
from fdshell.shell.beam import E_OVER_G, capacities, directed_forces, sections, volume_above
from fdshell.shell.description import Field, Shell
from fdshell.shell.residual_stress import CHEN_ROSS, Seam, weld_stress
from fdshell.solver.progress import Progress
from fdshell.solver.solution import HeldLoadError

_MOST_ELEMENTS = 200_000
_MOST_INCREMENTS = 2000
_ON_THE_WALL = ("pressure", "self_weight")  # that a deck can have
_STEEPEST_FITTED = 0.2  # taper. Frames and rings then share one lattice, and are 2 % too large or too small.


def export(
    case: Case,
    file: str | os.PathLike[str],
    *,
    to: Literal["calculix", "abaqus"] = "calculix",
    refine: float = 1.0,
    overwrite: bool = False,
    design_load: str | int | None = None,
    loads: Any = None,
    where: Mapping[str, Any] | None = None,
    **reading: Unpack[LoadOptions],
) -> Path:
    """Write a solid finite-element model of the case, ready to run, and return its path.

    `refine` multiplies the number of elements in each direction, and the number of increments. The deck holds the
    tiny flaw and the signs of the imperfections that govern in `run`, so the case is solved first if it has either.
    `design_load` is the label or the number of the design load to take in place of the [load]. `loads` and the rest
    give the design loads as in `verify`.
    """
    require_case(case)
    case, doubts = with_chosen_load(case, design_load, loads, where, reading)
    announce(doubts + write(case, Path(file), to, refine, overwrite, lambda stage, fraction: None))
    return Path(file)


def with_chosen_load(
    case: Case, chosen: str | int | None, table: Any, where: Mapping[str, Any] | None, reading: LoadOptions
) -> tuple[Case, list[str]]:
    """The case under one of its design loads, or of the table's, and the doubts about that table."""
    case, _, doubts = with_table(case, table, where, **reading)
    if chosen is None and table is None:
        return case, []
    loads = labelled(case)
    found = [load for load in loads if chosen is None or load.label == str(chosen)]
    found = found or [load for number, load in enumerate(loads, 1) if str(number) == str(chosen)]
    if len(found) != 1:
        labels = listed([f'"{load.label}"' for load in loads]) or "none"
        raise InputError(f"A deck has one load. Give --design-load its label or its number. The case has {labels}.")
    if (loaded := under(case, found[0])) is None:
        raise InputError(f'the design load "{found[0].label}" is zero. Choose another.')
    return loaded, doubts * (table is not None)


def write(case: Case, file: Path, to: str, refine: float, overwrite: bool, report: Progress) -> list[str]:
    """Write the deck, and return the warnings about its shape."""
    if to not in ("calculix", "abaqus"):
        raise InputError(f'to = "{to}" is not a program that fdshell writes for. Choose "calculix" or "abaqus".')
    if not 0.2 <= refine <= 10:
        raise InputError(f"refine = {refine:g} is out of range. Give a factor from 0.2 to 10.")
    if file.is_dir():
        raise InputError(f"{file} is a folder. Name the deck itself, such as {file / 'cylinder.inp'}.")
    if is_among(file, [Path(reading.file) for reading in record_of(case).readings]):
        raise InputError(f"{file} is an input of this case, and is never replaced. Choose another name.")
    if file.exists() and not overwrite:
        raise InputError(f"{file} exists already. Choose another name, or add --overwrite to replace it.")
    model, warnings = model_of(case), []
    if case.design_loads:
        warnings.append("The deck has the case's [load], and none of its design loads. Choose one with --design-load.")
    _density(case, model, refine)  # Refuse a deck that is too large before the wait.
    try:
        model = model_of(*weakest_shape(case, report))
    except (AnalysisError, HeldLoadError):
        warnings.append(
            "fdshell finds no strength for this case, so the deck has no tiny flaw, and each imperfection has the "
            "sign given. It may carry a few per cent too much. Add a small dimple, and compare."
        )
    text = write_deck(model, _density(case, model, refine), _stages(case, model, refine), cast(Program, to))
    file.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(file, text)
    return warnings


def weakest_shape(case: Case, report: Progress) -> tuple[Case, Field | None]:
    """The case with the signs and waves that govern, and the flaw that governs with them."""
    if any(each.sign == "worst" or each.seeks_worst_waves for each in case.imperfections):
        with withholding():
            found = run(case, progress=report)
        case = with_reversed(with_half_waves(case, found.worst_half_waves), found.reversed_imperfections)
    flawed = case.analysis.flaw and case.analysis.theory == "shell" and not case.history
    return case, governing_flaw(case, report) if flawed else None


def model_of(case: Case, flaw: Field | None = None) -> Model:
    _refuse_what_decks_lack(case)
    shell = _perfect(case).shell
    courses = tuple(
        Course(float(top), strake.thickness, _steel(given.material), strake.taper)
        for top, strake, given in zip(shell.joints[1:], shell.strakes, case.strakes, strict=True)
    )
    rings = tuple(
        FlatBar(
            ring.position,
            ring.depth if ring.side == "outside" else -ring.depth,
            ring.thickness,
            ring.flange_width or 0.0,
            ring.flange_thickness or 0.0,
        )
        for ring in case.rings
    )
    plane = _plane_of_loads(case)
    growing, held = _loads(case, plane)
    shapes = [shape for shape in (deviation_of(case, imperfection_modes(case)), flaw) if shape]
    model = Model(
        title=case.title,
        radius=case.cylinder.radius,
        courses=courses,
        edges=(shell.bottom, shell.top),
        deviation=summed(shapes) or (lambda x, angle: np.zeros(np.broadcast(x, angle).shape)),
        flawed=flaw is not None,
        growing=growing,
        elastic_work=_beam_theory(shell, growing)[0],
        held=held,
        rings=rings,
        ribs=ribs_of(case),
        openings=openings_of(case),
        seams=tuple(Seam(math.radians(weld.angle), weld.stress or CHEN_ROSS) for weld in case.welds),
        plane=plane,
        support=shell.support,
        arm=shell.arm,
        finite_plates=shell.finite_plates,
    )
    return _with_symmetry(case, model)


def _perfect(case: Case) -> Problem:
    """A deck can mirror more cases than the solver can."""
    return problem_of(case.replace({"imperfection": None, "analysis.mirror": None, "analysis.symmetry": None}))


def _as_beam(loads: Loads) -> description.Loads:
    return description.Loads(**{name: value for name, value in vars(loads).items() if name != "pressure"})


def _beam_theory(shell: Shell, loads: Loads) -> tuple[float, float]:
    """The end loads times their elastic displacements, and the largest share of its capacity that the wall uses."""
    strake, x, share = sections(shell)
    thickness, cosine = np.array([(each.thickness, each.cosine) for each in shell.strakes])[strake].T
    even, bending, shear, torsion = abs(directed_forces(shell, _as_beam(loads), strake, x)) / thickness
    radius = shell.radius_at(strake, x)
    even += loads.unit_weight * volume_above(shell, x) / (2 * np.pi * radius * thickness * cosine)
    energy = (even**2 + bending**2 / 2 + E_OVER_G * (shear**2 / 2 + torsion**2)) / shell.moduli[strake]
    hoop = max(map(abs, loads.pressure)) * radius / (thickness * cosine)
    used = np.hypot(*np.divide([np.maximum(even + bending, hoop), shear + torsion], capacities(shell, strake, radius)))
    return float(energy @ (2 * np.pi * radius * thickness * share / cosine)), float(used.max())


def _refuse_what_decks_lack(case: Case) -> None:
    ends = case.cylinder.ends
    lacking = [f"[{name}]" for name in (*ACTIONS, "sweep") if name not in _ON_THE_WALL and getattr(case, name)]
    lacking += [f'cylinder.ends.{end} = "{edge}"' for end, edge in ends if edge not in ("BC1r", "BC1f", "symmetry")]
    if case.material.model not in ("elastic", "perfectly_plastic", "bilinear", "table"):
        lacking.append(f'material.model = "{case.material.model}"')
    if any(s.material.model == "table" and s.material.hardening == "kinematic" for s in case.strakes):
        lacking.append('material.hardening = "kinematic" with a table')
    for number, strake in enumerate(case.strakes, 1):
        lacking += [f"strake.{number}.offset"] if strake.offset else []
        lacking += [f'strake.{number}.joint = "{strake.joint}"'] if strake.joint != "rigid" else []
    lacking += [f'ring.{n}.side = "centred"' for n, ring in enumerate(case.rings, 1) if ring.side == "centred"]
    for number, rib in enumerate(case.ribs, 1):
        reached = [ends.bottom] * (rib.bottom == 0) + [ends.top] * (rib.top == case.cylinder.length)
        lacking += [f"rib.{number} at a pinned end"] * ("BC1f" in reached)
    if any(abs(s.top_radius - s.bottom_radius) > _STEEPEST_FITTED * s.height for s in case.strakes):
        fitted = any(each.frame_depth for each in case.openings) or (case.rings and (case.ribs or case.openings))
        lacking += ["a frame, or rings beside ribs or openings, on a steep cone"] * bool(fitted)
    lacking += ["[weld] on a cone"] * bool(case.welds and is_tapered(case.strakes))
    if case.pressure and case.pressure.on_ends and case.cylinder.support == "cantilever":
        lacking.append("pressure.on_ends on a cantilever")  # That thrust would have to turn with the top.
    if lacking:
        raise InputError(f"A deck cannot represent {', '.join(lacking)}. Remove or change that to export the rest.")


def _steel(material: Material) -> Steel:
    fy = material.yield_stress or 0.0
    curves = {
        "elastic": (),
        "perfectly_plastic": ((fy, 0.0),),
        "bilinear": ((fy, 0.0), (fy + (material.plastic_modulus or 0.0), 1.0)),
        "table": tuple((stress, strain) for strain, stress in material.plastic_curve),
    }
    kinematic = material.hardening == "kinematic"
    return Steel(material.youngs_modulus, material.poisson_ratio, fy, curves[material.model], kinematic)


def _plane_of_loads(case: Case) -> float:
    """The deck's X points to the case's angle 0, unless the loads have a direction of their own."""
    directed = any(
        getattr(table, name, None) for table in (case.load, case.held_load) for name in (*ANGLES, "sections")
    )
    return _perfect(case).turn if directed else 0.0


def _loads(case: Case, plane: float) -> tuple[Loads, Loads]:
    """The growing and the held loads."""

    def directed(ends: EndLoads, table: Load | HeldLoad | None, held: bool) -> Loads:
        moment, shear = bending_of(ends, table).seen_from(plane)
        weight = case.self_weight.unit_weight if case.self_weight and case.self_weight.held == held else 0.0
        loads = Loads(ends.force, moment.real, shear.real, ends.torque, unit_weight=weight)
        along = None if held else along_of(case, case.load, plane)
        return replace(loads, moment_across=moment.imag, shear_across=shear.imag, along=along)

    growing = directed(growing_end_loads(case), case.load, held=False)
    held = directed(held_end_loads(case), case.held_load, held=True)
    if case.pressure is None:
        return growing, held
    pressure = (case.pressure.bottom, case.pressure.top)
    thrust = math.pi * case.cylinder.top_radius**2 * max(pressure, key=abs) if case.pressure.on_ends else 0.0
    if case.pressure.held:
        return growing, replace(held, force=held.force + thrust, pressure=pressure)
    return replace(growing, force=growing.force + thrust, pressure=pressure), held


def _with_symmetry(case: Case, model: Model) -> Model:
    """The smallest part of the cylinder that the case's symmetry and its [analysis] table allow."""
    settings = case.analysis
    imposed = (
        "analysis.mirror = true"
        if settings.mirror
        else 'analysis.symmetry = "quarter"' * (settings.symmetry == "quarter")
    )
    mirror = _is_mirrored(model)
    if imposed and not mirror:
        raise InputError(f"A deck cannot impose {imposed}: the case is not symmetric about mid-length. Remove it.")
    # Past the peak a buckle chooses one end, so a history keeps the whole length unless told otherwise.
    model = replace(model, mirror=bool(imposed) or (mirror and settings.symmetry == "auto" and not case.history))
    if settings.theory == "axisymmetric":
        return replace(model, around="axisymmetric")
    plane = None if settings.symmetry == "none" or model.twisted else _plane_of_symmetry(case, model)
    if plane is None and settings.symmetry == "quarter":
        raise InputError(
            'A deck cannot impose analysis.symmetry = "quarter": the case has no such symmetry. Remove it.'
        )
    return model if plane is None else replace(model, around="half", plane=plane)


def _samples(model: Model) -> tuple[np.ndarray, np.ndarray]:
    return np.linspace(0, model.length, 1009)[:, None], np.linspace(-np.pi, np.pi, 367)


def _alike(one: ArrayLike, other: ArrayLike) -> bool:
    return np.shape(one) == np.shape(other) and np.allclose(one, other, rtol=0, atol=1e-6)


def _is_mirrored(model: Model) -> bool:
    x, angle = _samples(model)
    walls = [(course.thickness, course.steel) for course in model.courses]
    joints = np.array([course.top for course in model.courses[:-1]])
    rings = sorted(astuple(ring) for ring in model.rings)
    return (
        model.support == "simple"
        and not model.weighs
        and not (model.twisted or model.ribs or model.openings or any(course.taper for course in model.courses))
        and all(bottom == top for bottom, top in (model.edges, model.growing.pressure, model.held.pressure))
        and walls == walls[::-1]
        and _alike(joints, model.length - joints[::-1])
        and _alike(rings, [(model.length - position, *size) for position, *size in rings[::-1]])
        and _alike(model.deviation(x, angle), model.deviation(model.length - x, angle))
    )


def _plane_of_symmetry(case: Case, model: Model) -> float | None:
    """Bending fixes the plane. Without it, the plane may pass through any flaw, or halfway between two."""
    x, angle = _samples(model)
    flaws = [seam.angle for seam in model.seams]
    flaws += [math.radians(flaw.angle) for flaw in case.imperfections if flaw.angle is not None]
    flaws += [math.radians(part.angle) for parts in (case.openings, case.ribs) for part in parts]
    between = [(a + b) / 2 for a, b in combinations(flaws, 2)]
    both, along = (model.growing, model.held), model.growing.along
    if any(loads.moment_across or loads.shear_across for loads in both) or (along and not along.has_mirror_plane):
        return None
    bent = any(loads.moment or loads.shear for loads in both) or (along and along.bends)
    for plane in [model.plane] if bent else [*flaws, *between, 0.0]:
        stress = weld_stress(plane + angle, model.seams)
        parts = Shell(model.radius, (), ribs=ribs_of(case, plane), openings=openings_of(case, plane))
        if (
            parts.has_mirror_plane
            and _alike(stress, stress[::-1])
            and _alike(model.deviation(x, plane + angle), model.deviation(x, plane - angle))
        ):
            return plane
    return None


def _density(case: Case, model: Model, refine: float) -> Density:
    """About four elements to a buckle's half-wave, and three to that of an imperfection."""
    radii = model.radius_at([0.0, *(course.top for course in model.courses)])
    radius, thickness = radii.max(), min(course.thickness for course in model.courses)
    axisymmetric = model.around == "axisymmetric"
    lengths = [(0.2 if axisymmetric else 0.45) * math.sqrt(radii.min() * thickness), model.length / 8]
    around = [18, 1.5 * math.sqrt(radius / thickness)]
    if _as_beam(model.growing).shears or _as_beam(model.held).shears:  # Donnell's number of waves in torsion
        around.append(3 * 4.2 * math.sqrt(radius / model.length) * (radius / thickness) ** 0.25)
    around.append(2 * sum(rib.count for rib in case.ribs))  # four to a panel
    for flaw in case.imperfections:
        lengths += [model.length / (flaw.half_waves or 1) / 3, (flaw.height or math.inf) / 6]
        around += [3 * (flaw.lobes or 0), 6 * math.pi * radius / (flaw.width or math.inf)]
        lengths += [(flaw.correlation_along or math.inf) / 3]
        around += [3 * math.pi * radius / (flaw.correlation_around or math.inf)]
    through = max(1, round((3 if axisymmetric else 2) * refine))
    # The wall slips along a frame. Bricks of the usual size carry up to 5 % too much there: studies/calculix/frames.py.
    beside = 3 * thickness if any(each.frame_depth for each in model.openings) else math.inf
    density = Density(min(lengths) / refine, math.ceil(max(around) * refine), through, beside_openings=beside / refine)
    sectors = {"axisymmetric": 1, "half": density.around, "whole": 2 * density.around}[model.around]
    slant = max(course.slant for course in model.courses)
    elements = slant * model.length / (2 if model.mirror else 1) / density.length * sectors * through
    if elements > _MOST_ELEMENTS:
        raise InputError(
            f"The deck would have about {elements:.0f} elements, and the limit is {_MOST_ELEMENTS}. Lower --refine, "
            'shorten the cylinder, or use more symmetry: set analysis.flaw = 0, or analysis.theory = "axisymmetric".'
        )
    return density


def _stages(case: Case, model: Model, refine: float) -> list[Stage]:
    """Steps scaled on the load factor at which the wall would first yield or buckle."""
    radius, wall = model.radius, case.reference_strake
    capacity = min(case.classical_force, case.plastic_force or math.inf)
    first = 1 / _beam_theory(_perfect(case).shell, model.growing)[1]
    if case.history:
        turns = [model.length * turn for turn in case.history.shortening or ()]
        turns += [radius * math.radians(turn) for turn in case.history.rotation or ()]
        turns += case.history.sway or ()
        reaches = [turn / elastic_travel(model) for turn in (0.0, *turns)]
        legs = [(b, abs(b - a) / (0.1 * first)) for a, b in pairwise(reaches) if a != b]
    elif model.load_controlled:
        legs = [(2 * first, 40)]
    else:
        # Stocky tubes peak late, so go on to a strain of t/(2 R), about twice that at which they wrinkle.
        late = math.pi * wall.thickness**2 * wall.material.youngs_modulus / capacity
        legs = [(0.2 * first, 2), (1.4 * first, 40), (3 * first, 20), *([(late * first, 25)] if late > 3.5 else [])]
    return [Stage(reach, min(math.ceil(count * refine), _MOST_INCREMENTS)) for reach, count in legs]
