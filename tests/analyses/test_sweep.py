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
        (TUBE, {"table": [{"thicknes": 1}]}, "Did you mean thickness"),
        (TUBE, {"table": []}, "no cases"),
        (SWEEP, {"table": [{"yield_stress": 300}]}, "both a column"),
        (SWEEP, {"workers": 2, "scheduler": "x"}, "not both"),
    ],
)
def test_a_sweep_that_makes_no_sense_is_refused(case, options, message):
    with pytest.raises(fdshell.InputError, match=message):
        fdshell.sweep(case, **options)
