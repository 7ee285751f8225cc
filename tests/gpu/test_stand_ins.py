"""The stand-ins take no call that the real packages would refuse, and refuse what those would get wrong."""

import enum
import inspect
import re
from importlib import import_module
from types import SimpleNamespace

import numpy as np
import pytest

from fdshell.cuda import cudss
from fdshell.cuda.launch import kernel, recorded
from tests.gpu import simulator, strict_cudss, strict_cupy

_INSTALL = 'needs the real package: pip install -e ".[gpu-test]"'
# What the stand-ins have for their own use.
_OURS = {"__array__", "__iter__", "__enter__", "__exit__", "__weakref__", "__dict__"}


def parameters_of(function):
    """The positional and the keyword-only names. Compiled functions give theirs only in the docstring."""
    try:
        found = inspect.signature(function).parameters.values()
        words = []
        for each in found:
            star = "*" if each.kind in (each.KEYWORD_ONLY, each.VAR_POSITIONAL) else ""
            words += [star, each.name] if each.kind != each.VAR_KEYWORD else []
    except ValueError:
        words = []
    if not set(words) - {"", "*", "self", "args"} and (listed := re.match(r"[\w.]+\((.*)\)", function.__doc__ or "")):
        words = []
        for part in re.sub(r"\(.*?\)", "", listed[1]).split(","):
            words += ["*" * ("*" in part), *re.findall(r"\w+", re.split("[=:]", part)[0])[-1:]]
    words = [word for word in words if word not in ("", "self")]
    star = words.index("*") if "*" in words else len(words)
    return words[:star], [word for word in words[star:] if word != "*"]


def assert_accepts(real, ours, name):
    (positional, keywords), (real_positional, real_keywords) = parameters_of(ours), parameters_of(real)
    assert positional == real_positional[: len(positional)], name
    assert set(keywords) <= {*real_positional, *real_keywords}, name


def assert_matches(real, ours, name):
    """Returns how many calls were compared."""
    if isinstance(ours, SimpleNamespace):
        return sum(assert_matches(getattr(real, key), own, f"{name}.{key}") for key, own in vars(ours).items())
    if inspect.isfunction(ours):
        assert_accepts(real, ours, name)
        return 1
    if not inspect.isclass(ours):
        return 0
    if issubclass(ours, enum.Enum):
        assert set(ours.__members__) <= set(real.__members__)
        return 0
    if issubclass(ours, Exception):
        assert issubclass(real, ours.__base__)
        return 0
    count = 0
    for key, own in vars(ours).items():
        if key == "__init__" and ours is not strict_cupy.ndarray:
            count += assert_matches(real, own, name)
        elif key.startswith("__") and key not in _OURS:
            assert key in dir(real) or not inspect.isfunction(own), f"{name}.{key}"
        elif not key.startswith("_"):
            count += assert_matches(getattr(real, key), own, f"{name}.{key}")
    return count


def test_the_calls_of_the_stand_in_are_those_of_cupy():
    cupy = pytest.importorskip("cupy", reason=_INSTALL)
    modules = strict_cupy.modules(simulator.Module)
    # This one passes its arguments on to a base class.
    base = import_module("cupyx.scipy.sparse._compressed")._compressed_sparse_matrix
    assert issubclass(import_module("cupyx.scipy.sparse").csr_matrix, base)
    assert_accepts(base, modules.pop("cupyx.scipy.sparse").csr_matrix, "csr_matrix")

    assert sum(assert_matches(import_module(name), ours, name) for name, ours in modules.items()) > 30
    assert_accepts(
        cupy.RawKernel.__call__, simulator.Function.__call__, "RawKernel"
    )  # It passes these on to a Function.
    assert_matches(cupy.cuda.MemoryPool, strict_cupy.MemoryPool, "MemoryPool")


def test_the_calls_of_the_stand_in_are_those_of_nvmath():
    pytest.importorskip("nvmath", reason=_INSTALL)
    import_module("nvmath.sparse.advanced")
    assert sum(assert_matches(import_module(name), ours, name) for name, ours in strict_cudss.modules().items()) == 7
    report = import_module("nvmath.sparse.advanced").DirectSolverFactorizationInfo
    assert hasattr(report, "inertia") and hasattr(report, "info")


def test_without_openmp_cudss_is_not_given_its_threading_layer(monkeypatch):
    real = pytest.importorskip("nvmath.sparse.advanced.direct_solver")

    def absent(name):
        raise OSError(name)

    monkeypatch.setattr(cudss, "ctypes", SimpleNamespace(CDLL=absent))
    monkeypatch.setattr(cudss, "sys", SimpleNamespace(platform="linux"))
    monkeypatch.setattr(real, "_find_threading_lib_with_pathfinder", lambda: "libcudss_mtlayer_gomp.so.1")
    options = real.DirectSolverOptions(multithreading_lib=cudss.threading_layer.__wrapped__())
    assert real.get_threading_lib(None) and real.get_threading_lib(options.multithreading_lib) is None


def test_a_wrong_signature_would_be_noticed():
    cupy = pytest.importorskip("cupy", reason=_INSTALL)
    with pytest.raises(AssertionError):
        assert_accepts(cupy.ndarray.sum, lambda self, dimension: None, "sum")
    with pytest.raises(AssertionError):
        assert_accepts(cupy.nonzero, lambda a, *, flat: None, "nonzero")


@pytest.mark.parametrize(
    "mix",
    [
        lambda device, host: device + host,
        lambda device, host: host * device,
        lambda device, host: host @ device,
        lambda device, host: host[device],
        lambda device, host: device.__setitem__(..., host),
        lambda device, host: np.sqrt(device),
        lambda device, host: np.concatenate([device, device]),
        lambda device, host: list(device),
    ],
)
def test_host_and_device_arrays_do_not_mix(stand_in, mix):
    with pytest.raises((TypeError, IndexError)):
        mix(strict_cupy.zeros(3), np.ones(3))


@kernel(4)
def racing(i, values):
    values[i] = values[(i + 1) % len(values)]


@kernel(4, in_rounds=True)
def racing_between_blocks(i, turn, values):
    if i % 4 == 0 and i // 4 == turn:
        values[0] += 1.0


@kernel(4)
def straying(i, values):
    values[i] = values[i + len(values)]


@pytest.mark.parametrize(
    ("wrong", "counts", "finding"),
    [(racing, (4,), "races"), (racing_between_blocks, (8, 2), "races"), (straying, (4,), "outside")],
)
def test_the_watcher_finds_a_race_and_a_stray_read(watched, wrong, counts, finding):
    with pytest.raises(AssertionError, match=f"'{finding}': [1-9]"):
        wrong(counts, strict_cupy.zeros(16)[:4])


def test_a_graph_that_has_lost_an_array_is_noticed(simulated):
    graph = recorded([straying.prepared((1,), strict_cupy.zeros(16)[:4])])
    with pytest.raises(AssertionError, match="lost an array"):
        graph()
