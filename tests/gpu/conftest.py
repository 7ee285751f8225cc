import shutil
import sys

import pytest

from fdshell.cuda import cudss
from tests.gpu import machines, simulator, strict_cudss


@pytest.fixture
def stand_in(monkeypatch, tmp_path):
    """A machine with a GPU that holds arrays, and no cuDSS."""
    yield machines.install_stand_in(monkeypatch, tmp_path)
    machines.forget_devices()


@pytest.fixture
def simulated(request, monkeypatch):
    """The same machine, which now also runs the shipped kernels."""
    if not shutil.which("g++"):
        pytest.skip("needs g++")
    machines.install_simulator(monkeypatch)
    return request.getfixturevalue("stand_in")


@pytest.fixture
def watched(simulated, monkeypatch):
    """There, a kernel fails if its threads race, or reach outside their arrays."""
    monkeypatch.setattr(simulator, "watching", True)
    return simulated


@pytest.fixture
def with_cudss(monkeypatch):
    """Call it to install cuDSS on that machine."""

    def install():
        for name, module in strict_cudss.modules().items():
            monkeypatch.setitem(sys.modules, name, module)
        cudss.cudss_version.cache_clear()

    return install
