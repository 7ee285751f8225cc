import json

import pytest
from typer.testing import CliRunner

import fdshell
from fdshell.cli import build_app

MATERIALS = """
materials:
  - {name: grout, E: 3e10, nu: 0.2, rho: 2400}
  - {name: steel, E: 2.1e11, nu: 0.28, rho: 8000, Xy: 355.e+6}
"""
# A step is two points 1 mm apart.
FIRST_VERSION = """
name: "Old\\nturbine"
components:
  blade: !include blade.yaml
  tower:
    outer_shape_bem:
      reference_axis:
        x: {grid: &grid [0, 1], values: [0, 0.5]}
        z: {grid: &grid [0, 0.5, 0.50005, 1], values: [10, 20, 20.001, 30]}
      outer_diameter: {grid: *grid, values: [4, 4, 4, 3]}
      drag_coefficient: {grid: [0, 1], values: [0.5, 0.5]}
    internal_structure_2d_fem:
      outfitting_factor: 1.1
      layers:
        - {name: fill, material: grout, thickness: {grid: [0, 1], values: [0.05, 0.05]}}
        - {name: wall, material: steel, thickness: {grid: *grid, values: [0.03, 0.03, 0.02, 0.02]}}
"""
SECOND_VERSION = """
components:
  monopile:
    transition_piece_mass: 100000
    reference_axis:
      z: {grid: [0, 1], values: [-30, 10]}
    outer_shape:
      outer_diameter: {grid: [0, 1], values: [6, 5]}
    structure:
      layers:
        - {name: wall, material: steel, thickness: {grid: [0, 0.25, 1], values: [0.06, 0.04, 0.04]}}
"""


@pytest.fixture
def imported(tmp_path):
    def imported(name, text, *words):
        (tmp_path / name).write_text(text, encoding="utf-8")
        words = ["import", str(tmp_path / name), "--out", str(tmp_path / "case.toml"), "--json", *words]
        answer = json.loads(CliRunner().invoke(build_app(), words, catch_exceptions=False).stdout)
        if "error" in answer:
            raise fdshell.InputError(answer["error"])
        return fdshell.load(answer["file"]), " ".join(answer["warnings"])

    return imported


def wall(case):
    return [(strake.height, strake.thickness, strake.top_outer_diameter) for strake in case.strakes]


def test_the_first_version(imported, tmp_path):
    case, notes = imported("old.yaml", FIRST_VERSION + MATERIALS)
    assert wall(case) == [(10000, 30, 4000), (10000, 20, 3000)] and case.cylinder.support == "cantilever"
    steel = case.material
    assert (steel.youngs_modulus, steel.poisson_ratio, steel.yield_stress) == (210000, 0.28, 355)
    assert case.self_weight.held and case.self_weight.unit_weight == pytest.approx(8000 * 9.81e-9 * 1.1, rel=1e-3)
    text = (tmp_path / "case.toml").read_text(encoding="utf-8")
    for left_out in ("grout", "500 mm in x", "drag_coefficient"):
        assert left_out in notes and left_out in text
    assert "mean" not in notes
    with pytest.raises(fdshell.InputError, match="--overwrite"):
        imported("old.yaml", FIRST_VERSION + MATERIALS)


def test_the_second_version_and_the_lines_to_add(imported, tmp_path):
    case, notes = imported("new.yml", SECOND_VERSION + MATERIALS, "--part", "monopile")
    assert wall(case) == [(10000, 50, 5750), (30000, 40, 5000)]
    assert "20.0 % below the mean, in strake 1" in notes and "transition_piece_mass" in notes and "Soil" in notes
    file = tmp_path / "case.toml"
    head, tables, tail = file.read_text(encoding="utf-8").partition("# [[imp")
    lines = [line[2:] for line in (tables + tail).splitlines() if "[[" in line or " = " in line]
    file.write_text(head + "\n".join(lines), encoding="utf-8")
    assert fdshell.load(file).imperfections[0].singles[0].position == 10000 and fdshell.load(file).design_loads


def test_stations_from_the_top_down(imported):
    table = "Location;Height [m];OD [m];Thickness [mm]\ntop;20;3,0;20\n;8;4,0;20\n;8;4,0;28\nbase;0;4,0;28\n"
    case, notes = imported("stations.csv", table)
    assert wall(case) == [(8000, 28, 4000), (12000, 20, 3000)]
    assert "235 MPa is ASSUMED" in notes and "Location" in notes
    case, notes = imported("stations.csv", table, "--overwrite", "--set", "fy=355")
    assert case.material.yield_stress == 355 and "ASSUMED" not in notes


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.yaml", SECOND_VERSION + MATERIALS, "components.tower is missing"),
        ("a.yaml", "components: !include parts.yaml", "another file"),
        ("a.yaml", "components: [1,\n", "not valid YAML"),
        ("a.yaml", FIRST_VERSION + MATERIALS.replace("2.1e11", "[2e11, 1e10, 1e10]"), "orthotropic"),
        ("a.yaml", FIRST_VERSION.replace("4, 4, 4, 3", "4, 4, 3") + MATERIALS, "outer_diameter needs"),
        ("a.yaml", FIRST_VERSION.replace("4, 4, 4, 3", "4, 4, 3, 3") + MATERIALS, "jumps by 1000 mm"),
        ("a.csv", "z,D (m),t\n0,4,30\n20,4,30\n40,3,30\n", "Bare numbers are mm"),
        ("a.csv", "z (m),inner diameter (m),t\n0,4,30\n20,4,30\n", "outer diameter"),
        ("a.csv", "height (m),D (m),t\n3,4,30\n2,4,30\n4,4,30\n", "not the height of a strake"),
    ],
    ids=range(9),
)
def test_a_bad_file_is_explained(imported, tmp_path, name, text, words):
    with pytest.raises(fdshell.InputError, match=words):
        imported(name, text)
    assert not (tmp_path / "case.toml").exists()
