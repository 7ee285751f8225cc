"""Many loads for the price of a few: solve those that could govern, and bound the others by those.

The loads that a wall carries make a nearly convex set, so a utilisation is at most the sum of those of its parts:

    u(load) <= sum of c u(solved) + u(rest),    rest = load - sum of c solved,    for any c >= 0

Membrane theory gives the rest at every section. Its utilisation is taken from stress design, with a wide margin. On a
plain round wall the rest is only what the load has more of, since less of a force does no harm.
"""

import heapq
import math
from collections.abc import Container, Sequence
from dataclasses import replace

import numpy as np

from fdshell.case import Case
from fdshell.case.loads import ACTIONS, DesignLoad
from fdshell.case.parts import held_end_loads
from fdshell.cpu.compiled import Floats
from fdshell.design.demand import Demand, Forces, demands_of, has_laps_or_kinks, kinds_of
from fdshell.design.judging import HELD_FAILURE, Judge, Judged, Terms
from fdshell.design.loads import check_of, is_round
from fdshell.model.column import column_strength

# The rest counts this many times what stress design gives it, or what the solved loads show, if that is more.
_MARGIN = 2.0
# The same where one place may be far weaker than stress design knows: a dent, a seam, an opening, a lap or a kink.
_MARGIN_OF_WEAK_PLACES = 4.0
_CURVE_C = 0.49  # the imperfection factor of the lowest column curve for tubes
# Added to a bound that rests on several solved loads alike. It allows for a set that is not quite convex.
_NOT_CONVEX = 0.03
# A moment or a shear is measured along these. The divisor makes up for one that lies between two.
_DIRECTIONS = np.exp(2j * np.pi * np.arange(8) / 8) / math.cos(math.pi / 8)


def screened(case: Case, loads: Sequence[DesignLoad], terms: Terms, judge: Judge, decide: bool = False) -> list[Judged]:
    """Solve until no bound is above the highest utilisation. To `decide`, only until the wall fails or must pass."""
    if len(loads) == 1:
        return judge(loads)
    bounds, found, highest = Bounds(case, loads, terms), dict[int, Judged](), 0.0
    while (i := bounds.highest_but(found)) is not None:
        if found and bounds.values[i] <= (max(highest, 1 - bounds.errors[i]) if decide else highest):
            break
        (found[i],) = judge([loads[i]])
        check = found[i].check
        if HELD_FAILURE in check.status:
            return [found[i]] * len(loads)
        if check.utilisation:
            highest = max(highest, check.utilisation)
            bounds.learn(i, max(check.utilisation, found[i].highest), check.error_estimate or 0.0)
        if decide and not check.passes:
            break
    return [found.get(i) or _bounded(load, bounds, i, not decide) for i, load in enumerate(loads)]


def _bounded(load: DesignLoad, bounds: "Bounds", i: int, is_shown: bool) -> Judged:
    if is_shown:
        bounds.tighten(i)
    utilisation, error = float(bounds.values[i]), float(bounds.errors[i])
    return Judged(replace(check_of(load, None), utilisation=utilisation, error_estimate=error, solved=False))


class Bounds:
    """`values` are upper bounds on the loads' utilisations, and `errors` those of the solutions that they rest on."""

    def __init__(self, case: Case, loads: Sequence[DesignLoad], terms: Terms) -> None:
        standard = terms.standard
        demands = demands_of(case, loads, standard.quality if standard else "C")
        self._kinds = np.array([kinds_of(demand) if standard else (True, True) for demand in demands])
        self._is_round, self._is_plain = is_round(case), _is_plain(case)
        self._factor = terms.factor * (standard.gamma_m / standard.k_gmnia if standard else 1.0)
        compliance = _compliance(demands[0], one_curve=bool(standard and standard.route == "mna-lba"))
        self._shares = [_shares(demand.growing, compliance) for demand in demands]
        is_smooth = self._is_round and not has_laps_or_kinks(demands[0].sections.shell)
        self._margin = _MARGIN if is_smooth else _MARGIN_OF_WEAK_PLACES
        self._held = _used(_shares(demands[0].held, compliance))
        self._solved: dict[int, tuple[float, float]] = {}
        self._weight, self._tight = math.inf, set[int]()
        self._rough = [demand.used.max() for demand in demands]
        self.values, self.errors = np.full(len(loads), math.inf), np.zeros(len(loads))

    def learn(self, number: int, utilisation: float, error: float) -> None:
        """A solution may show the wall to be weaker than was thought. Then the rests count for more."""
        self._solved[number] = utilisation, error
        used = np.array(list(map(_used, self._shares)))
        weakness = max(1.0, *(u / (self._factor * used[i]) for i, (u, _) in self._solved.items() if used[i]))
        spare = 1 - self._margin * weakness * self._held
        # With nothing to spare, the held loads leave nothing that stress design can vouch for.
        weight = self._margin * weakness * self._factor / spare if spare > 0 else math.inf
        if weight != self._weight:
            self.values, self.errors = weight * np.maximum(used, 1e-12), np.zeros(len(used))
        self._weight, self._tight = weight, set()

    def highest_but(self, others: Container[int]) -> int | None:
        """The load with the highest bound. Each bound is tightened only when it comes to the top."""
        numbers = [i for i in range(len(self.values)) if i not in others]
        queue = sorted((-self.values[i], -self._rough[i], i) for i in numbers)
        while queue and queue[0][2] not in self._tight:
            self.tighten(i := queue[0][2])
            heapq.heapreplace(queue, (-self.values[i], -self._rough[i], i))
        return queue[0][2] if queue else None

    def tighten(self, number: int) -> None:
        """A linear programme. It finds the c of each solved load, and the largest share of each force's rest."""
        from scipy.optimize import linprog

        # Under a standard, another kind of buckle has other imperfections, or another curve.
        guides = [i for i in self._solved if (self._kinds[number] <= self._kinds[i]).all()]
        is_tight = number in self._tight
        self._tight.add(number)
        if is_tight or not guides or math.isinf(self._weight):
            return
        asked, given = self._measures(number, False), [self._measures(i, True) for i in guides]
        rests = np.repeat(np.eye(len(asked)), [len(each) for each in asked], axis=0)
        needs, covers = np.concatenate(asked), np.column_stack([*map(np.concatenate, given), rests])
        binds = (needs > 0) | (covers < 0).any(axis=1)
        utilisations, errors = np.array([self._solved[i] for i in guides]).T
        costs = np.append(utilisations, [self._weight] * len(asked))
        best = linprog(costs, -covers[binds], -needs[binds])
        if not best.success:
            return
        parts = best.x[: len(guides)] * utilisations
        bound = best.fun + _NOT_CONVEX * 2 * (parts.sum() - parts.max())
        if bound < self.values[number]:
            self.values[number], self.errors[number] = bound, parts @ errors / (bound or 1.0)

    def _measures(self, number: int, is_solved: bool) -> list[Floats]:
        """For each force, the shares at every section that the solved loads and the rest must cover together."""
        even, bending, shear, torsion, *of_the_wall = self._shares[number]
        # On a plain wall each section may be turned by itself, as a buckle does not reach far along it.
        if self._is_round:
            turn = np.exp(-1j * np.angle(bending if self._is_plain else bending[0]))
            bending, shear = bending * turn, shear * turn
        if not self._is_plain:
            directed = [np.outer(_DIRECTIONS, each).real.ravel() for each in (bending, shear)]
            return [*directed, *(np.append(each, -each) for each in (even, torsion, *of_the_wall))]
        # A tension holds buckles back, so it covers no compression. A compression covers as much tension.
        axial = np.append(even, abs(even) if is_solved else -even)
        # Shear counts where it is largest, and beside the largest compression. Torque reaches all round.
        flows = np.ravel([abs(torsion) + abs(shear), abs(torsion) + abs(shear.imag), abs(torsion)])
        return [axial, abs(bending), flows, *(np.append(each, -each) for each in of_the_wall)]


def _shares(forces: Forces, compliance: Forces) -> Forces:
    return Forces(*(force * own for force, own in zip(forces, compliance, strict=True)))


def _used(shares: Forces) -> float:
    """Every force at full size and of either sign. Their largest shares are added, even from different sections."""
    return sum(float(abs(each).max()) for each in shares)


def _compliance(demand: Demand, one_curve: bool) -> Forces:
    """The utilisation for each unit of each force. The rings are left out, as they may be too weak to end a bay."""
    sections = demand.sections.without_rings()
    meridional, hoop, shear, yielding = sections.resistances
    if one_curve:
        hoop, shear = (
            each * np.minimum(sections.step("alpha_x") / sections.step("alpha_theta"), 1) for each in (hoop, shear)
        )
    column = column_strength(sections.case, _CURVE_C) / (2 * math.pi * sections.radius)
    return Forces(
        *1 / np.array([np.minimum(meridional, column), meridional, shear, shear, hoop, yielding, meridional, shear])
    )


def _is_plain(case: Case) -> bool:
    """Whether the wall is round, and nothing acts beside the design loads but weight and a held compression."""
    held = held_end_loads(case)
    others = any(getattr(case, name) for name in ACTIONS if name != "self_weight")
    return is_round(case) and not others and held.force >= 0 and not held.torque
