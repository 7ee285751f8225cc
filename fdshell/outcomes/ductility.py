"""How far a cylinder deforms before it loses its strength."""

import math
from dataclasses import replace

import numpy as np

from fdshell.case.loads import EndLoads
from fdshell.cpu.compiled import Floats
from fdshell.model.problem import Problem
from fdshell.results.result import LOAD_OF, LoadPath
from fdshell.shell.beam import directed_forces, sections

_REMAINING = 0.95


def ductility(problem: Problem, path: LoadPath, peak: int) -> tuple[float | None, float | None]:
    """The deformation at the point `peak`, and at 95 % of its load on the way down, over the yield deformation.

    The deformation is the one that the growing end loads work on. Where it reverses, only its envelope counts.
    """
    loads = path.load_factor * math.copysign(1.0, path.load_factor[peak])
    if not (at_yield := _yield_deformation(problem)):
        return None, None
    growing = [problem.on_top(name, 1.0) - problem.on_top(name, 0.0) for name in EndLoads._fields]
    travel = np.array(growing) @ np.array([getattr(path, moved) for moved in LOAD_OF])
    travel -= travel[0]
    travel *= math.copysign(1.0, path.load_factor[peak]) / at_yield
    if problem.case.history:
        envelope = np.flatnonzero(np.diff(np.maximum.accumulate(travel), prepend=-1.0) > 1e-9)
        travel, loads = travel[envelope], loads[envelope]
        peak = int(loads.argmax())
    if peak == 0 or not (loads[peak + 1 :] < loads[peak]).any():
        return None, None

    fallen = np.flatnonzero(loads[peak:] <= _REMAINING * loads[peak])
    at_peak = _crest(travel[peak - 1 : peak + 2], loads[peak - 1 : peak + 2])
    if not len(fallen):
        return at_peak, None
    after = peak + fallen[0]
    crossing = np.interp(_REMAINING * loads[peak], loads[[after, after - 1]], travel[[after, after - 1]])
    # In a snap-back the ends do not move back: the load drops where they are.
    return at_peak, float(max(crossing, travel[:after].max(), at_peak))


def _crest(travel: Floats, loads: Floats) -> float:
    """The top of the parabola through three points, where they make a smooth one."""
    steps = np.diff(travel)
    if steps.min() <= 0 or not loads[0] < loads[1] > loads[2]:
        return float(travel[1])
    before, after = np.diff(loads) / steps
    return float(travel[0] + steps[0] / 2 + steps.sum() / 2 * before / (before - after))


def _yield_deformation(problem: Problem) -> float | None:
    """By beam theory, when the growing and the held end loads bring a fibre to yield. None if they never do."""
    shell = problem.shell
    strake, x, share = sections(shell)
    values = [(s.thickness, s.yield_stress, s.cosine, *s.law.constants[:2]) for s in shell.strakes]
    thickness, yield_stress, cosine, modulus, poisson = np.array(values)[strake].T
    rate, start = (
        abs(directed_forces(shell, replace(loads, thrust=0.0), strake, x)) / thickness
        for loads in (problem.growing, problem.held)
    )
    volume = 2 * math.pi * shell.radius_at(strake, x) * thickness * share / cosine
    energy = rate[0] ** 2 + rate[1] ** 2 / 2 + 2 * (1 + poisson) * (rate[2] ** 2 / 2 + rate[3] ** 2)
    # At the furthest fibre and at the neutral axis, the normal stress and the root of 3 times the shear.
    rate, start = (np.array([[s[0] + s[1], s[0]], [3**0.5 * s[3], 3**0.5 * (s[2] + s[3])]]) for s in (rate, start))
    spare, square, cross = yield_stress**2 - (start**2).sum(axis=0), (rate**2).sum(axis=0), (rate * start).sum(axis=0)
    if not (square.any() and 0 < spare.min() <= spare.max() < math.inf):
        return None
    usage = ((cross + np.sqrt(cross**2 + square * spare)) / spare).max()
    return float((energy * volume / modulus).sum() / usage)
