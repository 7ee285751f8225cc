"""The path follower apart from the shell, on models whose paths are known."""

import math

import numpy as np
import pytest

from fdshell.path.continuation import Path
from fdshell.path.limits import climb, descend, drive
from fdshell.structure import State

PRECISION = 1e-4


class Springs:
    """A structure of a few unknowns, each of order 1 at failure. `respond` gives forces, tangent and memory."""

    def __init__(self, respond, load, memory=0):
        self.respond, self.load, self.memory = respond, np.array(load, float), np.zeros(memory)
        self.slopes, self.slope_area = self, np.ones((len(load), 1))

    def transposed(self, forces):
        return forces.ravel().copy()

    def squared(self, displacement, weights=None):
        return displacement.copy(), self.largest(displacement)

    def largest(self, displacement):
        return abs(displacement).max()

    def unloaded(self):
        return self.evaluate(0 * self.load, 0.0, State(None, 0.0, None, None, self.memory, None))

    def evaluate(self, displacement, load_factor, base):
        forces, _, memory = self.respond(displacement, base.memory)
        return State(displacement, load_factor, forces - load_factor * self.load, self.load, memory, base.memory)

    def factor(self, state, rate=False, stiffening=0.0):
        self.tangent = np.array(self.respond(state.displacement, state.base_memory)[1])
        return int((np.linalg.eigvalsh(self.tangent) < 0).sum())

    def solve(self, forces):
        return np.linalg.solve(self.tangent, forces)

    def range_used(self, state):
        return self.largest(state.displacement) / 20

    def strain_used(self, displacement):
        return self.largest(displacement)

    def extrapolated(self, memory, before, share):
        return memory + share * (memory - before)

    def has_yielded(self, state):
        return bool(state.memory.any())


def truss(u, memory):
    """Two shallow bars, whose apex sinks by u[0] of its rise."""
    return u * (1 - u) * (2 - u), [2 - 6 * u + 3 * u**2], memory


def test_a_two_bar_truss_snaps_at_its_limit_load():
    path = Path(Springs(truss, [1]), 0.5)
    limit = climb(path, PRECISION)
    assert (limit.kind, limit.load_factor) == ("peak", pytest.approx(2 / 3**1.5, rel=PRECISION))
    assert descend(path, None, -0.3, 1.0, branching=False) == "done"
    sunk, loads = np.transpose([(each.state.displacement[0], each.load_factor) for each in path.points])
    assert sunk[-1] > 1
    assert loads == pytest.approx(truss(sunk, None)[0], abs=1e-3)


def test_a_truss_under_a_soft_spring_jumps_where_its_path_snaps_back():
    """The travel is u + P/k, which turns back where the truss's stiffness is -k."""
    spring = 0.5

    def respond(u, memory):
        force, ((stiffness,),), _ = truss(u[:1], None)
        pull = spring * (u[1] - u[0])
        return np.array([force[0] - pull, pull]), [[stiffness + spring, -spring], [-spring, spring]], memory

    path, jumps = Path(Springs(respond, [0, 1]), 0.5), {}
    assert drive(path, np.array([0.0, 1.0]), 3.0, 1e-3, [], jumps).kind == "target"
    (after,), sunk = jumps, 1 - math.sqrt((1 - spring) / 3)
    assert path.points[after - 1].state.displacement[1] == pytest.approx(sunk + truss(sunk, None)[0] / spring, rel=2e-3)
    assert path.points[after].state.displacement[0] > 1


@pytest.mark.parametrize(("rise", "kind"), [(1.5, "peak"), (2.2, "peak"), (2.5, "bifurcation"), (4.0, "bifurcation")])
def test_a_shallow_arch_meets_fung_and_kaplan(rise, kind):
    """A pinned sine arch under a sine load (NACA TN 2840, 1952). From a rise of sqrt(5.5) it buckles sideways first."""

    def respond(u, memory):
        crown, side = rise - u[0], u[1]
        thrust = rise**2 - crown**2 - 4 * side**2
        forces = np.array([u[0] + thrust * crown, (16 - 4 * thrust) * side])
        coupling = -8 * crown * side
        return forces, [[1 - thrust + 2 * crown**2, coupling], [coupling, 16 - 4 * thrust + 32 * side**2]], memory

    expected = rise + (math.sqrt(4 / 27 * (rise**2 - 1) ** 3) if kind == "peak" else 3 * math.sqrt(rise**2 - 4))
    limit = climb(Path(Springs(respond, [1, 0]), 0.5), PRECISION)
    assert (limit.kind, limit.load_factor) == (kind, pytest.approx(expected, rel=2 * PRECISION))


def test_shanleys_column_gains_load_from_its_tangent_modulus_load_on():
    """A rigid post on two flanges, with Euler's load 4, yield at 1 and a tangent modulus of 0.4 (Shanley, 1947).

    The post's own axial stiffness gives the model an energy. The column leaves the straight path at the tangent
    modulus load, and nears the reduced modulus load as it leans.
    """
    euler, tangent, post, lever = 4.0, 0.4, 1e3, np.array([[1.0, 1.0], [1.0, -1.0]])

    def respond(u, plastic):
        strains = lever @ u[1:]
        flow = np.maximum(strains - plastic - 1 - tangent / (1 - tangent) * plastic, 0.0) * (1 - tangent)
        moduli = np.where(flow > 0, tangent, 1.0)
        gradient = np.array([1.0, -1.0, -u[2] / euler])
        thrust = post * (u[0] - u[1] - u[2] ** 2 / (2 * euler))
        forces, stiffness = thrust * gradient, post * np.outer(gradient, gradient)
        forces[1:] += lever.T @ (strains - plastic - flow) / 2
        stiffness[1:, 1:] += lever.T * moduli @ lever / 2
        stiffness[2, 2] -= thrust / euler
        return forces, stiffness, plastic + flow

    straight = climb(Path(Springs(respond, [1, 0, 0], 2), 0.3), PRECISION, branching=False)
    assert (straight.kind, straight.load_factor) == ("bifurcation", pytest.approx(tangent * euler, rel=2 * PRECISION))
    climb(path := Path(Springs(respond, [1, 0, 0], 2), 0.3), PRECISION)
    bent = [each for each in path.points if abs(each.state.displacement[2]) > 0.5]
    lean, loads = np.transpose([(abs(each.state.displacement[2]), each.load_factor) for each in bent])
    reduced, ratio = 2 * tangent / (1 + tangent) * euler, (1 - tangent) / (1 + tangent)
    expected = (tangent * euler * euler * ratio + reduced * lean) / (euler * ratio + lean)
    assert lean.max() > 4
    assert loads == pytest.approx(expected, rel=0.005)
