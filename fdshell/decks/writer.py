"""The text of a deck. CalculiX and Abaqus share the keywords, and differ in how they print and store results."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from itertools import chain

from fdshell.decks.fitted_mesh import build_fitted_mesh
from fdshell.decks.mesh import Mesh, build_mesh
from fdshell.decks.model import DENSITY, Density, Model, Stage, Steel
from fdshell.decks.plates import Supports, build_supports, driver_force, elastic_travel
from fdshell.decks.steps import write_steps
from fdshell.decks.syntax import END_LOADS, Program, row, rows
from fdshell.version import __version__

_RIGID = 1000  # times the modulus of the wall


def write_deck(model: Model, density: Density, stages: Sequence[Stage], program: Program, settle: bool = True) -> str:
    """The deck as text. Without `settle`, the weld stress rises during the first stage, not before it."""
    mesh = (build_fitted_mesh if model.ribs or model.openings else build_mesh)(model, density)
    supports = build_supports(model, mesh)
    lines = [*_header(model, program), *_geometry(model, mesh, supports), *_load_cell(model, mesh, supports)]
    lines += [*_materials(model, mesh), *_rigid_plates(model, mesh, supports), *_constraints(supports)]
    lines += _initial_temperatures(model, supports)
    lines += write_steps(model, mesh, supports, stages, program, settle)
    return "\n".join(lines) + "\n"


def _header(model: Model, program: Program) -> Iterator[str]:
    title = "".join(letter if " " <= letter <= "~" else "?" for letter in " ".join(model.title.split()))
    yield f"** Written by fdshell {__version__}. Units are mm, N and MPa."
    yield from (f"** Title: {line}" for line in textwrap.wrap(title, 100))
    yield f"** Model: {model.around} section, {'lower half of the' if model.mirror else 'whole'} length."
    if model.around != "axisymmetric":
        yield f"** The axis is Z. X points to the case's angle of {math.degrees(model.plane):g} degrees."
    if model.flawed:
        yield "** The shape includes the tiny flaw that governs in fdshell. analysis.flaw = 0 leaves it out."
    if model.load_controlled:
        yield "** The strength is at the last increment that converges. Its load factor is the total time less:"
        yield f"** time_before_loading = {float(bool(model.seams or model.holds_loads))}"
    else:
        yield "** The strength is at the peak of the reaction RF1 of node set JACK."
        # CalculiX solves an axisymmetric model as a wedge of 2 degrees, and prints the jack's force on that.
        share = 1 / 180 if (program, model.around) == ("calculix", "axisymmetric") else model.share
        yield f"** load_factor_per_reaction = {1 / (share * driver_force(model)):.12g}"
    yield f"** travel_per_displacement = {2 if model.mirror else 1}"
    for name, load in zip(END_LOADS, ("force", "moment", "shear", "torque"), strict=True):
        yield f"** {name}_per_load_factor = {getattr(model.growing, load):.12g}"
        yield f"** {name}_held = {getattr(model.held, load):.12g}"
    if any(each.moment_across or each.shear_across for each in (model.growing, model.held)):
        yield "** That moment and that shear are the parts which compress X. The deck also has those which compress Y."
    if model.growing.along:
        yield "** Those loads act on the top. Nodal forces along the wall give the section forces beneath it."
    yield from ("*HEADING", "Cylinder exported by fdshell")


def _geometry(model: Model, mesh: Mesh, supports: Supports) -> Iterator[str]:
    flat = model.around == "axisymmetric"
    yield "*NODE, NSET=WALL"
    places = zip(mesh.radii, mesh.node_heights, mesh.node_angles, mesh.centres, strict=True)
    for node, (radius, x, angle, centre) in enumerate(places, 1):
        across = (centre + [radius * math.cos(angle), radius * math.sin(angle)]).round(9)
        yield row(node, radius, x) if flat else row(node, *across, x)
    for name, place in supports.extra.items():
        yield from (f"*NODE, NSET={name}", row(supports.node(name), *place))
    for index, steel in enumerate(_steels(mesh), 1):
        yield f"*ELEMENT, TYPE={'CAX8R' if flat else 'C3D20R'}, ELSET=PART{index}"
        for number, element in enumerate(mesh.elements, 1):
            if element.steel == steel:
                yield ",\n".join(rows([number, *element.nodes], 16))


def _load_cell(model: Model, mesh: Mesh, supports: Supports) -> Iterator[str]:
    """A stiff spring between the driver and the node that is moved: CalculiX prints no reaction through an equation."""
    if not model.load_controlled:
        jack, stiffness = supports.first_extra + len(supports.extra), 1e4 * driver_force(model) / elastic_travel(model)
        yield from ("*NODE, NSET=JACK", row(jack, 1.0, 0.0, 0.0))
        yield from ("*ELEMENT, TYPE=SPRING2, ELSET=CELL", row(len(mesh.elements) + 1, supports.node("DRIVER"), jack))
        yield from ("*SPRING, ELSET=CELL", "1, 1", f"{stiffness:.6e}")
        yield from ("*BOUNDARY", row("DRIVER", 2, 3), row("JACK", 2, 3))


def _rigid_plates(model: Model, mesh: Mesh, supports: Supports) -> Iterator[str]:
    if supports.corners:
        yield "*ELEMENT, TYPE=C3D4, ELSET=PLATES"
        for number, names in enumerate(supports.corners, len(mesh.elements) + 2):
            yield row(number, *map(supports.node, names))
        yield from ("*MATERIAL, NAME=RIGID", "*ELASTIC", row(_RIGID * model.courses[0].steel.youngs_modulus, 0.0))
        yield "*SOLID SECTION, ELSET=PLATES, MATERIAL=RIGID"


def _steels(mesh: Mesh) -> list[Steel]:
    return list(dict.fromkeys(element.steel for element in mesh.elements))


def _materials(model: Model, mesh: Mesh) -> Iterator[str]:
    if model.seams:  # Abaqus takes an orthotropic expansion only in named axes
        yield from ("*ORIENTATION, NAME=AXES", "1., 0., 0., 0., 1., 0.")
    for index, steel in enumerate(_steels(mesh), 1):
        yield from (f"*MATERIAL, NAME=STEEL{index}", "*ELASTIC", row(steel.youngs_modulus, steel.poisson_ratio))
        yield from ("*DENSITY", row(DENSITY)) * model.weighs
        if steel.curve:
            yield "*PLASTIC, HARDENING=KINEMATIC" if steel.kinematic else "*PLASTIC"
            yield from (row(*point) for point in steel.curve)
        if model.seams:
            # The temperature is the weld's stress over the yield stress. Undoing the elastic strain of that axial
            # stress, Poisson's part included, leaves the stress in a wall that has not moved.
            strain = steel.yield_stress / steel.youngs_modulus
            yield "*EXPANSION, TYPE=ORTHO"
            yield row(steel.poisson_ratio * strain, steel.poisson_ratio * strain, -strain)
        axes = ", ORIENTATION=AXES" if model.seams else ""
        yield f"*SOLID SECTION, ELSET=PART{index}, MATERIAL=STEEL{index}{axes}"


def _constraints(supports: Supports) -> Iterator[str]:
    yield "*EQUATION"
    for terms in supports.equations:
        yield str(len(terms))
        yield from rows([value for term in terms for value in term], 12)
    yield "*BOUNDARY"
    yield from (row(node, direction, direction) for node, direction in supports.fixed)


def _initial_temperatures(model: Model, supports: Supports) -> Iterator[str]:
    """CalculiX 2.23 wants one at every node of an element, the spring's included."""
    if model.seams:
        yield "*INITIAL CONDITIONS, TYPE=TEMPERATURE"
        corners, cell = chain(*supports.corners), () if model.load_controlled else ("DRIVER", "JACK")
        yield from (f"{name}, 0." for name in ("WALL", *corners, *cell))
