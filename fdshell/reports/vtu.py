"""The wall's fields as a VTU file for ParaView."""

import dataclasses
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import meshio
import numpy as np

from fdshell.case import Case
from fdshell.reports.fittings import open_cells, outlines, rib_runs
from fdshell.reports.views import Array, strakes_at
from fdshell.results.result import Shape


def write_vtu(path: Path, shape: Shape, radius: Array | float, case: Case | None = None) -> None:
    """A closed surface of quadrilaterals at the unloaded, imperfect position, in mm.

    z is the axis and +x the most compressed fibre. Warp by `displacement` to see the buckle. `radius` is
    one for all rings, or a column. With a `case`, its openings are left out, and its ribs and frames are
    further cells, which the cell field `part` tells from the wall (0) by 1 and 2.
    """
    height, angle = np.meshgrid(shape.x, np.radians(shape.angle), indexing="ij")
    cos, sin = np.cos(angle), np.sin(angle)
    distance = radius + shape.imperfection
    points = np.stack([distance * cos, distance * sin, height], axis=-1)
    displacement = np.stack(
        [
            shape.radial * cos - shape.circumferential * sin,
            shape.radial * sin + shape.circumferential * cos,
            shape.axial,
        ],
        axis=-1,
    )

    node = np.arange(height.size).reshape(height.shape)
    beside = np.roll(node, -1, axis=1)
    quads = np.stack([node[:-1], beside[:-1], beside[1:], node[1:]], axis=-1)
    kept = np.outer(np.diff(shape.x) > 0, np.ones(len(shape.angle), bool))  # a joint's repeated ring encloses no area
    if case is not None:
        kept &= ~open_cells(case, shape.x, np.append(shape.angle, shape.angle[0] + 360))

    fields = {"displacement": displacement.reshape(-1, 3)}
    for field in dataclasses.fields(shape):
        values = getattr(shape, field.name)
        if np.shape(values) == height.shape:
            fields[field.name] = values.ravel()
    mesh = meshio.Mesh(points.reshape(-1, 3), [("quad", quads[kept])], point_data=fields)
    if case is not None and (case.ribs or case.openings):
        mesh = _with_bars(mesh, case, shape)
    mesh.write(path, file_format="vtu")


def _with_bars(wall: meshio.Mesh, case: Case, shape: Shape) -> meshio.Mesh:
    """Each bar is a strip across the wall. It shows the fields of the wall at its foot, and turns with that."""
    points, cells, parts = [wall.points], [wall.cells[0].data], [np.zeros(len(wall.cells[0]), int)]
    fields = {name: [values] for name, values in wall.point_data.items()}
    distance = np.hypot(*wall.points.T[:2])
    # Its unit step outward moves by the change of the wall's normal.
    closed = np.radians(np.concatenate([shape.angle[-1:] - 360, shape.angle, shape.angle[:1] + 360]))
    slope_around = np.gradient(np.pad(shape.radial, ((0, 0), (1, 1)), "wrap"), closed, axis=1)[:, 1:-1]
    tilt = (slope_around - shape.circumferential).ravel() / distance
    heights, rings, ring_of = np.unique(shape.x, return_index=True, return_inverse=True)
    slope = np.gradient(shape.radial[rings], heights, axis=0)[ring_of].ravel()
    for part, x, angle, offsets in _strips(case, shape):
        start = sum(map(len, points)) + np.arange(len(x) - 1)
        cells.append(np.column_stack([start, start + 1, start + 1 + len(x), start + len(x)]))
        parts.append(np.full(len(start), part))
        cos, sin, read = np.cos(np.radians(angle)), np.sin(np.radians(angle)), partial(_read, shape, x, angle)
        turn = np.column_stack([read(tilt) * sin, -read(tilt) * cos, -read(slope)])
        for offset in offsets:
            points.append(np.column_stack([(read(distance) + offset) * cos, (read(distance) + offset) * sin, x]))
            for name, values in wall.point_data.items():
                fields[name].append(read(values) + (offset * turn if name == "displacement" else 0.0))
    return meshio.Mesh(
        np.concatenate(points),
        [("quad", np.concatenate(cells))],
        point_data={name: np.concatenate(values) for name, values in fields.items()},
        cell_data={"part": [np.concatenate(parts)]},
    )


def _strips(case: Case, shape: Shape) -> Iterator[tuple[int, Array, Array, tuple[float, float]]]:
    """The part, the heights and angles of its foot, and how far outward its two edges lie."""
    for number, angle, low, high in rib_runs(case):
        rib, x = case.ribs[number - 1], np.unique(np.clip(shape.x, low, high))
        wall = case.strakes[strakes_at(case, x)[0] - 1].thickness
        yield 1, x, np.full(len(x), angle), (0.0, rib.outward * (wall / 2 + rib.depth + (rib.flange_thickness or 0.0)))
    for opening, (x, angles) in zip(case.openings, outlines(case), strict=True):
        if opening.frame_depth:
            yield 2, x, angles, (-opening.frame_depth / 2, opening.frame_depth / 2)


def _read(shape: Shape, x: Array, angle: Array, values: Array) -> Array:
    """Values at the wall's points, between those."""
    from scipy.interpolate import RegularGridInterpolator

    heights, rings = np.unique(shape.x, return_index=True)
    table = values.reshape(len(shape.x), len(shape.angle), *values.shape[1:])[rings]
    between = RegularGridInterpolator(
        (heights, np.append(shape.angle, shape.angle[0] + 360)), np.concatenate([table, table[:, :1]], axis=1)
    )
    return between((x, (angle - shape.angle[0]) % 360 + shape.angle[0]))
