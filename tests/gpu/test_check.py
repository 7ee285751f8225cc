"""The check of a GPU, as far as it can go without a GPU."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from fdshell.cuda import devices
from gpu import cases, check, comparisons, stages

ROOT = Path(__file__).parents[2]


def gpu_check(folder, listing, *options):
    if not shutil.which("make") or os.name != "posix":
        pytest.skip("needs make and a shell")
    (folder / "nvidia-smi").write_text(f"#!/bin/sh\n{listing}\n")
    (folder / "nvidia-smi").chmod(0o755)
    command = ["make", "gpu-check", f"PYTHON={sys.executable}", f"VENV={folder}/venv", *options]
    environment = {"PATH": f"{folder}:{os.environ['PATH']}"}
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, check=True)


def test_without_a_gpu_it_says_so_and_installs_nothing(tmp_path):
    assert "no NVIDIA GPU" in gpu_check(tmp_path, "exit 6").stderr
    assert not list(tmp_path.glob("venv*"))


@pytest.mark.parametrize(
    ("card", "extra"), [("580.65.06, 8.9", "cuda13"), ("570.86.10, 8.9", "cuda12"), ("580.65.06, 7.0", "cuda12")]
)
def test_it_installs_the_extra_that_suits_the_driver_and_the_card(tmp_path, card, extra):
    planned = gpu_check(tmp_path, f"echo 'NVIDIA card, {card}, 24564 MiB'", "--dry-run").stdout
    assert f'--editable ".[{extra}]"' in planned and f"venv-{extra}/bin/python -m gpu.check" in planned


@pytest.mark.parametrize(
    ("ending", "status"), [("os._exit(9)", "crashed with the exit status 9"), ("time.sleep(60)", "stopped after 2 s")]
)
def test_a_stage_that_crashes_or_hangs_keeps_its_rows(tmp_path, ending, status):
    script = f"""import os, pathlib, sys, time; pathlib.Path(sys.argv[1]).write_text('{{"rows": [1]}}'); {ending}"""
    assert check.run_stage([sys.executable, "-c", script], 2, file := tmp_path / "a.json", dict(os.environ)) == status
    assert json.loads(file.read_text()).items() >= {"rows": [1], "status": status}.items()


def test_the_stages_end_within_eight_minutes_and_a_failed_smoke_test_ends_them(monkeypatch, tmp_path):
    assert sum(check.LIMITS.values()) < 8 * 60
    for smoke, count, code in (("ok", 4, 0), ("stopped after 100 s", 4, 1), ("failed", 1, 1), ("no GPU", 1, 4)):
        statuses = [smoke, "ok", "ok", "ok"]
        monkeypatch.setattr(check, "run_stage", lambda *arguments, statuses=statuses: statuses.pop(0))
        assert (check.main(["--out", str(tmp_path)]), len(statuses)) == (code, 4 - count)


def rows_of(stage, folder, code=0):
    status = stages.main(stage, str(folder / "stage.json"))
    rows = json.loads((folder / "stage.json").read_text())["rows"]
    assert status == code, rows
    return rows


def test_a_stage_says_that_there_is_no_gpu(stand_in, monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(devices, "has_driver", lambda: False)
    assert not rows_of("smoke", tmp_path, check.NO_GPU)
    assert "There is no GPU to check: no NVIDIA driver" in capsys.readouterr().out


def test_the_smoke_test_passes(simulated, tmp_path):
    assert {row["outcome"] for row in rows_of("smoke", tmp_path)} == {"passed"}


def test_the_timings_have_both_back_ends_and_skip_cudss(simulated, monkeypatch, tmp_path):
    monkeypatch.setattr(stages, "TIMED", [((24, 16), "quarter")])
    monkeypatch.setattr(cases, "LARGE", {"quick": cases.QUICK})
    (ours, cudss), (gpu, cpu) = rows_of("timings", tmp_path), rows_of("runs", tmp_path)
    assert (ours["outcome"], cudss["outcome"]) == ("passed", "skipped")
    for key in ("factorization", "solution", "residual"):
        assert min(ours["gpu_seconds"][key], ours["cpu_seconds"][key]) > 0
    assert cpu["ratio"] == cpu["cpu_seconds"] / gpu["gpu_seconds"]


def test_a_row_that_fails_is_reported_and_the_others_go_on(stand_in, monkeypatch, tmp_path):
    monkeypatch.setattr(comparisons, "at_points", lambda case: 1 / 0)
    monkeypatch.setattr(comparisons, "of_runs", lambda case: {"difference": float("nan"), "allowed": 1.0})
    monkeypatch.setattr(comparisons, "of_sweeps", lambda case: {"difference": 0.5, "allowed": 1.0})
    rows = rows_of("tests", tmp_path, 1)
    assert "ZeroDivisionError" in rows[1]["error"]
    assert [row["name"] for row in rows if row["outcome"] == "passed"] == [rows[-1]["name"]]
