"""The mesh of a wall with ribs and openings: sound bricks that fill just the steel, in one piece."""

import math

import numpy as np
import pytest
from scipy import sparse

import fdshell
from fdshell.analyses.export import model_of
from fdshell.decks.fitted_mesh import build_fitted_mesh
from fdshell.decks.mesh import BRICK
from fdshell.decks.model import Density

TEES = {"count": 6, "depth": 70, "thickness": 6, "flange_width": 50, "flange_thickness": 7, "side": "outside"}
HATCH = {"shape": "rectangle", "width": 320, "height": 360, "corner_radius": 80, "position": 420}
OVAL = {"width": 200, "height": 400, "position": 500, "angle": 150}
FRAME = {"frame_depth": 70, "frame_thickness": 12}
WALL = fdshell.Case(
    cylinder={"radius": 700, "thickness": 7, "length": 900}, material={"yield_stress": 355}, load={"moment": 1e9}
)
PLAIN, CLEAR = 2 * math.pi * 700 * 7 * 900, 320 * 360 - (4 - math.pi) * 80**2


def jacobians(mesh):
    """At the eight Gauss points of each brick, from the serendipity polynomials."""
    powers = np.array([p for p in np.ndindex(3, 3, 3) if p.count(2) < 2])
    to_terms = np.linalg.inv(((np.array(BRICK)[:, None, [0, 2, 1]] - 1.0) ** powers).prod(axis=2))
    gauss = (2 * np.array(list(np.ndindex(2, 2, 2))) - 1) / math.sqrt(3)
    slopes = ((gauss[:, None] ** powers).prod(axis=2)[:, None] * powers.T / gauss[..., None]) @ to_terms
    points = np.column_stack(
        [mesh.radii * np.cos(mesh.node_angles), mesh.radii * np.sin(mesh.node_angles), mesh.node_heights]
    )
    return np.linalg.det(np.einsum("gan,enb->egab", slopes, points[np.array([e.nodes for e in mesh.elements]) - 1]))


@pytest.mark.parametrize(
    ("changes", "around", "added"),
    [
        ({"rib": TEES}, "half", 6 * 900 * 770),
        ({"rib": TEES | {"angle": 10, "top": 500}}, "whole", 6 * 500 * 770),
        ({"opening": HATCH, "rib": TEES}, "half", (6 * 900 - 360) * 770 - 7 * CLEAR),
        ({"opening": HATCH | FRAME}, "half", 63 * 12 * (2 * (160 + 200) + 2 * math.pi * 86) - 7 * CLEAR),
        (
            {"opening": OVAL | {"angle": 0}, "rib": TEES | {"count": 1, "angle": 10.5}},
            "whole",
            900 * 770 - 7e4 * 2 * math.pi,
        ),
        ({"opening": [HATCH, OVAL]}, "whole", -7 * (CLEAR + math.pi * 100 * 200)),
        ({"opening": HATCH | {"corner_radius": 0}}, "half", -7 * 320 * 360),
        (
            {"opening": HATCH, "ring": {"position": 450, "depth": 60, "thickness": 8}},
            "half",
            480 * 733.5 * (2 * math.pi - 320 / 700) - 7 * CLEAR,
        ),
    ],
)
def test_the_bricks_fill_the_steel(changes, around, added):
    model = model_of(WALL.replace(changes))
    mesh = build_fitted_mesh(model, Density(60, 18))
    volumes = jacobians(mesh)
    assert model.around == around and volumes.min() > 0
    assert volumes.sum() / model.share - PLAIN == pytest.approx(added, rel=3e-3)
    nodes = np.array([element.nodes for element in mesh.elements]) - 1
    links = sparse.coo_array((np.ones(nodes.size), (nodes.ravel(), nodes[:, 0].repeat(20))), (len(mesh.radii),) * 2)
    assert sparse.csgraph.connected_components(links, directed=False)[0] == 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rib": TEES, "ends": "pinned"}, "rib.1 at a pinned end"),
        (
            {
                "opening": HATCH,
                "rib": {"count": 1, "depth": 50, "thickness": 8, "angle": 13.1},
                "ring": {"position": 595, "depth": 60, "thickness": 8},
            },
            "grazes it",
        ),
    ],
)
def test_what_a_deck_lacks_is_refused(changes, message, tmp_path):
    with pytest.raises(fdshell.InputError, match=message):
        fdshell.export(WALL.replace(changes | {"flaw": 0}), tmp_path / "job.inp")
