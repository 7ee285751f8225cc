"""No command works in silence, and none fails without advice."""

import sys
import threading
from pathlib import Path

import pytest
from typer.testing import CliRunner

import fdshell
from fdshell.analyses import strength
from fdshell.cli import build_app, progress

TUBE = Path(__file__).parents[1] / "data" / "short_tube.toml"


def command(*words):
    return CliRunner().invoke(build_app(), list(map(str, words)), catch_exceptions=False)


@pytest.fixture
def unsolvable(monkeypatch):
    def fail(case, **options):
        raise fdshell.AnalysisError("lost", fdshell.Result.without_analysis(case, "the solution did not converge"))

    monkeypatch.setattr(strength, "run", fail)


def test_a_log_gets_lines_in_the_middle_of_a_step(monkeypatch):
    lines, heard = [], threading.Semaphore(0)
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", (0.01, 0.01))
    monkeypatch.setattr(progress, "tell", lambda line: lines.append(line) or heard.release())
    with progress.progress_bar(time_left=True) as report:
        report("1 of 4 cases", 0.25)
        while len([line for line in lines if line.startswith("1 of 4 cases (") and "left" in line]) < 2:
            assert heard.acquire(timeout=60)
    assert not any("_write_lines" in thread.name for thread in threading.enumerate())


def test_a_terminal_gets_a_bar_before_any_report(monkeypatch, capsys):
    drawn, clock = threading.Event(), progress._Status.clock
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(progress._Status, "clock", lambda status: drawn.set() or clock(status))
    with progress.progress_bar("meshing [a]"):
        assert drawn.wait(60)
    assert "meshing [a]" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["run", "interaction", "gmnia"])
def test_a_command_says_what_it_solves_and_what_to_try(name, unsolvable):
    first, *_, last = command(name, TUBE, *["--workers", 1] * (name != "run")).stderr.splitlines()
    assert "short_tube.toml: R = 500 mm" in first
    assert last.startswith("error") and "did not converge. Try " in last


def test_a_sweep_gives_its_count_first_and_advice_only_for_the_solver(unsolvable):
    lines = command("sweep", TUBE, "--set", "sweep.thickness=[8, 9]", "--workers", 1).stderr.splitlines()
    assert lines[0].startswith("Sweeping 2 cases") and "Try " in lines[-1]
    assert "Try " not in command("sweep", TUBE, "--set", "sweep.thickness=[-8]", "--workers", 1).stderr


def test_a_large_sweep_reports_while_it_is_prepared(monkeypatch):
    def stop(stage, fraction):
        raise KeyboardInterrupt(stage)

    monkeypatch.setattr("fdshell.batch.rows._BETWEEN_REPORTS", 10)
    lists = {"yield_stress": list(range(200, 1190)), "length": list(range(200, 1200))}
    with pytest.raises(KeyboardInterrupt, match="preparing case 10 of 990,000"):
        fdshell.sweep(fdshell.load(TUBE, {"sweep": lists}), workers=1, progress=stop)
