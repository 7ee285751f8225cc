"""Many loads for the price of a few: solve the one that could govern, and bound the others by it.

The loads that a wall carries make a nearly convex set, so a utilisation is at most the sum of those of its parts:

    u(load) <= c u(solved) + u(load - c solved),    for any c >= 0

Membrane theory gives the rest, load - c solved, at every section. Its utilisation is taken from stress design, with a
wide margin. On a plain round wall the rest is only what the load has more of, since less of a force does no harm.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fdshell.case import Case
from fdshell.case.loads import ACTIONS, DesignLoad
from fdshell.case.parts import held_end_loads
from fdshell.cpu.compiled import Floats
from fdshell.design.demand import Demand, Forces, demands_of, kinds_of
from fdshell.design.judging import HELD_FAILURE, Judge, Judged, Terms
from fdshell.design.loads import check_of, is_round
from fdshell.model.column import column_strength

# The rest counts this many times what stress design gives it, or what the solved loads show, if that is more.
_MARGIN = 2.0
# The same where one place may be far weaker than stress design knows: a dent, a seam, an opening, a lap or a kink.
_MARGIN_OF_WEAK_PLACES = 4.0
_KINK = 0.1  # change of taper times sqrt(R/t), at which a joint's hoop stress is 6 % of the meridional one
_CURVE_C = 0.49  # the imperfection factor of the lowest column curve for tubes
_SEARCH_STEPS = 24  # each leaves two thirds of the range of c


def screened(case: Case, loads: Sequence[DesignLoad], terms: Terms, judge: Judge, decide: bool = False) -> list[Judged]:
    """Solve until no bound is above the highest utilisation. To `decide`, only until the wall fails or must pass."""
    if len(loads) == 1:
        return judge(loads)
    bounds, found, highest = Bounds(case, loads, terms), dict[int, Judged](), 0.0
    while open_loads := [i for i in range(len(loads)) if i not in found]:
        i = max(open_loads, key=lambda i: (bounds.values[i], bounds.rough[i]))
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
    return [found.get(i) or _bounded(load, bounds, i) for i, load in enumerate(loads)]


def _bounded(load: DesignLoad, bounds: "Bounds", i: int) -> Judged:
    utilisation, error = float(bounds.values[i]), float(bounds.errors[i])
    return Judged(replace(check_of(load, None), utilisation=utilisation, error_estimate=error, solved=False))


class Bounds:
    """`values` are upper bounds on the loads' utilisations, and `errors` those of the solutions that they rest on."""

    def __init__(self, case: Case, loads: Sequence[DesignLoad], terms: Terms) -> None:
        standard = terms.standard
        demands = demands_of(case, loads, standard.quality if standard else "C")
        self._kinds = np.array([kinds_of(demand) if standard else (True, True) for demand in demands])
        self._forces = Forces(*map(np.array, zip(*(demand.growing for demand in demands), strict=True)))
        self._is_round, self._is_plain = is_round(case), _is_plain(case)
        self._factor = terms.factor * (standard.gamma_m / standard.k_gmnia if standard else 1.0)
        self._compliance = _compliance(demands[0], one_curve=bool(standard and standard.route == "mna-lba"))
        self._margin = _MARGIN_OF_WEAK_PLACES if _has_weak_places(case, demands[0]) else _MARGIN
        self._held = float(self._used(demands[0].held))
        self._solved: dict[int, tuple[float, float]] = {}
        self.rough = np.array([demand.used.max() for demand in demands])
        self.values, self.errors = np.full(len(loads), math.inf), np.zeros(len(loads))

    def learn(self, number: int, utilisation: float, error: float) -> None:
        """A solution may show the wall to be weaker than was thought, so every bound is worked out again."""
        self._solved[number] = utilisation, error
        used = self._used(self._forces)
        weakness = max(1.0, *(u / (self._factor * used[i]) for i, (u, _) in self._solved.items() if used[i]))
        spare = 1 - self._margin * weakness * self._held
        if spare <= 0:  # The held loads leave nothing that stress design can vouch for.
            self.values[:] = math.inf
            return
        weight = self._margin * weakness * self._factor / spare
        self.values, self.errors = weight * used, np.zeros(len(used))
        for i, (own, own_error) in self._solved.items():
            # Under a standard, another kind of buckle has other imperfections, or another curve.
            alike = (self._kinds <= self._kinds[i]).all(axis=1)
            values = np.where(alike, self._by(i, own, weight, weight * used / own), math.inf)
            self.errors = np.where(values < self.values, own_error, self.errors)
            self.values = np.minimum(values, self.values)

    def _by(self, solved: int, utilisation: float, weight: float, most: Floats) -> Floats:
        """The least bound over c, which is convex in it."""
        loads, own = self._turned(solved)

        def bound(c: Floats) -> Floats:
            return c * utilisation + weight * self._used(self._rest(loads, own, c[:, None]))

        low, high = np.zeros(len(most)), most
        for _ in range(_SEARCH_STEPS):
            left, right = (2 * low + high) / 3, (low + 2 * high) / 3
            rises = bound(left) < bound(right)
            low, high = np.where(rises, low, left), np.where(rises, right, high)
        return bound(high)

    def _turned(self, solved: int) -> tuple[Forces, Forces]:
        """All loads, and the solved one. On a round wall they bend it the same way, as far as turning can do that."""
        forces = self._forces
        if self._is_round:
            # On a plain wall each section may be turned by itself: a buckle does not reach far along it.
            lead = forces.bending if self._is_plain else forces.bending[:, :1]
            turn = np.exp(-1j * np.angle(lead))
            forces = forces._replace(bending=forces.bending * turn, shear=forces.shear * turn)
        return forces, Forces(*(each[solved] for each in forces))

    def _rest(self, loads: Forces, own: Forces, c: Floats) -> Forces:
        rest = loads.plus(own, -c)
        if not self._is_plain:
            return rest

        def more(size: Floats, of_solved: Floats) -> Floats:
            return np.maximum(abs(size) - c * abs(of_solved), 0.0)

        # A tension holds buckles back, so less of it may do harm. A compression covers as much tension.
        even = np.where(own.even >= 0, more(loads.even, own.even), rest.even)
        # Shear counts where it is largest, and beside the largest compression. Torque reaches all round.
        flows = [(each.shearing, abs(each.torsion) + abs(each.shear.imag), each.torsion) for each in (loads, own)]
        shear = np.max([more(*pair) for pair in zip(*flows, strict=True)], axis=0)
        return rest._replace(even=even, bending=more(loads.bending, own.bending), shear=shear, torsion=0.0 * shear)

    def _used(self, forces: Forces) -> Floats:
        """Every force at full size and of either sign. Their largest shares are added, even from different sections."""
        return np.sum([(abs(each) * own).max(axis=-1) for each, own in zip(forces, self._compliance, strict=True)], 0)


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


def _has_weak_places(case: Case, demand: Demand) -> bool:
    shell = demand.sections.shell
    kinks = np.diff([strake.taper for strake in shell.strakes])
    laps = any(strake.offset or strake.hinged for strake in shell.strakes)
    return laps or not is_round(case) or bool(abs(kinks).max(initial=0.0) * math.sqrt(shell.thinness) > _KINK)
