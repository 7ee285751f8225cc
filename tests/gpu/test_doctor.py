import json

import pytest
from typer.testing import CliRunner

from fdshell.analyses import doctor
from fdshell.cli import build_app
from fdshell.cuda import devices
from fdshell.cuda.frontal import FrontalSolver
from fdshell.solver import gpu_trial
from gpu.cases import STEEL, run_on

SMALL = {
    "cylinder": {"radius": 500, "thickness": 10, "length": 250},
    "material": STEEL,
    "weld": {"angle": 0},
    "load": {"bending": 1},
    "grid": {"axial": 8, "circumferential": 12},
    "analysis": {"symmetry": "quarter", "stop_at": 1, "tolerance": 0.05},
}


def consult(*options):
    answer = CliRunner().invoke(build_app(), ["doctor", *options])
    return answer.exit_code, json.loads(answer.stdout) if options else answer.stdout


@pytest.fixture
def small_cases(monkeypatch):
    """The simulator is too slow for the real ones."""
    monkeypatch.setattr(doctor, "REFERENCES", {"bending": (SMALL, run_on("cpu", doctor.Case(**SMALL)).load_factor)})
    monkeypatch.setattr(doctor, "LARGE_GRID", (24, 16))


def test_without_a_gpu_it_checks_the_cpu_and_says_why(stand_in, monkeypatch):
    monkeypatch.setattr(devices, "has_driver", lambda: False)
    status, answer = consult("--json")
    assert (status, answer["status"]) == (0, "ok")
    assert not answer["backends"]["cuda"]["available"] and "driver" in answer["backends"]["cuda"]["why_not"]
    assert [(check["backend"], check["passed"]) for check in answer["checks"]] == [("cpu", True)] * 2
    assert all(0 < check["difference"] < 0.025 and check["seconds"] > 0 for check in answer["checks"])


@pytest.mark.slow
def test_with_a_gpu_it_compares_every_solver(simulated, with_cudss, small_cases):
    with_cudss()
    status, answer = consult("--json")
    on_gpu = [check for check in answer["checks"] if check["backend"] == "cuda"]
    assert status == 0 and answer["versions"]["cudss"] == "1.0", answer
    assert [check["solver"] for check in on_gpu] == ["banded", "sparse"] * 2
    assert all(check["difference"] <= check["allowed"] for check in on_gpu)


def test_a_gpu_that_is_slightly_wrong_fails(simulated, small_cases, monkeypatch):
    gpu_trial.Trial(devices.current_gpu(), "auto").check()
    solve = FrontalSolver.solve
    monkeypatch.setattr(FrontalSolver, "solve", lambda self, forces: 1.0001 * solve(self, forces))
    status, text = consult()
    assert status == 3
    assert any(line.startswith("one large iteration  cuda") and line.endswith("FAILED") for line in text.splitlines())


def test_a_gpu_that_raises_is_a_finding(stand_in, small_cases):
    stand_in.largest_array = 100
    status, text = consult()
    assert status == 3 and "too little memory on the GPU" in text and "2 of 4 checks failed" in text
