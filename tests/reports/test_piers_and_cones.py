"""What the plots, tables and files show of sway, shear, torque and taper."""

import csv
from dataclasses import replace
from pathlib import Path

import meshio
import numpy as np
import pytest
from matplotlib.figure import Figure

import fdshell
from fdshell.batch.order import repeats
from fdshell.reports import verdicts
from fdshell.reports.plots.sketch import sketch_figure
from fdshell.reports.views import Surface, bulge_of, radii_at
from fdshell.results.result import Shape
from fdshell.wording.inputs import entries

EXAMPLES = Path(__file__).parents[2] / "examples"
PIER = fdshell.load(EXAMPLES / "pushover.toml").replace({"length": 1200, "tolerance": 0.05, "flaw": 0})
pytestmark = pytest.mark.filterwarnings("ignore::fdshell.AnalysisWarning")


def axes():
    return Figure().add_subplot()


def texts(case):
    return "|".join(text.get_text() for ax in sketch_figure(case).axes for text in ax.texts)


@pytest.fixture(scope="module")
def cone():
    return fdshell.run(PIER.replace({"top_radius": 300}))


def test_a_pushover_is_drawn_and_judged_by_its_shear(cone):
    ax = cone.plot(axes())
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Sway (mm)", "Shear Q (kN)")
    assert ax.lines[0].get_xydata() == pytest.approx(np.c_[cone.path.sway, cone.path.shear / 1e3])
    details = verdicts.of_run(replace(cone, shear=5e5, torque=-2e8)).details
    assert "Q = 500.0 kN, T = -200.0 kN m" in details[0]


def test_the_files_of_a_cone_have_its_radius_and_its_shear(cone, tmp_path):
    cone.save(tmp_path)
    x, y, z = meshio.read(tmp_path / "shape.vtu").points.T
    assert np.hypot(x, y) == pytest.approx(445 - 145 * z / 1200, abs=0.1)
    rows = list(csv.DictReader((tmp_path / "path.csv").read_text().splitlines()))
    assert max(float(row["Q (kN)"]) for row in rows) == pytest.approx(cone.shear / 1e3, rel=0.01)


def test_a_sway_moves_the_rings_whole_and_leaves_the_bulge():
    x, angle = np.linspace(0, 1200, 5), 180 * (1 - np.cos(np.linspace(0, np.pi, 90, endpoint=False)))
    height, turn = np.meshgrid(x, np.radians(angle), indexing="ij")
    sway, oval = 36 * (height / 1200) ** 2, 0.1 * np.cos(2 * turn)
    shape = Shape(x, angle, 0 * turn, -sway * np.sin(turn), sway * np.cos(turn) + oval, 0 * turn, 0 * turn)
    assert bulge_of(PIER, shape) == pytest.approx(oval, abs=1e-3)
    surface = Surface(PIER, shape, 10, 72)
    assert surface.scales.endswith("sway × 2")
    assert surface.x[:, :-1].mean(axis=1) == pytest.approx(2 * sway[:, 0], abs=0.05)


def test_each_side_of_a_lap_has_its_own_radius():
    strakes = [{"height": 500, "thickness": 5, "top_radius": 400}, {"height": 500, "thickness": 5, "offset": 5}]
    case = fdshell.Case(cylinder={"radius": 500}, strake=strakes, material={"model": "elastic"})
    assert radii_at(case, np.array([0, 250, 500, 500, 1000.0])).ravel() == pytest.approx([500, 450, 400, 405, 405])


def test_the_sketch_and_the_inputs_name_what_acts():
    cyclic = PIER.replace({"load": {"arm": "2 m"}, "history.sway": [5, -5, 5], "held_load.torque": "9 kN*m"})
    assert all(words in texts(cyclic) for words in ("N = 1095 kN, held", "T = 9 kN m, held", "rigid post, 2 m"))
    assert (entries(cyclic)["load.arm"].text, repeats(cyclic)) == ("2 m", 3)
    assert not {"history.force", "held_load.shear", "cylinder.top_radius"} & set(entries(cyclic))
    tower = texts(fdshell.load(EXAMPLES / "tower.toml"))
    assert all(words in tower for words in ("Q = 1.76 MN", "2072.5 mm at the top", "fixed to the ground"))
    assert "plane of symmetry" in texts(PIER.replace({"support": None, "load": None, "ends.top": "symmetry"}))


def test_a_sweep_gives_the_shear_and_not_the_held_force(tmp_path):
    table = fdshell.sweep(PIER.replace({"sweep.thickness": [9, 12]}), out=tmp_path, workers=1)
    assert table.shear.to_numpy() == pytest.approx(400e3 * table.load_factor.to_numpy())
    sweep = fdshell.load_result(tmp_path)
    assert sweep.plot(axes()).lines[0].get_ydata() == pytest.approx(table.shear.to_numpy() / 1e3)
    assert "Q (kN)" in str(sweep) and "T (kN m)" not in str(sweep)


def test_a_design_load_with_shear_is_listed_but_not_drawn():
    loads = [{"force": "1 MN"}, {"force": "2 MN", "shear": "3 MN", "label": "quake"}]
    found = fdshell.interaction(
        PIER.replace({"held_load": None, "load": None, "design_load": loads}), points=2, workers=1
    )
    table, ax = found.design_table(), found.plot(axes(), scale="absolute")
    assert (table.rows[1][table.header.index("Q (kN)")], table.states) == ("3000", ["passes", "fails"])
    drawn = [tuple(point) for line in ax.lines for point in line.get_xydata()]
    assert (0, 1000) in drawn and (0, 2000) not in drawn
    assert any("quake" in text.get_text() and "FAILS" in text.get_text() for text in ax.get_legend().texts)
