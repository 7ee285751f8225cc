"""The translator against Python itself."""

import inspect
import math
from typing import NamedTuple

import numpy as np
import pytest

from fdshell.cpu.loops import few
from fdshell.cuda import compiler
from fdshell.cuda.failures import GpuError
from fdshell.cuda.launch import Constant, kernel
from gpu.cases import AT_POINTS
from gpu.comparisons import at_points
from tests.gpu.strict_cupy import asarray, zeros


class Pair(NamedTuple):
    low: float
    high: float


def ordered(a, b, gap=0.0):
    if a > b:
        return Pair(b, a + gap)
    return Pair(high=b + gap, low=a)


def bumped(row):
    row[0] += 1.0
    return 0


def arithmetic(a, b, m, n, row):
    whole = m // n, m % n, m / n, m**3, abs(m), -m, int(a), math.floor(a), math.ceil(a), min(m, n, 2), (m > 0) + (n > 0)
    return *whole, a // b, a % b, a**2, abs(b) ** a, b**-1, max(a, m), math.hypot(a, b), 1.0 * math.isnan(a)


def branches(a, b, m, n, row):
    guarded = 0 <= m < len(row) and row[m] > 0
    return guarded, m or a, m and a, not m, 1 if a > b else 0.5, *ordered(a, b, gap=1.0), ordered(b, a).high


def loops(a, b, m, n, row):
    total, count, last = 0, 0, -1
    for last in range(m, -3, -2):
        total += a * last
        last = 100
    for k in few(10):
        if k == m:
            continue
        if k > n:
            break
        count += k
    while count > 3:
        count //= 2
    for sign, entry in ((1, a), (-1, b)):
        total += sign * entry
    for entry in row[1::2]:
        a, b = b, a + entry
    return total, count, last, a, b


def arrays(a, b, m, n, row):
    own, table = np.zeros((2, 3)), ((a, 1), (b, 2), (0.5, m))
    own[m % 2, n % 3] = a
    part = row[:2] if m > 0 else row[3:]
    before = row[0] + bumped(row) + row[0]
    return own[1][2], own.T[0, 1], *table[n % 3], part[-1], len(part), len(row[1:9:3]), len(row[4:2]), before


@kernel(32)
def each(i, function, reals, integers, rows, results):
    found = function(reals[i, 0], reals[i, 1], integers[i, 0], integers[i, 1], rows[i])
    for number in range(len(found)):
        results[i, number] = found[number]


@pytest.mark.parametrize("function", [arithmetic, branches, loops, arrays])
def test_a_kernel_computes_what_python_does(watched, function):
    random = np.random.default_rng(0)
    reals, rows = 3 * random.normal(size=(200, 2)), random.normal(size=(200, 6))
    integers = np.column_stack([random.integers(-9, 10, 200), random.choice([-7, -2, 1, 3, 8], 200)])
    given = zip(reals.tolist(), integers.tolist(), rows.copy(), strict=True)
    expected = np.array([function(*pair, *whole, row) for pair, whole, row in given], float)
    results = zeros(expected.shape)
    each((200,), Constant(function), asarray(reals), asarray(integers), asarray(rows), results)
    np.testing.assert_allclose(results.get(), expected, rtol=1e-14, atol=1e-14)


def inverting(a, b, m, n, row):
    return (np.linalg.inv(row),)


def listing(a, b, m, n, row):
    return [a, b]


def raising(a, b, m, n, row):
    raise ValueError


def misindexing(a, b, m, n, row):
    return (row[a],)


def adding_arrays(a, b, m, n, row):
    return row + row


def reshaping(a, b, m, n, row):
    return (a, b) if a > b else (a,)


@pytest.mark.parametrize("function", [inverting, listing, raising, misindexing, adding_arrays, reshaping])
def test_what_cannot_be_translated_is_refused_with_its_line(stand_in, function):
    lines, first = inspect.getsourcelines(function)
    with pytest.raises(GpuError, match=f"test_translator.py, line {first + 1} cannot be translated") as caught:
        each((1,), Constant(function), zeros((1, 2)), zeros((1, 2), np.int32), zeros((1, 6)), zeros((1, 2)))
    assert lines[1].strip() in str(caught.value) and 'backend = "cpu"' in str(caught.value)


def test_a_kernel_holds_one_law_and_the_residual_no_tangent(simulated, monkeypatch):
    sources, build = [], compiler.machine_code
    monkeypatch.setattr(
        compiler, "machine_code", lambda source, *others: sources.append(source) or build(source, *others)
    )
    for law in ("perfectly plastic", "two surfaces"):
        at_points(AT_POINTS[f"axisymmetric, {law}"])
    forces, tangent, others, _ = (source for source in sources if " at_point(" in source)
    assert "expm1" in others and "expm1" not in forces + tangent and len(forces) < 0.9 * len(tangent)
