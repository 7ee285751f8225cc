"""Real processes, killed halfway, must end with the table of an undisturbed sweep."""

import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest
from distributed import LocalCluster

import fdshell
from fdshell.batch import cluster, workers

FILE = Path(__file__).parents[1] / "data" / "short_tube.toml"
STRESSES = list(range(235, 435, 10))
CASE = fdshell.load(FILE, {"sweep.yield_stress": STRESSES})


@pytest.fixture(scope="module")
def undisturbed():
    return fdshell.sweep(CASE, workers=1)


def assert_same(table, undisturbed):
    columns = ["material.yield_stress", "n_over_np", "axial_force", "limit", "status"]
    pd.testing.assert_frame_equal(table[columns], undisturbed[columns], rtol=1e-7)


def saved(out):
    return {file: file.stat().st_mtime_ns for file in out.glob("cases/*.json")}


def stop_after_more_cases(command, out, stop):
    """Run the command until it has saved two more cases, stop it, and wait for its workers to follow."""
    before = len(saved(out))
    process = psutil.Popen(command, stderr=subprocess.PIPE, text=True)
    while len(saved(out)) < before + 2:
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.005)
    children = process.children(recursive=True)
    stop(process)
    _, errors = process.communicate(timeout=60)  # ends when no worker holds the pipe open
    assert len(children) >= 2
    return process.returncode, errors


@pytest.mark.slow
def test_the_command_goes_on_after_a_kill_and_after_ctrl_c(tmp_path, undisturbed):
    # A job in the background passes on its deafness to Ctrl-C, which a terminal would not.
    start = "import signal as s; s.signal(s.SIGINT, s.default_int_handler); from fdshell.cli import main; main()"
    command = [sys.executable, "-c", start, "sweep", str(FILE), "--out", str(tmp_path), "--workers", "2"]
    command += ["--set", f"sweep.yield_stress={STRESSES}"]
    stop_after_more_cases(command, tmp_path, psutil.Popen.kill)
    if sys.platform != "win32":  # where Ctrl-C cannot be sent to one process
        status, errors = stop_after_more_cases(command, tmp_path, lambda process: process.send_signal(signal.SIGINT))
        assert status == 130
        assert "same command again" in errors
        assert "Traceback" not in errors
    kept = saved(tmp_path)
    assert len(kept) < len(STRESSES)
    subprocess.run(command, check=True, capture_output=True)
    assert kept.items() <= saved(tmp_path).items()
    assert_same(pd.read_csv(tmp_path / "results.csv"), undisturbed)


def test_a_killed_worker_is_replaced(undisturbed, monkeypatch):
    submit, calls = workers._Pool._submit, []

    def submit_and_kill(pool, lane, case):
        future = submit(pool, lane, case)
        calls.append(case.material.yield_stress)
        # The fifth case loses one worker, and the last loses every worker that takes it.
        if calls[-1] == STRESSES[-1] or (calls[-1] == STRESSES[4] and calls.count(STRESSES[4]) == 1):
            for worker in list(pool._executors[lane]._processes):
                psutil.Process(worker).kill()
        return future

    monkeypatch.setattr(workers._Pool, "_submit", submit_and_kill)
    table = fdshell.sweep(CASE, workers=2)
    assert calls.count(STRESSES[4]) == 2
    assert_same(table[:-1], undisturbed[:-1])
    assert table.status.iloc[-1] == workers.WORKER_DIED


def test_a_script_needs_no_main_guard_under_spawn(tmp_path, undisturbed):
    script = tmp_path / "script.py"
    script.write_text(
        "import multiprocessing, fdshell\n"
        "multiprocessing.set_start_method('spawn')\n"
        f"print(fdshell.sweep(fdshell.load({str(FILE)!r}, {{'sweep.yield_stress': [235]}})).n_over_np[0])\n"
    )
    printed = subprocess.run([sys.executable, script], check=True, capture_output=True, text=True).stdout
    assert float(printed) == pytest.approx(undisturbed.n_over_np[0], rel=1e-7)


def test_a_dask_scheduler_with_two_worker_processes(undisturbed):
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as cluster:
        assert_same(fdshell.sweep(CASE, scheduler=cluster.scheduler_address), undisturbed)
        assert sum(prefix.state_counts["memory"] for prefix in cluster.scheduler.task_prefixes.values()) == len(
            STRESSES
        )


def test_a_cluster_worker_with_other_code_refuses_its_case(monkeypatch):
    ours = cluster._edition()
    monkeypatch.setattr(cluster, "solver_fingerprint", lambda: "another")
    assert "(solver another), not" in cluster._solve_remotely(fdshell.run, CASE, ours)
