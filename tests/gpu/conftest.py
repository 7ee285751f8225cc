import sys
from importlib.util import find_spec

import pytest

from fdshell.cuda import cudss
from tests.gpu import machines, strict_cudss


@pytest.fixture
def stand_in(monkeypatch, tmp_path):
    """A machine with a GPU that holds arrays, and no cuDSS."""
    yield machines.install_stand_in(monkeypatch, tmp_path)
    machines.forget_devices()


@pytest.fixture
def simulated(request, monkeypatch):
    """The same machine, which now also runs the shipped kernels."""
    if not find_spec("numba_cuda"):
        pytest.skip('needs the CUDA compiler: pip install -e ".[gpu-test]"')
    machines.install_simulator(monkeypatch)
    return request.getfixturevalue("stand_in")


@pytest.fixture
def with_cudss(monkeypatch):
    """Call it to install cuDSS on that machine."""

    def install():
        for name, module in strict_cudss.modules().items():
            monkeypatch.setitem(sys.modules, name, module)
        cudss.cudss_version.cache_clear()

    return install
