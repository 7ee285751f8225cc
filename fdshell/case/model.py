"""The Case: one frozen model behind the file, the flags and the API."""

import copy
import hashlib
import json
import math
import warnings
from collections.abc import Mapping
from typing import Any

from pydantic import PrivateAttr

from fdshell.case.consistency import check_consistency
from fdshell.case.fittings import Rib, resolve_opening, resolve_rib, whole_length_bars
from fdshell.case.flaws import resolve_imperfection, resolve_weld
from fdshell.case.keys import MissingKey, Raw, numbered
from fdshell.case.kinds import Text
from fdshell.case.loads import (
    ACTIONS,
    DesignLoad,
    EndLoads,
    History,
    resolve_action,
    resolve_held_load,
    resolve_history,
    resolve_load,
)
from fdshell.case.parts import Parts, arm_of, end_loads_of, held_end_loads
from fdshell.case.pier import PierYield, pier_yield
from fdshell.case.raw import changed, completed_from_sweep, tidied
from fdshell.case.settings import Analysis, resolve_grid
from fdshell.case.slips import Suspect, UnitSlip, doubted, judge, judge_at_face_value, suspects
from fdshell.case.wall import Strake, reference_radius, reference_strake, resolve_ring, resolve_wall
from fdshell.errors import InputError, InputWarning
from fdshell.notices import warn_caller
from fdshell.readers.record import Record, recording


class Case(Parts):
    """A cylinder, its flaws and its loads. Takes the tables of a case file as dicts.

    Attributes read as numbers in mm, N, MPa and degrees. Bad input raises InputError.

    >>> case = Case(cylinder={"radius": "0.5 m", "thickness": 10, "length": 1000}, material={"yield_stress": 235})
    >>> case.replace({"radius_over_thickness": 100}).cylinder.thickness
    5.0
    """

    _raw: Raw = PrivateAttr()
    _record: Record = PrivateAttr()

    def __init__(self, /, **tables: Any) -> None:
        with recording() as record:
            self._build(tables)
        self._record = record

    def _build(self, tables: Raw, parent: "Case | None" = None) -> None:
        raw = tidied(tables)
        try:
            fields = _resolve(raw)
        except MissingKey:
            if not raw.get("sweep"):
                raise
            raw = completed_from_sweep(raw)
            fields = _resolve(raw)
        super().__init__(**fields)
        self._raw = raw
        check_consistency(self, raw)
        if doubts := judge(self, self._suspects()):
            known = {suspect.kind for suspect in parent._suspects()} if parent else set()
            for doubt in doubts:
                if doubt.kind not in known:
                    warn_caller(InputWarning(str(doubt)))

    def _suspects(self) -> list[Suspect]:
        return suspects(self, self._raw, min(self.classical_force, self.plastic_force or math.inf))

    def replace(self, changes: Mapping[str, Any]) -> "Case":
        """A new case with dotted keys changed, and all that depends on them worked out again.

        Repeated tables count from 1, as in "strake.2.thickness". None removes a key or a table.
        """
        case = Case.__new__(Case)
        with recording() as record:
            case._build(changed(self._raw, changes), parent=self)
        case._record = self._record + record
        return case

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> "Case":
        """Pydantic's own update would skip every check, and leave what depends on the change as it was."""
        return self.replace(update or {})

    def to_dict(self) -> dict[str, Any]:
        """The case as given, JSON-safe and with its files embedded: `Case(**case.to_dict()) == case`."""
        return copy.deepcopy(self._raw)

    def fingerprint(self) -> str:
        """A hash of all that affects the strength: not the title, sweep or design loads, nor the units chosen."""
        absent = {name for name in ("ribs", "openings") if not getattr(self, name)}  # Earlier hashes had neither.
        data = json.dumps(self.model_dump(exclude={"title", "sweep", "design_loads", *absent}, exclude_none=True))
        rounded = json.loads(data, parse_float=lambda text: f"{float(text) + 0.0:.12g}")
        return hashlib.sha256(json.dumps(rounded, sort_keys=True).encode()).hexdigest()[:32]

    def __hash__(self) -> int:
        return hash(self.fingerprint())

    def __repr_args__(self) -> Any:
        return self._raw.items()

    @property
    def reference_strake(self) -> Strake:
        """The strake with the least thickness times yield stress, or the thinnest if elastic."""
        return reference_strake(self.strakes)

    @property
    def plastic_force(self) -> float | None:
        """Np = 2 pi R t fy, and that of the ribs which run the whole length. It ignores openings. None if elastic."""
        return _plastic_force(self.strakes, self.ribs)

    @property
    def plastic_moment(self) -> float | None:
        """Mp = 4 R^2 t fy, and that of the same ribs under a moment that compresses angle 0. None if elastic."""
        force, radius = _plastic_force(self.strakes), reference_radius(self.strakes)
        if force is None:
            return None
        bars = [
            (force * area / _area(self.strakes), (radius + offset) * math.cos(math.radians(angle)))
            for area, offset, angle in whole_length_bars(self.ribs, self.strakes)
        ]

        def about(turn: float) -> float:
            """With the neutral axis at R sin(turn). The true one gives the least."""
            wall = force * 2 * radius / math.pi * (math.cos(turn) + turn * math.sin(turn))
            return wall + sum(own * abs(lever - radius * math.sin(turn)) for own, lever in bars)

        return min(about(step * math.pi / 400) for step in range(-200, 201)) if bars else about(0.0)

    @property
    def classical_stress(self) -> float:
        """E t/(R sqrt(3 (1 - nu^2)))."""
        return _classical_stress(self.strakes)

    @property
    def classical_force(self) -> float:
        return _area(self.strakes) * self.classical_stress

    @property
    def classical_moment(self) -> float:
        return self.classical_force * reference_radius(self.strakes) / 2

    @property
    def slenderness(self) -> float | None:
        """The parameter Rt = sqrt(3 (1 - nu^2)) (fy/E) (R/t), or None if elastic."""
        force = _plastic_force(self.strakes)
        return None if force is None else force / self.classical_force

    @property
    def yield_shear(self) -> float | None:
        """A pier's Hy = (My/h)(1 - P/Py) under its held force. None if it is elastic, or its top cannot sway."""
        return found.shear if (found := self._pier_yield()) else None

    @property
    def yield_sway(self) -> float | None:
        """The sway that Hy causes by bending: Hy h^3/(3 E I) for a uniform cantilever."""
        return found.sway if (found := self._pier_yield()) else None

    def _pier_yield(self) -> PierYield | None:
        return pier_yield(self.cylinder, self.strakes, self.ribs, held_end_loads(self).force, arm_of(self))

    @property
    def reference_loads(self) -> tuple[float, float]:
        """The end force in N and the moment in N mm at a load factor of 1."""
        if self.load is None:
            return 0.0, 0.0
        if self.load.axial is None or self.load.bending is None:
            return self.load.force or 0.0, self.load.moment or 0.0
        return (
            self.load.axial * (self.plastic_force or self.classical_force),
            self.load.bending * (self.plastic_moment or self.classical_moment),
        )


def growing_end_loads(case: Case) -> EndLoads:
    """At a load factor of 1. A history's is Np or Mp, or the shear that gives Mp at the base; Ncl or Mcl if elastic."""
    if not case.history:
        return EndLoads(*case.reference_loads, *end_loads_of(case.load)[2:])
    moment = case.plastic_moment or case.classical_moment
    if case.history.sway:
        return EndLoads(shear=moment / (case.cylinder.length + case.history.arm))
    return EndLoads(moment=moment) if case.history.rotation else EndLoads(case.plastic_force or case.classical_force)


def record_of(case: Case) -> Record:
    """The files that went into the case, and the doubts about how they were read."""
    return case._record


def with_record(case: Case, record: Record) -> Case:
    """The same case, which also remembers these readings."""
    noted = copy.copy(case)
    noted._record = case._record + record
    return noted


def require_case(case: object) -> None:
    """Explain the commonest slip in Python: passing a file's name, or its tables, for a case."""
    if not isinstance(case, Case):
        raise InputError(
            f"the case must be a fdshell.Case, not a {type(case).__name__}. "
            'Make one with fdshell.load("pier.toml"), or with fdshell.Case(**tables).'
        )


def require_true_loads(case: Case, each_load: bool = False) -> None:
    """For a utilisation, where the size of the growing loads counts as well as their proportions."""
    judge_at_face_value(case, case._suspects(), each_load)


def doubted_units(case: Case) -> list[str]:
    """A sentence for each number without a unit that may be a slip, a unit load included."""
    return [str(suspect) for suspect in doubted(case._suspects())]


def doubts_of(case: Case) -> tuple[str, ...]:
    """All that is in doubt about the case's files and numbers, for its report."""
    return tuple(dict.fromkeys([*case._record.doubts, *map(str, judge(case, case._suspects()))]))


def stored_case(tables: Raw) -> Case:
    """The case of a saved result. It was solved with its numbers as they stand, so none is refused as a unit slip."""
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            return Case(**tables)
    except UnitSlip as slip:
        return stored_case(changed(tables, slip.literal))


def _area(strakes: tuple[Strake, ...]) -> float:
    return 2 * math.pi * reference_radius(strakes) * reference_strake(strakes).thickness


def _plastic_force(strakes: tuple[Strake, ...], ribs: tuple[Rib, ...] = ()) -> float | None:
    material = reference_strake(strakes).material
    area = _area(strakes) + sum(bar[0] for bar in whole_length_bars(ribs, strakes))
    return None if material.model == "elastic" or not material.yield_stress else area * material.yield_stress


def _classical_stress(strakes: tuple[Strake, ...]) -> float:
    strake = reference_strake(strakes)
    root = math.sqrt(3 * (1 - strake.material.poisson_ratio**2))
    return strake.material.youngs_modulus * strake.thickness / (reference_radius(strakes) * root)


def _resolve(raw: Raw) -> dict[str, Any]:
    cylinder, material, strakes = resolve_wall(raw)
    actions = {name: resolve_action(name, raw[name], cylinder) for name in ACTIONS if name in raw}
    ribs = tuple(resolve_rib(table, where, cylinder) for where, table in numbered(raw, "rib"))
    plastic_force = _plastic_force(strakes, ribs)
    reference_force = plastic_force or _area(strakes) * _classical_stress(strakes)
    held_load = resolve_held_load(raw["held_load"], reference_force) if "held_load" in raw else None

    def yield_sway(history: History) -> float | None:
        found = pier_yield(cylinder, strakes, ribs, history.force + end_loads_of(held_load).force, history.arm)
        return found.sway if found else None

    return {
        "title": Text().read(raw.get("title", ""), "title", {}),
        "cylinder": cylinder,
        "material": material,
        "strakes": strakes,
        "rings": [resolve_ring(table, where, cylinder) for where, table in numbered(raw, "ring")],
        "ribs": ribs,
        "openings": [resolve_opening(table, where, cylinder, strakes) for where, table in numbered(raw, "opening")],
        "imperfections": [
            resolve_imperfection(t, where, cylinder, strakes) for where, t in numbered(raw, "imperfection")
        ],
        "welds": [resolve_weld(table, where) for where, table in numbered(raw, "weld")],
        "load": resolve_load(raw, actions),
        "held_load": held_load,
        **actions,
        "history": resolve_history(raw, cylinder, plastic_force, yield_sway) if "history" in raw else None,
        "design_loads": [DesignLoad.read(table, where) for where, table in numbered(raw, "design_load")],
        "analysis": Analysis.read(raw.get("analysis", {}), "analysis"),
        "grid": resolve_grid(raw.get("grid", {})),
        "sweep": copy.deepcopy(raw.get("sweep", {})),
    }
