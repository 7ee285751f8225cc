"""The steps of a deck: first the weld and the held loads, then the stages of loading."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from fdshell.decks.mesh import Mesh
from fdshell.decks.model import Array, Model, Stage
from fdshell.decks.plates import Supports, driver_force, elastic_travel, sliding_end
from fdshell.decks.syntax import Program, row
from fdshell.decks.wall_loads import along_the_height, weight
from fdshell.shell.residual_stress import weld_stress


def write_steps(
    model: Model, mesh: Mesh, supports: Supports, stages: Sequence[Stage], program: Program, settle: bool
) -> list[str]:
    if model.holds_loads and not model.load_controlled:
        return _steps_under_held_loads(model, mesh, supports, stages, program)
    lines: list[str] = []
    weld = list(_weld(model, mesh))
    if model.holds_loads or (weld and settle):
        held = [*weld, *_on_the_wall(model, mesh, 0.0), *_held_end_loads(model, supports)]
        lines += _step(1.0, 4 if model.holds_loads else 1, held, program, [])
        weld = []
    for before, stage in pairwise([Stage(0.0, 1), *stages]):
        loading = weld + _loading(model, mesh, stage.reach)
        lines += _step(abs(stage.reach - before.reach), stage.increments, loading, program, _printed(model))
        weld = []
    return lines


def _steps_under_held_loads(
    model: Model, mesh: Mesh, supports: Supports, stages: Sequence[Stage], program: Program
) -> list[str]:
    """The jack rests through each step's first increment.

    If a support moves in that increment, CalculiX 2.20 starts its iteration as if the held loads acted twice, and a
    wall near yield never converges.
    """
    amplitudes = []
    held = [
        *_weld(model, mesh),
        *_on_the_wall(model, mesh, 0.0),
        *_held_end_loads(model, supports),
        "*BOUNDARY",
        "JACK, 1, 1",
    ]
    steps = _step(1.0, 4, held, program, [])
    for number, (before, stage) in enumerate(pairwise([Stage(0.0, 1), *stages]), 1):
        start, end, count = _travel(model, before.reach), _travel(model, stage.reach), stage.increments + 1
        amplitudes += [f"*AMPLITUDE, NAME=STAGE{number}", row(0.0, start, 1.0001, start, count - 1e-4, end, count, end)]
        loading = ["*BOUNDARY, FIXED", "SLACK, 1, 1"] if number == 1 else []
        loading += [f"*BOUNDARY, AMPLITUDE=STAGE{number}", "JACK, 1, 1, 1."]
        steps += _step(float(count), count, loading, program, _printed(model))
    return amplitudes + steps


def _weld(model: Model, mesh: Mesh) -> Iterator[str]:
    if model.seams:
        stress = _weld_at_columns(model, mesh.angles)
        yield "*TEMPERATURE"
        for (out, _, turn), node in mesh.numbers.items():
            if 0 <= out <= 2 * mesh.through:
                yield row(node, round(stress[turn], 12))


def _weld_at_columns(model: Model, angles: Array) -> Array:
    """Point values at the corners, and midside values that give each element its true mean, so that forces balance."""
    edges = model.plane + (np.append(angles[::2], 2 * np.pi) if model.around == "whole" else angles[::2])
    corners = weld_stress(np.add.outer(edges, [-1e-6, 1e-6]).ravel(), model.seams)[::2]
    stress = np.empty(2 * len(edges) - 1)
    stress[::2] = corners
    stress[1::2] = (6 * weld_stress(edges, model.seams) - corners[:-1] - corners[1:]) / 4
    return stress


def _on_the_wall(model: Model, mesh: Mesh, factor: float) -> list[str]:
    along = along_the_height(model, mesh, factor) if factor else ()
    return [*_pressure(model, mesh, factor), *weight(model, mesh, factor), *along]


def _pressure(model: Model, mesh: Mesh, factor: float) -> Iterator[str]:
    ends = np.add(model.held.pressure, np.multiply(factor, model.growing.pressure))
    if ends.any():
        yield "*DLOAD"
        for number, element in enumerate(mesh.elements, 1):
            if element.inner_face:
                x, ratio = element.inner_face
                # The case's pressure acts on the mid-surface; the same force goes on the inner face.
                outward = -float(np.interp(x, [0, model.length], ends)) / ratio
                yield row(number, "P4" if model.around == "axisymmetric" else "P6", outward)


def _held_end_loads(model: Model, supports: Supports) -> list[str]:
    lines = [row(node, direction, model.share * force) for node, direction, force in supports.loaded(model, model.held)]
    return ["*CLOAD", *lines] if lines else []


def _travel(model: Model, reach: float) -> float:
    return reach * elastic_travel(model) / (2 if model.mirror else 1)


def _loading(model: Model, mesh: Mesh, reach: float) -> list[str]:
    if not model.load_controlled:
        return ["*BOUNDARY", row("JACK", 1, 1, _travel(model, reach))]
    force = reach * model.share * driver_force(model)
    return [*_on_the_wall(model, mesh, reach), *(["*CLOAD", row("DRIVER", 1, force)] if force else [])]


def _printed(model: Model) -> list[str]:
    if model.load_controlled:
        return [f"*NODE PRINT, NSET={sliding_end(model)}_SHIFT", "U"]
    return ["*NODE PRINT, NSET=JACK", "U, RF"]


def _step(period: float, increments: float, loading: Iterable[str], program: Program, printed: list[str]) -> list[str]:
    """The solver shortens increments that fail, to a thousandth."""
    size = period / increments * (1 + 1e-9) if increments > 1 else period
    lines = ["*STEP, NLGEOM=YES, INC=10000", "*STATIC", row(size, period, size / 1000, size), *loading, *printed]
    if program == "abaqus":
        lines += ["*OUTPUT, FIELD, VARIABLE=PRESELECT"]
        lines += ["*OUTPUT, HISTORY", printed[0].replace("PRINT", "OUTPUT"), "U1, RF1"] if printed else []
    return [*lines, "*END STEP"]
