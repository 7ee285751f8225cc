"""From a case's ribs and openings to the mechanics' own, with angles measured from `turn`."""

import math

import numpy as np

from fdshell.case import Case
from fdshell.case.wall import radius_at
from fdshell.shell.description import Rib
from fdshell.shell.outline import Opening


def ribs_of(case: Case, turn: float = 0.0) -> tuple[Rib, ...]:
    return tuple(
        Rib(tuple((np.radians(rib.angles) - turn).tolist()), rib.bottom, rib.top, depth, width, rib.outward, gap)
        for rib in case.ribs
        for gap, depth, width in rib.bars
    )


def openings_of(case: Case, turn: float = 0.0) -> tuple[Opening, ...]:
    return tuple(
        Opening(
            opening.position,
            (math.radians(opening.angle) - turn) % math.tau,
            float(radius_at(case.strakes, opening.position)),
            opening.height / 2,
            opening.width / 2,
            *opening.corner,
            opening.frame_depth or 0.0,
            opening.frame_thickness or 0.0,
        )
        for opening in case.openings
    )
