import errno
import gc
import os
import shutil
import weakref
from pathlib import Path

import pandas as pd
import pytest

import fdshell
from fdshell.analyses import strength
from fdshell.batch import store
from fdshell.batch.fingerprint import solver_fingerprint
from fdshell.results.sweep import Sweep

TUBE = fdshell.load(Path(__file__).parents[1] / "data" / "short_tube.toml")
SWEEP = TUBE.replace({"sweep": {"radius_over_thickness": [30, 50], "material.yield_stress": [235, 355]}})
RUN = strength.run


@pytest.fixture(scope="module")
def answers():
    return {}


@pytest.fixture
def solved(monkeypatch, answers):
    """The cases given to the solver, whose answers are remembered from test to test. Reports are not drawn."""
    cases = []

    def run(case, progress=None):
        cases.append(case)
        if case not in answers:
            answers[case] = RUN(case)
        return answers[case]

    monkeypatch.setattr(strength, "run", run)
    monkeypatch.setattr(Sweep, "save", lambda *_, **options: None)
    return cases


def test_the_rows_are_the_single_runs_in_the_order_of_the_product(solved):
    table = fdshell.sweep(SWEEP, workers=1)
    assert table.iloc[:, :2].to_numpy().tolist() == [[30, 235], [30, 355], [50, 235], [50, 355]]
    assert list(table)[:3] == ["radius_over_thickness", "material.yield_stress", "n_over_np"]
    assert table.axial_force[3] == RUN(TUBE.replace({"thickness": 10, "yield_stress": 355})).axial_force


def test_a_table_with_units_an_empty_cell_and_a_bad_row(solved, tmp_path):
    file = tmp_path / "tubes.csv"
    file.write_text("title;thickness (cm);yield_stress\nA;1,0;355\nB;-1;355\nC;1,0;\n")
    table = fdshell.sweep(TUBE, table=file, workers=1)
    assert table.status[[0, 2]].tolist() == ["ok", "ok"]
    assert table.status[1].startswith("bad input: cylinder.thickness")
    assert table["cylinder.thickness"][0] == 10
    assert [case.material.yield_stress for case in solved] == [355, 235]

    frame = pd.DataFrame({"thickness": [10, 10], "yield_stress": [355, None]})
    assert fdshell.sweep(TUBE, table=frame, workers=1).n_over_np.tolist() == table.n_over_np[[0, 2]].tolist()


def test_only_what_changed_is_solved_again(solved, tmp_path, monkeypatch):
    def count(case):
        solved.clear()
        table = fdshell.sweep(case, out=tmp_path, workers=1)
        assert (table.status == "ok").all()
        return len(solved)

    assert count(SWEEP) == 4
    assert count(SWEEP.replace({"title": "Renamed", "radius": "0.5 m"})) == 0
    assert count(SWEEP.replace({"sweep.yield_stress": [235, 355, 460]})) == 2
    assert count(SWEEP.replace({"poisson_ratio": 0.29})) == 4
    assert count(SWEEP.replace({"analysis.tolerance": 0.01})) == 4, "written out, it lifts the limit on time"
    for file in (tmp_path / "cases").iterdir():
        file.write_text(file.read_text()[:100])
    assert count(SWEEP) == 4
    earlier = fdshell.sweep(SWEEP, out=tmp_path, workers=1)
    monkeypatch.setattr(store, "solver_fingerprint", lambda: "another")
    assert count(SWEEP) == 4
    assert not set(earlier.file) & set(fdshell.sweep(SWEEP, out=tmp_path, workers=1).file)
    assert [fdshell.load_result(tmp_path / file).n_over_np for file in earlier.file] == earlier.n_over_np.tolist()


def test_the_fingerprint_follows_the_solver_and_not_the_reports(tmp_path):
    def after(file, edit):
        copy = shutil.copytree(Path(fdshell.__file__).parent, tmp_path / file, ignore=shutil.ignore_patterns("*.pyc"))
        (copy / file).write_bytes(edit((copy / file).read_bytes()))
        return solver_fingerprint(copy)

    assert after("shell/strains.py", lambda text: text + b"#") != solver_fingerprint()
    assert after("version.py", lambda text: text + b"#") != solver_fingerprint()
    assert after("wording/table.py", lambda text: text + b"#") == solver_fingerprint()
    assert after("path/newton.py", lambda text: b"\r\n".join([*text.splitlines(), b""])) == solver_fingerprint()


def test_a_case_that_crashes_stops_nothing_and_is_tried_again(solved, tmp_path, monkeypatch):
    run = strength.run
    with monkeypatch.context() as patch:
        patch.setattr(strength, "run", lambda case, **_: 1 / 0 if case.material.yield_stress > 300 else run(case))
        first = fdshell.sweep(SWEEP, out=tmp_path, workers=1)
    assert ["ZeroDivisionError" in status for status in first.status] == [False, True, False, True]
    assert first.n_over_np.isna().tolist() == [False, True, False, True]
    assert (fdshell.sweep(SWEEP, out=tmp_path, workers=1).status == "ok").all()
    assert len(solved) == 4


def test_it_goes_on_after_a_full_disk(solved, tmp_path, monkeypatch):
    def fsync(descriptor):
        if len(solved) > 2:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(os, "fsync", fsync)
        fdshell.sweep(SWEEP, out=tmp_path, workers=1)
    assert len(list((tmp_path / "cases").iterdir())) == 2
    table = fdshell.sweep(SWEEP, out=tmp_path, workers=1)
    assert len(solved) == 5
    assert fdshell.load_result(tmp_path / table.file[3]).n_over_np == table.n_over_np[3]


def test_finished_results_are_not_held_in_memory(monkeypatch):
    paths, alive = [], []

    def run(case, progress):
        gc.collect()
        alive.append(sum(path() is not None for path in paths))
        result = RUN(case)
        paths.append(weakref.ref(result.path))
        return result

    monkeypatch.setattr(strength, "run", run)
    assert (fdshell.sweep(SWEEP, workers=1).status == "ok").all()
    assert max(alive) <= 1


@pytest.mark.parametrize(
    ("case", "options", "message"),
    [
        (TUBE, {}, "nothing to sweep"),
        (SWEEP, {"analysis": "size"}, "Choose run, buckle"),
        (SWEEP, {"analysis": "verify", "rules": True}, "compared with a strength"),
        (SWEEP, {"figures": "jpeg"}, "png, svg, pdf"),
        (TUBE, {"table": [{"thicknes": 1}]}, "Did you mean thickness"),
        (TUBE, {"table": []}, "no cases"),
        (SWEEP, {"table": [{"yield_stress": 300}]}, "both a column"),
        (SWEEP, {"workers": 2, "scheduler": "x"}, "not both"),
    ],
)
def test_a_sweep_that_makes_no_sense_is_refused(case, options, message):
    with pytest.raises(fdshell.InputError, match=message):
        fdshell.sweep(case, **options)


LOADED = TUBE.replace({"sweep.thickness": [6, 12], "load": {"force": "6 MN"}, "weld": None})


def test_each_row_can_be_a_critical_load(tmp_path):
    table = fdshell.sweep(LOADED, analysis="buckle", workers=1, out=tmp_path)
    alone = fdshell.buckle(LOADED.replace({"thickness": 12}), modes=1)
    assert (table.load_factor[1], table.lobes[1]) == (alone.load_factor, alone.lobes)
    assert fdshell.load_result(tmp_path).states() == ["plain"] * 2, "a critical load passes no wall"
    strengths = fdshell.sweep(LOADED, workers=1, out=tmp_path)
    assert (strengths.load_factor < table.load_factor / 5).all(), "the folder keeps the analyses apart"


def test_each_row_can_be_a_verdict_on_the_design_loads(tmp_path):
    case = LOADED.replace({"load": None, "design_load": [{"force": "1 MN"}, {"force": "6 MN"}]})
    table = fdshell.sweep(case, analysis="verify", workers=1, out=tmp_path)
    assert table.passes.tolist() == [False, True]
    assert table.utilisation[0] == fdshell.verify(case.replace({"thickness": 6}), workers=1).utilisation
    assert "FAILS under the design loads: 1 of 2" in (tmp_path / "report.html").read_text(encoding="utf-8")
    lighter = case.replace({"design_load.2.force": "2 MN"})
    assert fdshell.sweep(lighter, analysis="verify", workers=1, out=tmp_path).passes.all(), "no old verdict is reused"


def test_each_row_can_be_a_gmnia_of_the_class_given():
    case = LOADED.replace({"sweep.thickness": [12], "imperfection": None, "length": 150})
    (row,) = fdshell.sweep(case, analysis="gmnia", quality="C", workers=1).itertuples()
    alone = fdshell.gmnia(case.replace({"sweep": None, "thickness": 12}), quality="C", workers=1)
    assert (row.load_factor, row.lba, row.mna) == (alone.load_factor, alone.lba.load_factor, alone.mna.load_factor)
    assert row.relative_slenderness == pytest.approx(alone.slenderness)
