"""The weakest path of a wall with flaws too small for any fabrication to avoid.

An ideal wall that yields has many branches close together, and rounding would choose among them. A tiny flaw leaves
one plain path. How widely to search goes by the shape of the case, not by what a grid finds, so that a small change of
the case cannot change the search.
"""

import cmath
import contextlib
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fdshell.model.problem import Problem, with_room_for_flaws
from fdshell.path.steps import NoEquilibriumError
from fdshell.shell.beam import critical_stresses, sections
from fdshell.shell.interpolation import interpolation
from fdshell.shell.random_field import Waves, white_noise
from fdshell.solver.ladder import Level, grid_is_given
from fdshell.solver.resources import COSTLY, cost_of
from fdshell.solver.solution import Solution

# A flaw has every wave up to about these shares of the classical buckle's wave number, along and round the wall.
_ALONG, _AROUND = 1.1, 0.4
# From so many places that can fail, the weakest path goes by the phase of the flaw's waves. The first grid often
# cannot tell which, so the finer ones try each, unless they are costly.
_MANY_PLACES = 7.0
# A wave and its reverse can both have a node where the wall is weakest. Of three phases, one has half its height there.
_PHASES = cmath.exp(2j * math.pi / 3), cmath.exp(-2j * math.pi / 3)
# From a few places to several the steps shorten, to this share. A long one can pass the point where two paths part.
_FEW, _SEVERAL, _SHORTER = 4.0, 5.5, 0.22
# Among more places than this, a guide is followed only down to a softness at which paths have not begun to part.
_GUIDED_THROUGH, _UNFORKED = 4.5, 0.2
# Guided steps trust old tangents. Below this softness their errors stay in the wall as plastic strain, like a flaw, and
# would hide the difference between two phases.
_UNYIELDED = 0.7
_DECISIVE_DENT = 0.1  # in thicknesses: fifty times the usual flaw, so the wall fails there
_ROUGH = 2.0  # times the flaw: the short waves of a random imperfection then choose the path
_AS_USED = 0.95  # of the most used section, where the stress varies along the wall
_MOST_PLACES = 60.0  # A longer wall holds many flaws in one, of both signs.
# The flaw reaches its full size where the ideal wall's largest plastic strain at its limit is this, in yield strains.
_FULLY_PLASTIC = 0.5
_WIDELY_PLASTIC = 1.0  # It has its full size too where the flawed wall's is this, as after a stable local buckle.
_LEAST_SHARE = 0.01  # of the flaw: a smaller one leaves the path as sharp as the ideal one
_SURE_SHARE = 0.1  # from which a finer grid would not find less than that
_MAY_BE_ELASTIC = 0.75  # yield stress over classical stress, from which the ideal wall is solved first
_MOST_FLOPS = 2e9  # of a first grid's factorization, for a wall that could be solved as axisymmetric
_AS_STRONG = 4.0  # times the precision of a limit: a difference that every error estimate covers
# In tolerances. A hidden mode that turns unstable closer to the limit costs less than this, mostly under half of it.
_BELOW_LIMIT = 2.0


def weakest(problem: Problem, unsolved: Callable[[Problem], Solution], known_share: float = 0.0) -> Solution:
    """The solution that governs on one grid. `unsolved` makes one for a problem, whose symmetry may change.

    A `known_share` of the flaw, from a coarser grid, spares the ideal path. So thin a wall forms lobes long before it
    fails, and the flaw's sign then moves its strength by about 0.1 %.
    """
    flawed, applies = None, _applies(problem)
    if applies and known_share > _SURE_SHARE:
        return _partly_flawed(replace(unsolved(with_room_for_flaws(problem)), all_phases=False), known_share)
    if applies and _is_rough(problem):
        return _flawed(unsolved(problem), 1.0)
    if applies and not problem.symmetry.waves and _slenderness(problem) < _MAY_BE_ELASTIC:
        flawed = _flawed(unsolved(with_room_for_flaws(problem)), 1.0)
        if flawed.plastic_strain() > _WIDELY_PLASTIC:
            return flawed
    ideal = _ideal(unsolved(problem))
    if not applies:
        return ideal
    if (share := _flaw_share(ideal)) < _LEAST_SHARE:
        return ideal
    if flawed and share == 1:
        return flawed
    blank = unsolved(with_room_for_flaws(problem))
    if not problem.symmetry.waves:
        return _partly_flawed(blank, share)
    stays_round = ideal.load_factor and not ideal.unstable_class  # up to its limit: a flaw has nothing to start
    if stays_round or cost_of(blank.problem, blank.spacing).flops > _MOST_FLOPS:
        return ideal
    # Pressure yields the whole ring at once. On that plateau a flawed path only crawls, so it stops just short.
    if problem.growing.pressure and ideal.load_factor:
        blank.enough = (1 - _AS_STRONG * blank.precision) * ideal.load_factor
    flawed = _flawed(blank, share)
    return ideal if flawed.limit.kind == "target" else flawed


def worth_scouting(first: Level) -> bool:
    """Whether the first grid is costly, and the wall so thin that a coarser one shows where it fails."""
    problem = first.problem
    thin = _slenderness(problem) >= _MAY_BE_ELASTIC and not (problem.symmetry.waves or _is_rough(problem))
    return (
        thin and not grid_is_given(problem.case) and cost_of(with_room_for_flaws(problem), first.spacing).flops > COSTLY
    )


def scout(problem: Problem, unsolved: Callable[[Problem], Solution]) -> tuple[Solution, float]:
    """One path to its limit, and the share of the flaw that the wall is to have."""
    solution = _ideal(unsolved(problem))
    share = _flaw_share(solution)
    if _applies(problem) and solution.limit.kind != "peak" and share >= _LEAST_SHARE:  # It may carry much more.
        solution = _flawed(replace(unsolved(with_room_for_flaws(problem)), all_phases=False), share)
        share = 1.0 if solution.plastic_strain() >= _WIDELY_PLASTIC else share
    return solution, share


def _flaw_share(ideal: Solution) -> float:
    return min(ideal.plastic_strain() / _FULLY_PLASTIC, 1.0) ** 2 if ideal.load_factor else 1.0


def finer(coarser: Solution, unsolved: Callable[[Problem], Solution]) -> Solution:
    """The solution that governs on the next grid. It fails in the manner of the `coarser`, unless it yields widely."""
    solution = unsolved(coarser.problem)
    if coarser.flaw:
        return _follow(solution, coarser)
    # A trace of yielding on a finer grid must not turn an elastic bifurcation into a plastic one.
    elastic = not coarser.branching or (coarser.limit.kind == "bifurcation" and not coarser.plastic_strain())
    solution.symmetry, solution.branching = coarser.symmetry, not elastic
    if _ideal(solution).limit.kind == "target":
        return _flawed(unsolved(with_room_for_flaws(coarser.problem)), 1.0)
    return solution


def _applies(problem: Problem) -> bool:
    analysis = problem.case.analysis
    return bool(analysis.flaw) and analysis.theory == "shell" and _yields(problem)


def _yields(problem: Problem) -> bool:
    return any(math.isfinite(strake.yield_stress) for strake in problem.shell.strakes)


def _ideal(solution: Solution) -> Solution:
    """Where a flaw would take over, this path only shows how much of it applies. Its branches are costly."""
    if _applies(solution.problem) and not solution.problem.symmetry.waves:
        solution.plastic_enough, solution.branching = _FULLY_PLASTIC, False
    elif _yields(solution.problem) and not solution.problem.symmetry.waves:  # With no flaw, it has the same forks.
        solution.caution = _step_share(solution)
    solution.solve()
    return solution


def _is_rough(problem: Problem) -> bool:
    """Whether a random imperfection dwarfs the flaw, so that neither the flaw's sign nor the ideal path matters."""
    flaw = problem.case.analysis.flaw * min(strake.thickness for strake in problem.shell.strakes)
    return any(each.roughness > _ROUGH * flaw for each in problem.deviations)


def _slenderness(problem: Problem) -> float:
    """Yield stress over critical stress: in compression, or in shear as far as that counts."""
    shell, slenderness = problem.shell, problem.case.slenderness or 0.0
    if not problem.sheared:
        return slenderness
    critical = critical_stresses(shell, np.arange(len(shell.strakes)), shell.radii.max(axis=1))[1]
    in_shear = max(strake.yield_stress / 3**0.5 / each for strake, each in zip(shell.strakes, critical, strict=True))
    return max(slenderness, problem.usage.shear_share * in_shear)


def flaw_of(problem: Problem) -> Waves:
    """It has the problem's symmetry and its angles."""
    shell, symmetry = problem.shell, problem.symmetry
    thinnest = min(strake.thickness for strake in shell.strakes)
    half_waves = shell.length / _half_wave(problem)
    noise = white_noise(shell.length, _ALONG * half_waves, _AROUND * math.pi * math.sqrt(shell.thinness) / 1.73, 0)
    size = problem.case.analysis.flaw * thinnest
    return noise.scaled(size).mirrored(bool(symmetry.mid_length), bool(symmetry.meridian))


def _follow(solution: Solution, coarser: Solution) -> Solution:
    """The solution that governs with the flaw of a coarser grid. Where few places can fail, its path shows the way."""
    solution.flaw, solution.spread, solution.all_phases = coarser.flaw, coarser.spread, coarser.all_phases
    solution.expected = coarser.load_factor or 0.0
    coarser.path.lighten(coarser.limit.at)
    solution.caution = _step_share(solution)
    softest = _UNFORKED if _places(solution.problem) >= _GUIDED_THROUGH else -math.inf
    solution.solve(lambda grid: coarser.path.as_guide(interpolation(coarser.structure.grid, grid), softest))
    # Where the phases have been tried, they are tried again unless they were as strong, or the grid is costly.
    settled = coarser.spread > 0 and (coarser.spread < coarser.precision or solution.costly)
    return solution if settled else _weakest_phase(solution)


def _step_share(solution: Solution) -> float:
    """Only thin walls are costly, and they form lobes long before they fail, so that their paths do not part."""
    share = min(max((_places(solution.problem) - _FEW) / (_SEVERAL - _FEW), 0.0), 1.0)
    return 1.0 if solution.costly or not solution.all_phases else 1 - (1 - _SHORTER) * share


def _half_wave(problem: Problem) -> float:
    """Of the classical buckle in the thinnest strake."""
    return 1.73 * min(problem.shell.bending_lengths)


def _places(problem: Problem) -> float:
    """How many could fail at about the same load: the half-waves in the thinnest strakes, unless dents decide."""
    strakes, given = problem.shell.strakes, [each for each in problem.case.imperfections if each.amplitude]
    thinnest = min(strake.thickness for strake in strakes)
    dents = [each for each in given if each.shape in ("dimple", "weld_depression")]
    places = sum(strake.height for strake in strakes if strake.thickness < 1.02 * thinnest) / _half_wave(problem)
    if problem.sheared or problem.shell.tapered:
        places = float(sections(problem.shell)[2] @ (problem.usage.total > _AS_USED)) / _half_wave(problem)
    if given == dents and any(each.amplitude > _DECISIVE_DENT * thinnest for each in dents):
        return min(places, len(dents))
    return places


def _partly_flawed(blank: Solution, share: float) -> Solution:
    """With this share of the flaw, unless the wall goes on to yield so far that the whole flaw applies."""
    solution = _flawed(replace(blank, plastic_enough=_WIDELY_PLASTIC if share < 1 else math.inf), share)
    return _flawed(blank, 1.0) if solution.limit.kind == "target" else solution


def _flawed(blank: Solution, share: float) -> Solution:
    """With this share of the flaw. The mirror plane through the axis goes too, if a mode that it hides is unstable."""
    problem = blank.problem
    solution = replace(blank, flaw=flaw_of(problem).scaled(share), structures=[])
    solution.caution = _step_share(solution)
    solution.solve()
    if solution.limit.kind == "target":
        return solution
    if solution.load_factor and _hides_a_weaker_mode(solution):
        whole = replace(problem, symmetry=replace(problem.symmetry, meridian=0))
        return _flawed(replace(blank, problem=whole), share)
    return _weakest_phase(solution) if solution.costly else solution


def _weakest_phase(solution: Solution) -> Solution:
    """Of the solution, and those with its flaw in other phases. It takes over their spread and their work."""
    problem, flaw = solution.problem, solution.flaw
    matters = _MANY_PLACES <= _places(problem) < _MOST_PLACES and not _is_rough(problem)
    if not (matters and solution.all_phases and flaw and solution.load_factor):
        return solution
    found, softest = [solution], _UNFORKED if solution.costly else _UNYIELDED
    # A mirror plane at mid-length leaves only the sign free.
    for phase in (-1.0,) if solution.costly or problem.symmetry.mid_length else _PHASES:
        other = replace(solution, flaw=flaw.scaled(phase), spread=0.0, structures=[], plastic_enough=math.inf)
        with contextlib.suppress(NoEquilibriumError):
            other.solve(lambda grid: solution.path.as_guide(softest=softest), solution)
            found.append(other)
    low = min(found, key=lambda each: each.load_factor or math.inf)
    low.path.newton.forget()  # The others have used its solver.
    low.rivals = [each.load_factor for each in found if each.load_factor]
    low.spread = max((each.load_factor or 0.0) * (1 + each.spread) for each in found) / min(low.rivals) - 1
    low.structures[:0] = [structure for each in found if each is not low for structure in each.structures]
    return low


def _hides_a_weaker_mode(solution: Solution) -> bool:
    points = solution.path.points[: solution.limit.at + 1]
    near = (1 - _BELOW_LIMIT * solution.problem.case.analysis.tolerance) * points[-1].load_factor
    below = [point for point in points if point.load_factor < near]
    hidden = solution.hidden()
    return bool(hidden and not any(hidden.stable(point.state) for point in (points[-1], *below[-1:])))
