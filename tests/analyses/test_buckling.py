import json
import math
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import fdshell
from fdshell.cli import build_app
from references.walls import cylinder

STATES = ["membrane", "linear", "nonlinear"]
STEEL = {"youngs_modulus": 2e5, "yield_stress": 250}
DATA = Path(__file__).parents[1] / "data"


@pytest.mark.parametrize("prebuckling", STATES)
def test_the_critical_load_depends_on_neither_the_reference_load_nor_the_number_of_modes(prebuckling):
    force = fdshell.buckle(cylinder(200, 200, load={"force": 1}), modes=1, prebuckling=prebuckling).axial_force
    for reference, modes in ((100 * force, 1), (1, 6), (force, 20)):
        result = fdshell.buckle(cylinder(200, 200, load={"force": reference}), modes=modes, prebuckling=prebuckling)
        assert result.axial_force == pytest.approx(force, rel=2e-5)
        assert len(result.modes) == modes
        assert sorted(loads := [mode.load_factor for mode in result.modes]) == loads


@pytest.mark.parametrize("prebuckling", STATES)
@pytest.mark.parametrize("loads", [{"load": {"axial": -1}}, {"pressure": {"top": -1, "on_ends": True}}])
def test_tension_does_not_buckle(prebuckling, loads):
    result = fdshell.buckle(cylinder(300, 300, **loads), prebuckling=prebuckling)
    assert (result.status, result.load_factor, result.lobes, result.modes) == ("ok", None, None, ())
    assert "nothing buckles" in result.text()


def test_tension_straightens_a_wavy_wall_without_buckling_it():
    case = cylinder(500, 500, load={"axial": -1}, imperfection={"amplitude": 1})
    assert fdshell.buckle(case, modes=1, prebuckling="nonlinear").load_factor is None


def test_every_mode_of_a_simply_supported_shell_is_found():
    """Donnell's closed form holds for many lobes. Under pressure its modes lie far enough apart to be told."""
    radius, length = 2000, 500

    def donnell(m, n):
        along, around = (m * math.pi / length) ** 2, (n / radius) ** 2
        return 2e5 * ((along + around) ** 2 / 10.92 + (along / (along + around) / radius) ** 2) / (radius * around)

    expected = sorted((donnell(m, n), n) for m in (1, 2, 3) for n in range(1, 150))[:50]
    found = fdshell.buckle(
        cylinder(radius, length, "BC2f", pressure={"top": 1}), modes=50, prebuckling="membrane"
    ).modes
    assert [mode.load_factor for mode in found] == pytest.approx([load for load, _ in expected], rel=0.004)
    assert [mode.lobes for mode in found[:3]] == [lobes for _, lobes in expected[:3]]


@pytest.mark.parametrize("ends", ["BC2f", {"bottom": "BC1f", "top": "BC2r"}, {"bottom": "free"}])
def test_the_whole_grid_has_each_harmonic_mode_twice(ends):
    case = cylinder(
        40, 120, ends, pressure={"bottom": 1, "top": 0.3}, ring=[{"position": 50, "depth": 2, "thickness": 1}]
    )
    harmonics = fdshell.buckle(case.replace({"grid.axial": 40}), modes=2).modes
    grid = fdshell.buckle(
        case.replace({"analysis.symmetry": "none", "grid.circumferential": 40, "grid.axial": 40}), modes=4
    ).modes
    assert [mode.lobes for mode in grid] == [mode.lobes for mode in harmonics for _ in "cs"]
    assert [mode.load_factor for mode in grid] == pytest.approx(
        [m.load_factor for m in harmonics for _ in "cs"], rel=0.01
    )


def test_symmetry_hides_no_mode_in_bending():
    case = cylinder(60, 60, load={"bending": 1}, grid={"axial": 24, "circumferential": 32})
    halves, whole = (fdshell.buckle(case.replace({"analysis.symmetry": s}), modes=8).modes for s in ("auto", "none"))
    assert [mode.load_factor for mode in halves] == pytest.approx([mode.load_factor for mode in whole], rel=1e-6)
    assert 1 < halves[0].load_factor < 1.15


@pytest.mark.parametrize("intervals", [32, 46, 54])
def test_a_coarse_circumference_has_no_spurious_mode(intervals):
    case = cylinder(300, 300, analysis={"symmetry": "quarter"}, grid={"circumferential": intervals})
    assert fdshell.buckle(case, modes=1, prebuckling="membrane").n_over_ncl > 0.99


def test_tension_raises_the_lobes_under_pressure_beyond_the_first_scan():
    radius, length, pull = 100, 100, 400

    def donnell(n):
        along, around = (math.pi / length) ** 2, (n / radius) ** 2
        stiffness = 2e5 * ((along + around) ** 2 / 10.92 + (along / (along + around) / radius) ** 2)
        return stiffness / (radius * around - pull * 5 * along) if radius * around > pull * 5 * along else math.inf

    case = cylinder(radius, length, "BC2f", pressure={"top": 1}, load={"force": -5 * pull * 2 * math.pi * radius})
    result = fdshell.buckle(case, modes=1, prebuckling="membrane")
    assert result.lobes == min(range(1, 99), key=donnell) > 19
    assert result.load_factor == pytest.approx(donnell(result.lobes), rel=0.03)


@pytest.mark.parametrize("prebuckling", STATES)
def test_a_held_load_is_not_scaled(prebuckling):
    both = fdshell.buckle(
        cylinder(200, 300, pressure={"top": 0.1}, load={"force": 2e5}), modes=1, prebuckling=prebuckling
    ).load_factor
    held = cylinder(200, 300, pressure={"top": 0.1 * both, "held": True}, load={"force": 2e5})
    assert fdshell.buckle(held, modes=1, prebuckling=prebuckling).load_factor == pytest.approx(both, rel=0.003)
    with pytest.raises(fdshell.AnalysisError, match="held loads") as caught:
        fdshell.buckle(held.replace({"pressure.top": 1}), modes=1, prebuckling=prebuckling)
    assert caught.value.result.load_factor is None


def test_wind_buckles_the_windward_side_wherever_that_is():
    case = cylinder(100, 100, {"top": "BC2f"}, wind={"pressure": 1, "angle": 70})
    linear, membrane = (fdshell.buckle(case, modes=1, prebuckling=state) for state in ("linear", "membrane"))
    mode = linear.modes[0]
    assert abs(mode.angle[abs(mode.radial).max(axis=0).argmax()] - 70) < 15
    assert membrane.load_factor == pytest.approx(linear.load_factor, rel=0.02)
    uniform = fdshell.buckle(cylinder(100, 100, {"top": "BC2f"}, pressure={"top": 1}), modes=1).load_factor
    assert 1.2 < linear.load_factor / uniform < 1.8
    as_wind = fdshell.buckle(case.replace({"wind.coefficients": [1]}), modes=1).load_factor
    assert as_wind == pytest.approx(uniform, rel=1e-3)


def test_a_limit_point_is_a_nonlinear_critical_load():
    analysis = {"symmetry": "quarter", "stop_at": 1, "rotation_limit": 0.3}
    case = cylinder(100, 100, imperfection={"shape": "dimple", "amplitude": 1}, analysis=analysis)
    result = fdshell.buckle(case, modes=3, prebuckling="nonlinear")
    assert result.load_factor == pytest.approx(fdshell.run(case).load_factor, rel=0.005)
    assert any("modes were found" in warning for warning in result.warnings)
    assert any("nonlinear" in warning for warning in fdshell.buckle(case, modes=1).warnings)


def test_a_stocky_tube_is_said_to_yield_first():
    result = fdshell.buckle(cylinder(50, 100, material=STEEL), modes=1)
    assert result.n_over_ncl == pytest.approx(1, abs=0.02)
    assert any("yields first" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("arguments", "key"),
    [
        ({"modes": 0}, "modes"),
        ({"modes": 2.5}, "modes"),
        ({"modes": 10**6}, "modes"),
        ({"prebuckling": "x"}, "prebuckling"),
    ],
)
def test_bad_arguments_are_named(arguments, key):
    with pytest.raises(fdshell.InputError, match=key):
        fdshell.buckle(cylinder(100, 100), **arguments)


def test_a_history_has_no_critical_load():
    with pytest.raises(fdshell.InputError, match="history"):
        fdshell.buckle(cylinder(100, 100, history={"shortening": [0.01]}))


def test_the_command_prints_and_saves_the_same(tmp_path):
    words = ["buckle", str(DATA / "short_tube.toml"), "--modes", "2", "--json"]
    ended = CliRunner().invoke(build_app(), [*words, "--out", str(tmp_path)], catch_exceptions=False)
    answer, saved = json.loads(ended.stdout), fdshell.load_result(tmp_path)
    assert ended.exit_code == 0
    assert saved.to_dict() | {"file_warnings": []} == answer
    assert answer["modes"][0] == {"load_factor": answer["load_factor"], "lobes": answer["lobes"]}
    assert {"report.html", "modes.csv", "modes.png", "mode_2.vtu"} <= {path.name for path in tmp_path.iterdir()}
    assert abs(saved.modes[1].shape.radial).max() == pytest.approx(1)
    assert CliRunner().invoke(build_app(), [*words, "--prebuckling", "exact"]).exit_code == 2


def test_a_result_of_the_first_format_still_opens():
    saved = fdshell.load_result(DATA / "saved" / "buckling-1.json")
    shape = saved.modes[0].shape
    assert np.abs(np.fft.rfft(shape.radial[len(shape.x) // 2])).argmax() == saved.lobes == 4
