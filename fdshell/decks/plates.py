"""Rigid end plates, planes of symmetry and the freedom that drives the load, as linear constraints.

A plate's freedoms are all in mm. Its shift, and the travel of a rim from tilting about either diameter, are positive
toward the other end. It may also sway and twist. The driver is the sum of those that the loads work on, weighted as
force : moment/radius : shear : torque/radius. By virtual work, prescribing it loads the plates in that ratio and
leaves every other motion of theirs free of load.

A finite turn is still linear in the position on the plate. So such a plate may also stretch and skew in its plane,
and one very stiff tetrahedron, which moves with it, keeps it rigid. Its apex is the top of the post.
"""

import math
from dataclasses import dataclass, field

from fdshell.decks.mesh import Mesh
from fdshell.decks.model import Loads, Model

# A node, its direction and a coefficient. The first term of an equation is the one that the solver eliminates.
Term = tuple[int, int, float]


@dataclass
class Supports:
    """`extra` places the nodes that are not in the mesh. Each has one freedom, in direction 1, but the `corners` of
    the tetrahedra. `works` lists the displacement that each of `rim_loads` works on."""

    first_extra: int
    extra: dict[str, tuple[float, float, float]] = field(default_factory=dict)
    equations: list[list[Term]] = field(default_factory=list)
    fixed: list[tuple[int, int]] = field(default_factory=list)
    corners: list[list[str]] = field(default_factory=list)
    works: list[list[Term]] = field(default_factory=list)

    def node(self, name: str, at: tuple[float, float, float] = (0.0, 0.0, 0.0)) -> int:
        self.extra.setdefault(name, at)
        return self.first_extra + list(self.extra).index(name)

    def tie(self, terms: list[Term], to: list[Term], factor: float = 1.0) -> None:
        """Set the sum of `terms` to `factor` times that of `to`."""
        terms = [term for term in terms if term[2]] + _scaled(to, -factor)
        if terms[1:]:
            self.equations.append(terms)
        else:
            self.fixed.append(terms[0][:2])

    def loaded(self, model: Model, loads: Loads) -> list[Term]:
        """The forces of these end loads on the freedoms, for the whole cylinder."""
        return [
            t for terms, load in zip(self.works, rim_loads(model, loads), strict=True) for t in _scaled(terms, load)
        ]


def rim_loads(model: Model, loads: Loads) -> tuple[float, ...]:
    across = loads.moment_across / model.radius, loads.shear_across
    return loads.force, loads.moment / model.radius, loads.shear, loads.torque / model.radius, *across


def driver_force(model: Model) -> float:
    """The whole cylinder's force on the driver at a load factor of one."""
    return math.hypot(*rim_loads(model, model.growing))


def elastic_travel(model: Model) -> float:
    """The driver's travel over the whole length at a load factor of one, by beam theory."""
    return model.elastic_work / driver_force(model)


def sliding_end(model: Model) -> str:
    return "BOTTOM" if model.mirror else "TOP"


def build_supports(model: Model, mesh: Mesh) -> Supports:
    supports = Supports(len(mesh.numbers) + 1)
    plates = [_Plate(model, mesh, supports, end) for end in ("BOTTOM", "TOP")[: 2 - model.mirror]]
    for plate in plates:
        for turn in range(len(mesh.angles)):
            plate.tie_line(turn)
        plate.tie_ribs()
        if "STRETCH" in plate.freedoms:
            plate.keep_rigid()
    for (_, up, turn), node in mesh.numbers.items():
        if model.mirror and up == mesh.top:
            supports.fixed.append((node, plates[0].axis))
        if _on_plane(model, mesh, turn):
            supports.fixed.append((node, 2))
    if model.around != "axisymmetric" and all(plate.edge == "symmetry" for plate in plates):
        # Nothing else holds the wall sideways, and these take no load.
        front, back = (mesh.numbers[0, 0, turn] for turn in (0, len(mesh.angles) // 4 * 2))
        supports.fixed += [(front, 1), *[(front, 2), (back, 2)] * (model.around == "whole")]

    last = plates[-1]
    force, shear, across = last.terms(SHIFT=1), last.terms(SWAY=1), last.terms(SIDE_SWAY=1)
    if model.arm and supports.corners:
        post = supports.node("TOP_POST")
        force, shear, across = [(post, 3, -1.0)], [(post, 1, 1.0)], [(post, 2, 1.0)]
    supports.works = [force, [term for plate in plates for term in plate.terms(TILT=1)], shear, last.terms(TWIST=1)]
    supports.works += [[term for plate in plates for term in plate.terms(SIDE_TILT=1)], across]
    if scale := driver_force(model):
        terms = sorted(_scaled(supports.loaded(model, model.growing), 1 / scale), key=lambda term: -abs(term[2]))
        if model.holds_loads and not model.load_controlled:
            # Free while the held loads are applied and then locked, so that the driver's travel starts from there.
            terms.append((supports.node("SLACK"), 1, -1.0))
        supports.equations.append([*terms, (supports.node("DRIVER"), 1, -1.0)])
    return supports


def _scaled(terms: list[Term], factor: float) -> list[Term]:
    return [(node, direction, factor * each) for node, direction, each in terms if abs(factor * each) > 1e-12]


def _on_plane(model: Model, mesh: Mesh, turn: int) -> bool:
    return model.around == "half" and turn in (0, len(mesh.angles) - 1)


def _freedoms(model: Model, end: str, edge: str) -> set[str]:
    names = {"SHIFT"} if end == sliding_end(model) else set()
    if model.around == "axisymmetric" or edge == "symmetry" or (end == "BOTTOM" and model.support != "simple"):
        return names
    if model.support != "guided":
        names |= {"TILT", "SIDE_TILT"}
    if model.support != "simple":
        names |= {"SWAY", "SIDE_SWAY", "TWIST"}
    if model.twisted and end == "TOP":
        names.add("TWIST")
    if model.finite_plates:
        names |= {"STRETCH", "SIDE_STRETCH", "SKEW"}
    return names if model.around == "whole" else names - {"SIDE_TILT", "SIDE_SWAY", "SIDE_STRETCH", "TWIST", "SKEW"}


class _Plate:
    """One end. A plane of symmetry is a plate that holds the wall only along the axis."""

    def __init__(self, model: Model, mesh: Mesh, supports: Supports, end: str) -> None:
        self.model, self.mesh, self.supports, self.end = model, mesh, supports, end
        self.up, self.inward, self.edge = (
            (0, 1.0, model.edges[0]) if end == "BOTTOM" else (mesh.top, -1.0, model.edges[1])
        )
        self.axis = 2 if model.around == "axisymmetric" else 3
        self.freedoms = _freedoms(model, end, self.edge)

    def terms(self, **weights: float) -> list[Term]:
        names = [name for name in weights if name in self.freedoms]
        return [(self.supports.node(f"{self.end}_{name}"), 1, float(weights[name])) for name in names]

    def motion(self, radius: float, angle: float) -> list[list[Term]]:
        """Of a point of the plate, along X, along Y and along the axis."""
        x, y = (radius / self.model.radius * part for part in (math.cos(angle), math.sin(angle)))
        return [
            self.terms(SWAY=1, STRETCH=x, SKEW=y, TWIST=-y),
            self.terms(SIDE_SWAY=1, SIDE_STRETCH=y, SKEW=x, TWIST=x),
            _scaled(self.terms(SHIFT=1, TILT=x, SIDE_TILT=y), self.inward),
        ]

    def keep_rigid(self) -> None:
        model, supports, size = self.model, self.supports, self.model.radius
        (x, y), z = self.mesh.centres[self.mesh.numbers[0, self.up, 0] - 1], self.mesh.heights[self.up]
        names = [f"{self.end}_{name}" for name in ("CENTRE", "FRONT", "SIDE", "POST")]
        for name, (radius, angle) in zip(names, ((0.0, 0.0), (size, 0.0), (size, math.pi / 2)), strict=False):
            node = supports.node(name, (x + radius * math.cos(angle), y + radius * round(math.sin(angle)), z))
            for direction, terms in enumerate(self.motion(radius, angle), 1):
                supports.tie([(node, direction, 1.0)], terms)
        post = supports.node(names[-1], (x, y, z + (model.arm or size)))
        supports.fixed += [(post, 2)] * (model.around == "half")
        supports.corners.append(names)

    def tie_ribs(self) -> None:
        """The end of a rib is fixed to the plate."""
        mesh = self.mesh
        for (out, up, turn), node in mesh.numbers.items():
            if up == self.up and not 0 <= out <= 2 * mesh.through:
                motion = self.motion(mesh.radii[node - 1], mesh.node_angles[node - 1])
                sideways = () if self.edge == "symmetry" else (1,) if _on_plane(self.model, mesh, turn) else (1, 2)
                for direction in (*sideways, 3):
                    self.supports.tie([(node, direction, 1.0)], motion[direction - 1])

    def tie_line(self, turn: int) -> None:
        """Tie one line of nodes through the wall to the plate, and leave the wall free to thicken."""
        mesh, supports, axis = self.mesh, self.supports, self.axis
        line = mesh.across(self.up, turn)
        nodes = list(line.values())
        inner, outer = nodes[0], nodes[-1]
        angle = mesh.node_angles[[inner - 1, outer - 1]].mean()
        middle = self.motion((mesh.radii[inner - 1] + mesh.radii[outer - 1]) / 2, angle)
        if self.edge == "BC1f":
            # The line stays straight and turns about its middle, which follows the plate.
            for out, node in list(line.items())[:-1]:
                lever = out / mesh.through - 1
                supports.tie([(node, axis, 1.0), (outer, axis, -lever)], middle[2], 1 - lever)
        else:
            for node in nodes:
                supports.tie([(node, axis, 1.0)], self.motion(mesh.radii[node - 1], mesh.node_angles[node - 1])[2])
        if self.edge == "symmetry":
            return

        # The mean sideways motion is the plate's: Simpson's rule where the line has midside nodes, else trapezoids.
        weights = [1.0 if out in (0, 2 * mesh.through) else 4.0 if out % 2 else 2.0 for out in line]
        for direction in (1,) if axis == 2 or _on_plane(self.model, mesh, turn) else (1, 2):
            terms = [(node, direction, weight) for node, weight in zip(nodes, weights, strict=True)]
            supports.tie(terms, middle[direction - 1], sum(weights))
