"""Edges, end plates and joints: which nodes are unknowns, and how the others follow them."""

import math

import numpy as np

from fdshell.cpu.compiled import Floats, Integers
from fdshell.linalg.stencils import Operator, Ties
from fdshell.shell.circle import Circle
from fdshell.shell.description import Edge, Freedom, Shell, Strake
from fdshell.shell.meridian import End, Meridian


class Constraints:
    """Collects the ties between nodes, then numbers what is left ring by ring.

    The motions of an end plate are kept in the entries of that edge's stations, whose nodes they replace: those along
    the axis in u's, and those in its plane in w's. `plates` lists these stations.
    """

    def __init__(self, shell: Shell, meridian: Meridian, circle: Circle) -> None:
        self._circle, self._is_v = circle, meridian.is_v
        self.free = np.where(meridian.is_v[:, None], circle.has_v, circle.has_node)  # holds an unknown
        self._nodes = np.arange(self.free.size).reshape(self.free.shape)
        self._follows = ~self.free  # is not that unknown itself
        self._ties: list[tuple[np.ndarray, np.ndarray, Floats]] = []

        self.plates: list[int] = []

        (bottom, top), radii, strakes = shell.freedoms, shell.radii, shell.strakes
        # A mirror plane at mid-length stops the slide in the anchor's place.
        self._edge(
            meridian.starts[0],
            shell.bottom,
            bottom._replace(slides=bottom.slides or meridian.parity > 0),
            strakes[0],
            radii[0, 0],
        )
        if not meridian.parity:
            self._edge(meridian.ends[-1], shell.top, top, strakes[-1], radii[-1, 1])
        elif meridian.parity < 0:
            self._fix(meridian.w_station[-1])
        if not (shell.bottom.startswith("BC") or shell.top.startswith("BC")) and meridian.parity >= 0:
            self._pin(meridian.ends[-1] if bottom.slides else meridian.starts[0])
        for lower, upper in zip(meridian.ends, meridian.starts[1:], strict=False):
            below, above = meridian.strake[lower.ring], meridian.strake[upper.ring]
            self._joint(lower, upper, strakes[below], strakes[above] if above != below else None, radii[below, 1])

    def _fix(self, *stations: int) -> None:
        for station in stations:
            self.free[station], self._follows[station] = False, True

    def _tie(self, station: int, master: int, formula: Operator) -> None:
        """Add a formula of the master station's unknowns to each node of `station`."""
        nodes = self._nodes[station].repeat(formula.index.shape[1])
        self._ties.append((nodes, self._nodes[master, formula.index.ravel()], formula.weight.ravel()))

    def _follow(self, station: int, master: int, entry: int, shape: Floats) -> None:
        """The nodes of `station` move by `shape` with one motion of a plate."""
        self.free[master, entry] = True
        self._ties.append((self._nodes[station], self._nodes[master, entry : entry + 1].repeat(len(shape)), shape))

    def _edge(self, end: End, edge: Edge, freedom: Freedom, strake: Strake, radius: float) -> None:
        if edge == "free":
            return
        cosine, sine, warps = strake.cosine, strake.taper * strake.cosine, edge.startswith("BC2")
        if edge != "symmetry":
            self._fix(end.w, end.u + 1)
        if not edge.endswith("f"):
            self._fix(end.slope)
        if not warps:
            self._fix(end.u)
            self.plates.append(end.u)
        elif sine:
            self._tie(end.w, end.u, self._circle.value.scaled(-strake.taper))
        for entry, waves, shape in self._circle.plate_motions:
            if warps:
                # End loads balance each other, so one node holds the slide without a reaction.
                self.free[end.u, entry] &= bool(freedom.slides or waves)
            elif freedom.tilts if waves else freedom.slides:
                self._follow(end.u, end.u, entry, cosine * shape)
                if sine:
                    self._follow(end.w, end.u, entry, -sine * shape)
                if waves and edge == "BC1r":
                    self._follow(end.slope, end.u, entry, -shape / radius)
        if edge == "symmetry" or not (freedom.sways or freedom.twists or freedom.turns_far):
            return
        self.plates.append(end.w)
        for entry, needed, radial, around in self._circle.in_plane:
            if getattr(freedom, needed):
                self._follow(end.w, end.w, entry, radial / cosine if warps else radial * cosine)
                self._follow(end.u + 1, end.w, entry, around * self._circle.has_v)
                if sine and not warps:
                    self._follow(end.u, end.w, entry, sine * radial)

    def _pin(self, end: End) -> None:
        for of_v, entry, other, weight in self._circle.pins:
            station = end.u + 1 if of_v else end.w
            if weight:
                self._follow(station, station, other, weight * (self._nodes[0] == entry))
            self.free[station, entry], self._follows[station, entry] = False, True

    def _joint(self, lower: End, upper: End, below: Strake, above: Strake | None, radius: float) -> None:
        """The strake `above`, if it is another, stands on a rigid arm along the normal of the lower one."""
        same, offset, hinged = self._circle.value, above.offset if above else 0.0, bool(above and above.hinged)
        kink = math.atan(above.taper) - math.atan(below.taper) if above else 0.0
        self._fix(upper.u, upper.u + 1, upper.w)
        self._tie(upper.w, lower.w, same.scaled(math.cos(kink)))
        self._tie(upper.u, lower.u, same.scaled(math.cos(kink)))
        if kink:
            self._tie(upper.w, lower.u, same.scaled(-math.sin(kink)))
            self._tie(upper.u, lower.w, same.scaled(math.sin(kink)))
        self._tie(upper.u + 1, lower.u + 1, same.scaled(1 + offset / radius))
        if not hinged:
            self._fix(upper.slope)
            self._tie(upper.slope, lower.slope, same)
        if offset:
            # A hinge lies halfway along the arm, and each half turns with its own strake.
            self._tie(upper.u, lower.slope, same.scaled(-offset / 2))
            self._tie(upper.u, upper.slope if hinged else lower.slope, same.scaled(-offset / 2))
            self._tie(upper.u + 1, lower.w, self._circle.slope_at_v().scaled(-offset / radius * self._circle.has_v))

    def numbered(self) -> tuple[Ties, Integers]:
        """The ties, and the node that holds each unknown."""
        circle, is_v, (stations, width) = self._circle, self._is_v, self.free.shape
        # v shares the rank of its u, entry by entry, which keeps the profile low.
        ranks = np.arange(stations) - is_v
        along, around = (2, 2 * stations) if circle.uncoupled else (2 * width, 2)
        keys = np.add.outer(along * ranks + is_v, around * circle.order.astype(int))
        holders = self._nodes[self.free][keys[self.free].argsort(kind="stable")]
        unknown_of = np.full(self.free.size, -1, dtype=np.int32)
        unknown_of[holders] = np.arange(len(holders))

        plain = self._nodes[self.free > self._follows]
        nodes, masters, weights = map(
            np.concatenate, zip((plain, plain, np.ones(len(plain))), *self._ties, strict=True)
        )
        unknowns = unknown_of[masters]
        (kept,) = ((unknowns >= 0) * weights).nonzero()
        kept = kept[nodes[kept].argsort(kind="stable")]
        start = np.bincount(nodes[kept] + 1, minlength=self.free.size + 1).cumsum(dtype=np.int32)
        return Ties(start, unknowns[kept], weights[kept], width, len(holders)), holders
