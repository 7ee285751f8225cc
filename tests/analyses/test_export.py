"""What goes into a deck, read from its text. Decks are run in tests/reports/test_decks_in_calculix.py."""

import json
import math
import re
from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

import fdshell
from fdshell.analyses.export import model_of
from fdshell.analyses.strength import governing_flaw
from fdshell.cli import build_app
from fdshell.decks.model import Density, Stage
from fdshell.decks.writer import write_deck

TUBE = {"cylinder": {"radius": 500, "thickness": 10, "length": 1000}, "material": {"yield_stress": 235}}
STRAKES = {"cylinder": {"radius": 500}, "strake": [{"height": 500, "thickness": 10}, {"height": 500, "thickness": 8}]}
RING = {"position": 500, "depth": 40, "thickness": 6}
BENDING = {"load": {"bending": 1}}


def case(changes=None, **tables):
    return fdshell.Case(**TUBE | tables).replace({"analysis.flaw": 0} | (changes or {}))


def deck_text(tmp_path, subject, **options):
    return fdshell.export(subject, tmp_path / "job.inp", overwrite=True, **options).read_text()


def numbers_under(keyword, text):
    block = re.search(rf"^\*{keyword}\n([^*]*)", text, re.MULTILINE)[1]
    return np.array([line.split(",") for line in block.splitlines()], dtype=float)


@pytest.mark.parametrize(
    ("changes", "tables", "around", "plane", "mirror"),
    [
        ({}, {}, "half", 0, True),
        ({}, {"weld": {"angle": 37}}, "half", 37, True),
        ({}, {"weld": [{"angle": 10}, {"angle": 70}]}, "half", 40, True),
        ({}, {"weld": {"angle": 180}, **BENDING}, "half", 0, True),
        ({}, {"weld": [{"angle": 90}, {"angle": -90}], **BENDING}, "half", 0, True),
        ({}, {"weld": {"angle": 37}, **BENDING}, "whole", 0, True),
        ({}, {"weld": [{"angle": 0}, {"angle": 30}, {"angle": 100}]}, "whole", 0, True),
        ({}, {"imperfection": {"amplitude": 1, "half_waves": 7}}, "half", 0, False),
        ({"cylinder.ends": {"bottom": "pinned"}}, {}, "half", 0, False),
        ({}, STRAKES, "half", 0, False),
        ({}, {"ring": RING}, "half", 0, True),
        ({}, {"ring": RING | {"position": 400}}, "half", 0, False),
        ({}, {"pressure": {"bottom": 1, "top": 0}}, "half", 0, False),
        ({}, {"history": {"shortening": [0.01]}}, "half", 0, False),
        ({"analysis.symmetry": "none"}, {}, "whole", 0, False),
        ({"top_radius": 400}, {}, "half", 0, False),
        ({}, {"held_load": {"torque": "1 kN*m"}}, "whole", 0, False),
        ({"support": "guided"}, {"weld": {"angle": 37}}, "half", 37, False),
        ({"support": "guided", "history.sway": [5]}, {"weld": {"angle": 37}}, "whole", 0, False),
        ({}, {"weld": {"angle": 37}, "held_load": {"moment": "9 kN*m"}}, "whole", 0, True),
        ({"analysis.theory": "axisymmetric"}, {}, "axisymmetric", 0, True),
    ],
)
def test_only_the_symmetry_that_the_case_has_is_used(changes, tables, around, plane, mirror):
    model = model_of(case(changes, **tables))
    assert (model.around, round(math.degrees(model.plane)), model.mirror) == (around, plane, mirror)


@pytest.mark.parametrize(
    ("changes", "tables", "named"),
    [
        ({"cylinder.ends": "BC2f"}, {}, 'cylinder.ends.bottom = "BC2f"'),
        ({"cylinder.ends": {"top": "free"}}, {}, 'cylinder.ends.top = "free"'),
        ({"material.model": "ramberg_osgood", "material.exponent": 8}, {}, "ramberg_osgood"),
        ({"strake.2.offset": 9}, STRAKES, "strake.2.offset"),
        ({"strake.2.joint": "hinged"}, STRAKES, "strake.2.joint"),
        ({}, {"ring": RING | {"side": "centred"}}, "ring.1.side"),
        ({}, {"ring": RING | {"position": 1000}}, "ring at position = 1000"),
        ({"top_radius": 400}, {"weld": {}}, "[weld] on a cone"),
        ({"support": "cantilever"}, {"pressure": {"top": 1, "on_ends": True}}, "pressure.on_ends"),
        ({}, {"wind": {"pressure": 0.001}}, "[wind]"),
        ({}, {"liquid": {"unit_weight": 1e-5}}, "[liquid]"),
        ({}, {"friction": {"top": 0.1}}, "[friction]"),
        ({}, {"sweep": {"radius_over_thickness": [25, 50]}}, "[sweep]"),
        ({"analysis.symmetry": "quarter"}, STRAKES, "symmetric about mid-length"),
        ({"analysis.symmetry": "quarter"}, {"weld": {"angle": 37}, **BENDING}, "analysis.symmetry"),
        ({"cylinder.thickness": 0.1, "cylinder.length": 20000}, {}, "elements"),
    ],
)
def test_what_a_deck_cannot_represent_is_refused_by_name(tmp_path, changes, tables, named):
    subject = case(changes, **tables)
    with pytest.raises(fdshell.InputError, match=re.escape(named)):
        deck_text(tmp_path, subject)
    assert not list(tmp_path.iterdir())


def test_nodes_lie_on_the_imperfect_wall(tmp_path):
    text = deck_text(tmp_path, case(imperfection={"amplitude": 2, "half_waves": 4}), refine=0.5)
    _, x, y, z = numbers_under("NODE, NSET=WALL", text).T
    from_middle = np.hypot(x, y) - 500 - 2 * np.cos(4 * np.pi * z / 1000)
    assert set(from_middle.round(6)) == {-5, 0, 5}


def test_a_cone_has_its_thickness_normal_to_the_wall_and_a_tee_its_upright_flange(tmp_path):
    tee = RING | {"flange_width": 30, "flange_thickness": 8}
    text = deck_text(tmp_path, case({"top_radius": 125, "length": 500}, ring=tee | {"position": 200}), refine=0.5)
    _, x, y, z = numbers_under("NODE, NSET=WALL", text).T
    radius = np.hypot(x, y)
    assert set((0.8 * (radius - 500 + 0.75 * z))[abs(z - 200) > 15.1].round(6)) == {-5, 0, 5}
    overhang = (abs(z - 200) > 3.1) & (radius > 500 - 0.75 * z + 6.3)
    assert set((radius[overhang] - 350 - 6.25).round(6)) == {40, 44, 48}
    assert (z[overhang].min(), z[overhang].max()) == (185, 215)


def mid_surface(text):
    """Height, angle from X and radius of each corner on the mid-surface of a wall that is two bricks thick."""
    _, x, y, z = numbers_under("NODE, NSET=WALL", text).T
    middle = abs(np.hypot(x, y) - 500) < 1
    return z[middle], np.arctan2(y, x)[middle], np.hypot(x, y)[middle]


@pytest.mark.parametrize(
    ("tables", "plane"),
    [({"weld": {"angle": 37}}, 37), ({"weld": {}, "load": {"bending": -1}}, 0), ({"weld": [{}, {"angle": 70}]}, 0)],
)
def test_the_deck_holds_the_flaw_that_governs(tmp_path, tables, plane):
    subject = case({"analysis.flaw": 0.002, "length": 400}, **tables)
    text, flaw = deck_text(tmp_path, subject), governing_flaw(subject, lambda stage, fraction: None)
    x, angle, radius = mid_surface(text)
    assert "tiny flaw" in text and x.max() == 400
    assert np.std(radius) == pytest.approx(0.002 * 10, rel=0.3)
    assert radius == pytest.approx(500 + flaw(x, angle + math.radians(plane)), abs=1e-4)


def test_the_flaw_turns_with_the_seam(tmp_path):
    first, turned = (
        deck_text(tmp_path, case({"analysis.flaw": 0.002, "length": 400}, weld={"angle": angle})) for angle in (0, 37)
    )
    assert "half section" in turned
    assert mid_surface(turned)[2] == pytest.approx(mid_surface(first)[2], abs=1e-6)


def test_the_deck_holds_the_sign_that_governs(tmp_path):
    """A dent at mid-length holds back the bulge of a short tube, so the outward crest is the weaker."""
    waves = {"amplitude": 0.5, "half_waves": 2, "sign": "worst"}
    x, _, radius = mid_surface(deck_text(tmp_path, case({"length": 250}, imperfection=waves)))
    assert radius == pytest.approx(500 - 0.5 * np.cos(2 * np.pi * x / 250))


def test_a_case_without_a_strength_is_exported_with_a_warning(tmp_path):
    burst = case({"analysis.flaw": 0.002}, pressure={"top": 20, "held": True})
    with pytest.warns(fdshell.AnalysisWarning, match="no tiny flaw"):
        assert "tiny flaw" not in deck_text(tmp_path, burst, refine=0.3)


@pytest.mark.parametrize("angle", np.random.default_rng(4).uniform(-180, 180, 4))
def test_weld_stress_peaks_at_the_seam_and_balances_on_a_coarse_mesh(tmp_path, angle):
    text = deck_text(tmp_path, case(weld={"angle": angle}, **BENDING), refine=0.5)
    nodes, (numbers, stress) = numbers_under("NODE, NSET=WALL", text), numbers_under("TEMPERATURE", text).T
    _, x, y, z = nodes[numbers.astype(int) - 1].T
    rim = (z == 0) & (np.hypot(x, y) > 504)
    angles = np.degrees(np.arctan2(y[rim], x[rim])).round()
    assert stress[rim] @ np.where(angles % 20, 4, 2) == pytest.approx(0, abs=1e-9)  # Simpson's rule
    assert abs((angles[stress[rim].argmax()] - angle + 180) % 360 - 180) <= 10


def test_a_title_cannot_become_a_keyword(tmp_path):
    text = deck_text(tmp_path, case(title="橋脚\n*INCLUDE, INPUT=other " + "long " * 60), refine=0.3)
    assert text.isascii()
    assert max(map(len, text.splitlines())) <= 132
    assert [line[:9] for line in text.splitlines() if "INCLUDE" in line] == ["** Title:"]


def test_the_abaqus_deck_adds_only_output_requests(tmp_path):
    ours, theirs = (deck_text(tmp_path, case(weld={}), to=to, refine=0.3) for to in ("calculix", "abaqus"))
    assert set(ours.splitlines()) < set(theirs.splitlines())
    assert all("OUTPUT" in line or line == "U1, RF1" for line in set(theirs.splitlines()) - set(ours.splitlines()))


def test_the_command_writes_a_deck_and_keeps_an_earlier_file(tmp_path):
    def command(*words):
        return CliRunner().invoke(build_app(), [str(word) for word in words])

    file, deck = tmp_path / "pier.toml", tmp_path / "decks" / "pier.inp"
    command("new", file)
    export = ("export", file, "--to", "calculix", "--out", deck, "--refine", "0.3")
    assert json.loads(command(*export, "--json").stdout)["file"] == str(deck)
    deck.write_text("edited")
    assert command(*export).exit_code == 2
    assert deck.read_text() == "edited"
    assert command(*export, "--overwrite", "--set", "material.yield_stress=355").exit_code == 0
    assert "*PLASTIC\n355, 0\n" in deck.read_text()
    assert command("export", file, "--to", "ansys").exit_code == 2
    assert command("export", file, "--refine", "nan").exit_code == 2


@pytest.mark.parametrize("program", ["calculix", "abaqus"])
@pytest.mark.parametrize("tables", [{}, {"pressure": {"top": 1}}, STRAKES, {"load": {"torque": "9 kN*m"}}])
def test_a_welded_deck_has_axes_and_a_temperature_at_every_element_node(tmp_path, program, tables):
    """Abaqus needs the axes for an orthotropic expansion (its manual, Thermal Expansion); CalculiX 2.23, the rest."""
    text = deck_text(tmp_path, case(weld={}, **tables), to=program, refine=0.2)
    axes = re.search(r"\*ORIENTATION, NAME=(\w+)", text)[1]
    assert {line.rpartition(", ")[2] for line in re.findall(r"\*SOLID.*PART.*", text)} == {f"ORIENTATION={axes}"}
    warmed = set()
    for name in re.findall(r"(\w+), 0.\n", re.search(r"TYPE=TEMPERATURE\n([^*]*)", text)[1]):
        warmed |= set(numbers_under(f"NODE, NSET={name}", text)[:, 0])
    elements = "".join(re.findall(r"\*ELEMENT.*\n([^*]*)", text)).replace(",\n", ",").splitlines()
    assert {float(node) for line in elements for node in line.split(",")[1:]} <= warmed


def test_a_bowed_tube_keeps_its_round_section():
    def bow(x, angle):
        return 80 * np.sin(np.pi * x / 1000) * np.cos(angle - 0.5)

    model = replace(model_of(case()), deviation=bow, around="whole", mirror=False)
    text = write_deck(model, Density(250, 6, 1), [Stage(1, 1)], "calculix")
    _, x, y, z = numbers_under("NODE, NSET=WALL", text).T
    offset = 80 * np.sin(np.pi * z / 1000)
    assert set(np.hypot(x - offset * math.cos(0.5), y - offset * math.sin(0.5)).round(5)) == {495, 500, 505}
