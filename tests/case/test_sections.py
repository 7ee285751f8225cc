"""Section forces at several heights, from a table to the forces in the wall."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest

import fdshell
from fdshell import InputError
from fdshell.design.loads import likeness, under
from fdshell.design.table import with_table
from fdshell.model.problem import problem_of
from fdshell.shell.beam import directed_forces
from fdshell.shell.grid import Grid, Spacing, Symmetry
from fdshell.shell.loads import load_vector
from fdshell.shell.meridian import Segment

R, T, L = 500, 10, 4000
MAST = fdshell.Case(
    cylinder={"radius": R, "thickness": T, "length": L, "support": "cantilever"}, material={"yield_stress": 355}
)
HEADER = "case,height (m),Fx (kN),Fy (kN),Fz (kN),Mx (kNm),My (kNm),Mz (kNm)\n"
# Height, and six components that statics alone does not connect.
GUST = [(4, 100, 20, -900, 50, 300, 40), (2.5, 160, 10, -1100, 10, 520, 70), (0, 290, -30, -1500, 90, 1150, 60)]


@pytest.fixture
def loaded(tmp_path):
    def loaded(text, case=MAST, **options):
        (tmp_path / "loads.csv").write_text(text, encoding="utf-8")
        return with_table(case, tmp_path / "loads.csv", None, **options)[0]

    return loaded


def table(rows, label="gust"):
    return "".join(f"{label},{','.join(map(str, row))}\n" for row in rows)


def test_the_beam_has_the_table_s_forces_at_its_heights(loaded):
    case = loaded(HEADER + table(GUST))
    problem = problem_of(under(case, *case.design_loads))
    x, fx, fy, fz, mx, my, mz = np.array(GUST).T
    even, bending, shear, torsion = directed_forces(problem.shell, problem.growing, np.zeros(3, int), 1e3 * x)
    turned = cmath.rect(math.pi * R, problem.turn)
    assert even * 2 * math.pi * R == pytest.approx(-1e3 * fz)
    assert bending * turned * R == pytest.approx(1e6 * (my - 1j * mx))
    assert shear * turned == pytest.approx(1e3 * (fx + 1j * fy))
    assert torsion * 2 * math.pi * R**2 == pytest.approx(1e6 * mz)


@pytest.mark.parametrize("top_radius", [R, 400])
def test_the_shell_carries_the_table_s_forces_with_its_own_weight_among_them(loaded, top_radius):
    """By virtual work: the loads' work on a rigid motion of all that lies above a cut is the force across it."""
    heavy = MAST.replace({"top_radius": top_radius, "self_weight": {"unit_weight": "900 kN/m3", "held": True}})
    case = loaded(HEADER + table(GUST), heavy)
    problem = problem_of(under(case, *case.design_loads))
    shell, strake = problem.shell, problem.shell.strakes[0]
    grid = Grid(replace(shell, top="free"), Spacing((Segment(0, np.linspace(0, L, 801)),), 32, 3), Symmetry())
    forces, meridian = load_vector(grid, problem.growing) + load_vector(grid, problem.held), grid.meridian
    angle = problem.turn + np.where(meridian.is_v[:, None], grid.circle.cell_edges[1:], grid.circle.angle)
    outward, up = np.stack([np.cos(angle), np.sin(angle), 0 * angle], axis=-1), np.array([0, 0, 1])
    x, cosine, sine = meridian.station_x[:, None, None], strake.cosine, strake.taper * strake.cosine
    direction = np.where(meridian.is_v[:, None, None], np.cross(up, outward), sine * outward + cosine * up)
    direction[meridian.w_station] = (cosine * outward - sine * up)[meridian.w_station]
    for height, *components in GUST[1:]:
        lever = (R + strake.taper * x) * outward + (x - 1e3 * height) * up
        motions = [*np.eye(3) / 1e3, *(np.cross(axis, lever) / 1e6 for axis in np.eye(3))]
        nodal = [(motion * direction * (x > 1e3 * height)).sum(axis=-1) for motion in motions]
        assert [forces @ each.ravel()[grid.holders] for each in nodal] == pytest.approx(components, rel=0.003, abs=0.3)


def test_loads_that_follow_from_the_top_s_give_the_top_s_case(loaded):
    weight = 77e-6 * 2 * math.pi * R * T  # kN for each metre
    heavy = MAST.replace({"self_weight.held": True})
    for case, growth in ((MAST, 0), (heavy, 0), (heavy, weight)):
        rows = [(h, 100, 20, -900 - growth * (4 - h), 50 - 20 * (4 - h), 300 + 100 * (4 - h), 40) for h in (0, 1.5, 4)]
        tall, top = (loaded(HEADER + table(each), case) for each in (rows, rows[-1:]))
        assert tall.design_loads[0].sections
        assert problem_of(under(tall, *tall.design_loads)).growing == problem_of(under(top, *top.design_loads)).growing


def test_wind_alone_bends_a_mast_until_its_base_is_plastic(loaded):
    """An even load, with nothing on the top. The base gives way at about Mp = 4 R^2 t fy = 7100 kN m."""
    stocky = MAST.replace({"thickness": 20, "length": "8 m", "analysis.tolerance": 0.03})
    case = loaded(HEADER + table([(8, 0, 0, 0, 0, 0, 0), (0, 0, 1000, 0, -4000, 0, 0)]), stocky)
    assert fdshell.verify(case, workers=1).utilisation == pytest.approx(4000 / 7100, rel=0.06)


def test_rows_with_one_label_are_one_load(loaded):
    both = loaded(HEADER + table(GUST) + table([GUST[2], GUST[0]], "calm"))
    assert [(load.label, len(load.sections)) for load in both.design_loads] == [("gust", 2), ("calm", 1)]
    assert len({likeness(both, load) for load in both.design_loads}) == 2
    raised = loaded(HEADER + table([(height + 15, *forces) for height, *forces in GUST]))
    assert raised.design_loads[0] == both.design_loads[0]


def test_openfast_s_places_side_by_side_or_row_by_row(loaded):
    wanted = loaded(HEADER + table(GUST)).design_loads[0].sections
    names = [f"{kind}{{gauge}}{axis}" for kind in "FM" for axis in "xyz"]
    places = (("YawBr", "", "p"), ("TwHt1", "L", "t"), ("TwrBs", "", "t"))
    channels = [place + name.format(gauge=gauge) + frame for place, gauge, frame in places for name in names]
    units = ["(kN)"] * 3 + ["(kN-m)"] * 3
    lines = ["Time", *channels], ["(s)", *units * 3], ["9.5", *(str(each) for row in GUST for each in row[1:])]
    wide = "\n".join(map("\t".join, lines))
    assert loaded(wide, height={"TwHt1": "2.5 m"}).design_loads[0].sections == wanted
    assert loaded(wide).design_loads[0].sections == wanted[:1]
    rows = [(place[0], *row[1:]) for place, row in zip(places, GUST, strict=True)]
    long = HEADER.replace("height (m)", "station") + table(rows)
    assert loaded(long, height={"TwHt1": "0.625 length"}).design_loads[0].sections == wanted
    with pytest.raises(InputError, match='--height "TwHt1='):
        loaded(long)


@pytest.mark.parametrize(
    ("text", "case", "message"),
    [
        (HEADER + table(GUST[1:]), MAST, "reach its top"),
        (HEADER.replace(" (m)", "") + table(GUST), MAST, "unit of the heights"),
        (HEADER + table(GUST) + table(GUST[1:], "calm"), MAST, '"calm" has no row at the top'),
        (HEADER + table(GUST * 2), MAST, "rows 4 and 7 both give"),
        (HEADER + table(GUST), MAST.replace({"support": "guided"}), "cantilever|guided"),
        ("TwrBsFzt (kN),TwrBsMyt (kN-m)\n-900,300\n", MAST, "do not give the loads on the top"),
    ],
)
def test_section_forces_that_do_not_fit_the_wall_are_refused(loaded, text, case, message):
    with pytest.raises(InputError, match=message):
        loaded(text, case)


@pytest.mark.parametrize(
    "rows", [GUST, [(x, fx, 0, fz, 0, my, 0) for x, fx, _, fz, _, my, _ in GUST]], ids=["whole", "half"]
)
def test_a_deck_s_nodal_forces_add_up_to_those_at_the_base(loaded, tmp_path, rows):
    case = loaded(HEADER + table(rows), MAST.replace({"analysis.flaw": 0, "self_weight.held": True}))
    text = fdshell.export(case, tmp_path / "mast.inp", refine=0.3, design_load="gust").read_text()
    wall = text.partition("*NODE, NSET=WALL\n")[2].partition("*")[0]
    nodes = np.array([line.split(",")[1:] for line in wall.splitlines()], dtype=float)
    last_step = text.rpartition("*STEP")[2]
    forces = np.zeros(nodes.shape)
    for line in last_step.partition("*CLOAD\n")[2].partition("*")[0].splitlines():
        node, direction, force = line.split(",")
        forces[int(node) - 1, int(direction) - 1] = float(force) / float(last_step.splitlines()[2].split(",")[1])
    (fx, fy, fz), (mx, my, mz) = forces.sum(axis=0) / 1e3, np.cross(nodes, forces).sum(axis=0) / 1e6
    turn = cmath.rect(1.0, problem_of(under(case, *case.design_loads)).turn)
    found = np.array([complex(fx, fy) * turn, fz, complex(my, -mx) * turn, mz])
    found = found if rows is GUST else 2 * found.real * [1, 1, 1, 0]

    top, base = (np.array([complex(row[1], row[2]), row[3], complex(row[5], -row[4]), row[6]]) for row in rows[::2])
    weight = 77e-9 * 2 * math.pi * R * T * L
    # The base takes the share of the lowest half element straight away.
    assert found == pytest.approx(base - top + [0, weight, -4 * top[0], 0], rel=0.06, abs=2)
    assert float(last_step.partition("GRAV,")[2].split(",")[0]) == pytest.approx(9810, rel=1e-3)
    with pytest.raises(InputError, match='--design-load.*"gust"'):
        fdshell.export(case, tmp_path / "other.inp", design_load="calm")
