"""From a case's wall and supports to the mechanics' own description of them."""

import math
from typing import cast

import numpy as np

from fdshell.case import Case
from fdshell.case.parts import arm_of
from fdshell.model.fittings import openings_of, ribs_of
from fdshell.model.material import law_of
from fdshell.shell.description import Edge, Ring, Shell, Strake, Support


def shell_of(case: Case, turn: float = 0.0) -> Shell:
    """With no imperfection or seam, and with angles measured from `turn`."""
    return Shell(
        radius=case.cylinder.radius,
        strakes=tuple(
            Strake(
                strake.height,
                strake.thickness,
                law_of(strake.material),
                math.inf if strake.material.model == "elastic" else strake.material.yield_stress or math.inf,
                strake.offset,
                strake.joint == "hinged",
                (strake.top_radius - strake.bottom_radius) / strake.height,
            )
            for strake in case.strakes
        ),
        bottom=cast(Edge, case.cylinder.ends.bottom),
        top=cast(Edge, case.cylinder.ends.top),
        rings=_rings(case),
        ribs=ribs_of(case, turn),
        openings=openings_of(case, turn),
        support=cast(Support, case.cylinder.support),
        arm=arm_of(case),
    )


def _rings(case: Case) -> tuple[Ring, ...]:
    """A bar stands on the face of the wall, at a joint on that of the lower strake, unless it is centred."""
    tops, rings = np.cumsum([strake.height for strake in case.strakes]), []
    for ring in case.rings:
        wall = case.strakes[np.searchsorted(tops, ring.position * (1 - 1e-9))].thickness
        outward = {"outside": 1, "inside": -1, "centred": 0}[ring.side]
        rings.append(Ring(ring.position, ring.depth, ring.thickness, outward * (wall + ring.depth) / 2))
        if ring.flange_width and ring.flange_thickness:
            centroid = outward * (wall / 2 + ring.depth + ring.flange_thickness / 2)
            rings.append(Ring(ring.position, ring.flange_thickness, ring.flange_width, centroid))
    return tuple(rings)
