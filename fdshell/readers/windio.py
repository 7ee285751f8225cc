"""The tower or the monopile of a windIO turbine file, of version 1 or 2. Its units are m, Pa and kg."""

import math
from contextlib import suppress
from functools import reduce
from itertools import pairwise
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
import yaml

from fdshell.errors import InputError
from fdshell.readers.record import note_reading
from fdshell.readers.stations import Profile, Stations
from fdshell.readers.text import decode, read_bytes

_GRAVITY = 9.80665
_ELASTIC = {"youngs_modulus": ("E", 1e6), "poisson_ratio": ("nu", 1.0), "yield_stress": ("Xy", 1e6)}
# Keys that are used, that follow from those, or that have no bearing on strength.
_ACCOUNTED_FOR = {
    *("name", "reference_axis", "outer_diameter", "layers", "outfitting_factor", "transition_piece_cost"),
    *("elastic_properties", "elastic_properties_mb"),
}
_HUB_ABOVE_TOP = (  # in version 1, and in version 2
    ("components", "nacelle", "drivetrain", "distance_tt_hub"),
    ("components", "drivetrain", "outer_shape", "distance_tt_hub"),
)
_LEFT_OUT = {
    "tower": "The weight of rotor and nacelle is not included: it belongs in the loads on the top.",
    "monopile": "Soil, water and the tower above are left out. The pile is clamped at its lowest point, with no soil "
    "round it: give --base the level at which you take it as fixed.",
}


class _Loader(yaml.SafeLoader):
    def compose_node(self, parent: Any, index: Any) -> Any:
        """YAML lets an anchor be defined again, which PyYAML refuses."""
        if not self.check_event(yaml.AliasEvent):
            self.anchors.pop(self.peek_event().anchor, None)
        return super().compose_node(parent, index)


class _Elsewhere:
    """What a tag such as !include stands for. Other files are not opened."""


_Loader.add_multi_constructor("!", lambda *_: _Elsewhere())


class _Node:
    """A part of the document that knows its own name, for messages."""

    def __init__(self, value: Any, where: str = "") -> None:
        if isinstance(value, _Elsewhere):
            raise InputError(f"{where} is in another file. Paste its text in place of the !include.")
        self.value, self.where = value, where

    def names(self) -> list[Any]:
        return list(self.value) if isinstance(self.value, dict) else []

    def __getitem__(self, name: str) -> "_Node":
        where = f"{self.where}.{name}".lstrip(".")
        if name not in self.names():
            raise InputError(f"{where} is missing. Give a windIO turbine file that has it.")
        return _Node(self.value[name], where)

    def items(self) -> list["_Node"]:
        if not isinstance(self.value, list) or not self.value:
            raise InputError(f"{self.where} must be a list that is not empty.")
        return [_Node(item, f"{self.where}.{number}") for number, item in enumerate(self.value, 1)]

    def number(self) -> float:
        try:
            number = float(self.value)  # PyYAML takes 2e11 for text.
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not abs(number) < 1e30:
            raise InputError(f"{self.where} must be one number.")
        return number

    def text(self) -> str:
        return str(self.value) if isinstance(self.value, str | int | float) else ""

    def distribution(self) -> tuple[list[float], list[float]]:
        """The grid, and the values in mm."""
        grid, values = ([item.number() for item in self[name].items()] for name in ("grid", "values"))
        if len(grid) != len(values) or any(upper < lower for lower, upper in pairwise(grid)):
            raise InputError(f"{self.where} needs a rising grid, with one value for each of its points.")
        return grid, [1e3 * value for value in values]


def read_windio(path: Path, part: str) -> Stations:
    data = read_bytes(path)
    document = _document(decode(data, path))
    component = document["components"][part]
    first_version = "outer_shape_bem" in component.names()
    shape = component["outer_shape_bem" if first_version else "outer_shape"]
    structure = component["internal_structure_2d_fem" if first_version else "structure"]
    axis = (shape if "reference_axis" in shape.names() else component)["reference_axis"]
    material, layers, notes = _wall(structure["layers"].items(), document["materials"].items())

    grid, levels = axis["z"].distribution()
    if levels[0] == levels[-1] or any(upper < lower for lower, upper in pairwise(levels)):
        raise InputError(f"{axis.where}.z must rise from the base to the top.")

    def profile(node: _Node) -> Profile:
        own, values = node.distribution()
        if own[0] > grid[0] + 1e-6 or own[-1] < grid[-1] - 1e-6:
            raise InputError(f"{node.where}.grid covers only a part of the {part}. Give values from 0 to 1.")
        return Profile(np.interp(own, grid, levels).tolist(), values)

    thickness, *more = (profile(layer["thickness"]) for layer in layers)
    if more:
        if any(other.heights != thickness.heights for other in more):
            raise InputError(f"{structure.where}.layers of one material have different grids. Join them into one.")
        thickness = thickness._replace(values=np.sum([each.values for each in (thickness, *more)], axis=0).tolist())
        notes.append(f"The {len(layers)} layers of {material['name'].text()} are joined into one solid wall.")
    for name in (name for name in "xy" if name in axis.names()):
        if (lean := np.ptp(axis[name].distribution()[1])) > 1:
            notes.append(f"The axis moves by {lean:.0f} mm in {name}. It is taken as straight and upright.")

    keys = {key: material[name].number() / size for key, (name, size) in _ELASTIC.items() if name in material.names()}
    weight = material["rho"].number() * _GRAVITY / 1e3 if "rho" in material.names() else None
    if weight and "outfitting_factor" in structure.names():
        weight *= (outfitting := structure["outfitting_factor"].number())
        notes.append(f"The wall's weight includes the outfitting factor, {outfitting:g}.")
    notes += _unused(document, part, component, shape, structure)
    title = f"{document['name'].text() if 'name' in document.names() else path.stem}: {part}"
    top = _top_under_hub(document) if part == "tower" else None
    implied = top - levels[0] if top and top > levels[0] else None
    note_reading(path, data, f"the {part}, with heights, outer diameters and thicknesses in m, and its steel in Pa.")
    return Stations(title, profile(shape["outer_diameter"]), thickness, keys, weight, notes, implied_length=implied)


def _top_under_hub(document: _Node) -> float | None:
    """The level in mm at which the hub height puts the tower's top, if the file tells."""
    for way in _HUB_ABOVE_TOP:
        with suppress(InputError):
            return 1e3 * (
                document["assembly"]["hub_height"].number() - reduce(_Node.__getitem__, way, document).number()
            )
    return None


def _document(text: str) -> _Node:
    try:
        return _Node(yaml.load(text, _Loader))
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None) or type(error).__name__
        raise InputError(f"not valid YAML{f', at line {mark.line + 1}' if mark else ''}: {problem}.") from None


def _wall(layers: list[_Node], materials: list[_Node]) -> tuple[_Node, list[_Node], list[str]]:
    """The material of the stiffest layer, all layers of that material, and a note on each of the others."""
    named = {material["name"].text(): material for material in materials}

    def material_of(layer: _Node) -> _Node:
        if (name := layer["material"].text()) not in named:
            raise InputError(f'{layer.where}.material = "{name}" is not among the materials. Add it there.')
        return named[name]

    def stiffness(layer: _Node) -> float:
        modulus = material_of(layer)["E"]
        first = modulus.items()[0] if isinstance(modulus.value, list) else modulus
        return first.number() * fmean(layer["thickness"].distribution()[1])

    material = material_of(max(layers, key=stiffness))
    if isinstance(material["E"].value, list):
        raise InputError(f'the wall\'s material, "{material["name"].text()}", is orthotropic. fdshell needs a metal.')
    others = [layer for layer in layers if material_of(layer) is not material]
    notes = [f"The layer of {layer['material'].text()} is left out, and so is its weight." for layer in others]
    return material, [layer for layer in layers if layer not in others], notes


def _unused(document: _Node, part: str, component: _Node, *inner: _Node) -> list[str]:
    known = _ACCOUNTED_FOR | {node.where.rpartition(".")[2] for node in inner}
    names = [
        str(name) for node in (component, *inner) for name in node.names() if name not in known and node.value[name]
    ]
    notes = [_LEFT_OUT[part], "Wind and waves on the wall are left out."]
    notes += [f"These keys of the {part} are not used: {', '.join(names)}."] * bool(names)
    if part == "tower" and "monopile" in document["components"].names():
        notes.append("The monopile is left out, and the tower's base is clamped. --part monopile imports that.")
    elif part == "tower" and {"floating_platform", "jacket"} & set(document["components"].names()):
        notes.append("The platform or jacket is left out, and the tower's base is clamped.")
    return notes
