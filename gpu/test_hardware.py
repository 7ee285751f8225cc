"""The tests that need a real GPU."""

import pytest

import fdshell
from fdshell.cuda.devices import survey
from tests.gpu.cases import BETWEEN_STRENGTHS, CASES, WELDED, run_on


@pytest.fixture(autouse=True)
def real_gpu():
    if obstacle := survey().obstacle:
        pytest.skip(f"needs a GPU: {obstacle}")


@pytest.mark.parametrize("solver", ["sparse", "banded", "fourier"])
@pytest.mark.parametrize("name", CASES)
def test_every_kernel_and_material_agrees_with_the_cpu(record_property, name, solver):
    cpu, cuda = run_on("cpu", CASES[name]), run_on("cuda", CASES[name], solver)
    record_property("difference", difference := abs(cuda.load_factor / cpu.load_factor - 1))
    assert (cuda.backend, cuda.limit) == ("cuda", cpu.limit) and difference <= BETWEEN_STRENGTHS


def test_a_sweep_on_several_streams_agrees_with_the_cpu():
    case = WELDED.replace({"sweep.yield_stress": list(range(235, 395, 10))})
    cpu, cuda = (fdshell.sweep(case.replace({"analysis.backend": backend})) for backend in ("cpu", "cuda"))
    assert list(cuda.n_over_np) == pytest.approx(list(cpu.n_over_np), rel=BETWEEN_STRENGTHS)
