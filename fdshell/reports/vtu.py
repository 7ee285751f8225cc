"""The wall's fields as a VTU file for ParaView."""

import dataclasses
from pathlib import Path

import meshio
import numpy as np

from fdshell.reports.views import Array
from fdshell.results.result import Shape


def write_vtu(path: Path, shape: Shape, radius: Array | float) -> None:
    """A closed surface of quadrilaterals at the unloaded, imperfect position, in mm.

    z is the axis and +x the most compressed fibre. Warp by `displacement` to see the buckle. `radius` is
    one for all rings, or a column.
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
    quads = quads[np.diff(shape.x) > 0]  # a joint's repeated ring encloses no area

    fields = {"displacement": displacement.reshape(-1, 3)}
    for field in dataclasses.fields(shape):
        values = getattr(shape, field.name)
        if np.shape(values) == height.shape:
            fields[field.name] = values.ravel()
    mesh = meshio.Mesh(points.reshape(-1, 3), [("quad", quads.reshape(-1, 4))], point_data=fields)
    mesh.write(path, file_format="vtu")
