"""Applies one rule to one cylinder: the scope that all rules share, the utilisation and the N-M curve."""

from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

from fdshell.rules.bays import STIFF_RING
from fdshell.rules.dnv_rp_c202 import is_column
from fdshell.rules.rule import Choices, Rule
from fdshell.rules.sections import Section
from fdshell.rules.tube import Loads, OutOfScope, Tube
from fdshell.rules.wall import Place, first_gap, least, resistance_to

_RINGS = ("rings", "unequal or uneven rings")
_STEEL_MODULI = (150e3, 240e3)  # from hot steel to the stiffest measured coupons
FIRST_ORDER = 0.1  # of Euler's load: up to it, EN 1993-1-1 lets a first-order analysis serve


@dataclass(frozen=True)
class Situation:
    """A cylinder with the loads on its top that grow and those that are held.

    `absolute` is false if the growing loads are only a ratio. `features` names what the case has beyond a plain wall
    with held edges under end loads, in words that follow "does not cover". With no `sections`, the tube is the one.
    """

    tube: Tube
    growing: Loads
    held: Loads = Loads()
    absolute: bool = False
    features: tuple[str, ...] = ()
    sections: tuple[Section, ...] = ()
    angle: float = 0.0  # of the case, in radians, from which the directions of the loads are measured


@dataclass(frozen=True)
class Verdict:
    """What one rule says of one case, in mm, N and MPa. docs/design-rules.md describes the fields."""

    name: str
    edition: str
    basis: str
    historical: bool
    in_scope: bool
    reason: str | None = None
    axial_force: float | None = None
    moment: float | None = None
    pressure: float | None = None
    load_factor: float | None = None
    utilisation: float | None = None
    safety_factor: float | None = None
    design_utilisation: float | None = None
    values: dict[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    unconfirmed: tuple[str, ...] = ()
    clause: str | None = None
    clause_ratio: float | None = None
    shear: float | None = None
    torque: float | None = None
    critical_strake: int | None = field(default=None, compare=False)
    strakes: tuple[dict[str, Any], ...] = field(default=(), compare=False)
    _places: tuple[Place, ...] = field(default=(), repr=False, compare=False)
    _held: Loads = field(default=Loads(), repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if not key.startswith("_") and key != "name"}

    def curve(self, points: int = 41) -> tuple[list[float], list[float]]:
        """Axial forces and moments on the rule's limit, from pure compression to pure bending, under the held loads.

        A rule that covers only one of the two loads gives that one point, and one that covers neither gives none.
        """
        force, moment = self.axial_force or 0.0, self.moment or 0.0
        shares = [step / max(points - 1, 1) for step in range(points)] if force and moment else [0.5]
        limits = []
        for ray in (Loads((1 - share) * force, share * moment) for share in shares):
            if factor := least(each._replace(growing=each.section.forces(ray)).load_factor() for each in self._places):
                limits.append(self._held.plus(ray, factor))
        return [limit.axial_force for limit in limits], [limit.moment.real for limit in limits]


def apply_rule(rule: Rule, situation: Situation, choices: Choices) -> Verdict:
    verdict = Verdict(rule.name, rule.edition, rule.basis, rule.historical, in_scope=False)
    try:
        places = _places(rule, situation, choices)
    except OutOfScope as refusal:
        return replace(verdict, reason=str(refusal), values=refusal.values)
    alone: dict[str, Any] = {name: resistance_to(name, places) for name in Loads._fields}
    alone["shear"] = alone["shear"] if situation.tube.sways else None
    held_gap = first_gap(place._replace(growing=Loads()) for place in places)
    verdict = replace(
        verdict,
        **alone,
        values=places[0].resistance.values,
        notes=tuple(dict.fromkeys(note for place in places for note in place.resistance.notes)),
        unconfirmed=tuple(dict.fromkeys(doubt for place in places for doubt in place.resistance.unconfirmed)),
        _places=() if held_gap else places,
        _held=situation.held,
    )
    verdict, gap = _of_rings(verdict, rule, situation), first_gap(places)
    factors = [] if gap else [place.load_factor() for place in places]
    verdict = replace(verdict, load_factor=least(factors))
    if not rule.includes_column:
        verdict = _beside_euler(verdict, situation, places)
    if gap or verdict.reason:
        return replace(verdict, reason=gap or verdict.reason, load_factor=None)
    return _judged(replace(verdict, in_scope=True), rule, situation, places, factors)


def _places(rule: Rule, situation: Situation, choices: Choices) -> tuple[Place, ...]:
    pulled = min(situation.growing.axial_force, situation.held.axial_force) < 0
    sections, resistances = situation.sections or (Section(situation.tube),), {}
    pulled = pulled or any(_is_pulled(situation, section) for section in sections)
    covered = (*rule.covers, *_RINGS * (not rule.historical))
    if uncovered := [feature for feature in situation.features if feature not in covered] + ["tension"] * pulled:
        raise OutOfScope(f"does not cover {' or '.join(uncovered)}")
    if "bays" in rule.covers:
        sections = tuple(replace(each, tube=each.bay or each.tube) for each in sections)
    for section in sections:
        if (tube := section.tube) in resistances:
            continue
        if rule.steel_only and not _STEEL_MODULI[0] <= tube.youngs_modulus <= _STEEL_MODULI[1]:
            raise OutOfScope(f"covers steel, and E = {tube.youngs_modulus:.0f} MPa")
        try:
            resistances[tube] = rule.resist(tube, choices)
        except OutOfScope as refusal:
            if sections[-1].strake > 1 and (tube.stepped or tube.cone):
                raise OutOfScope(f"in strake {section.strake}, {refusal}", refusal.values) from None
            raise
    return tuple(Place.under(each, resistances[each.tube], situation.growing, situation.held) for each in sections)


def _is_pulled(situation: Situation, section: Section) -> bool:
    """By a load's section forces."""
    others = situation.growing, situation.held, section.growing, section.held
    return section.along.axial_force < -sum(max(loads.axial_force, 0.0) for loads in others) * (1 + 1e-9)


def _of_rings(verdict: Verdict, rule: Rule, situation: Situation) -> Verdict:
    if "rings" in rule.covers or not set(_RINGS) & set(situation.features):
        return verdict
    bays = {each.bay.length for each in situation.sections if each.bay and "bays" in rule.covers}
    if not bays:
        weak = ", as none is stiff enough to end a bay" * ("bays" in rule.covers)
        return replace(verdict, notes=(*verdict.notes, f"The rings are left out{weak}. That is on the safe side."))
    note = f"Stiff rings divide the wall into bays of up to {max(bays):.0f} mm. Any other ring is left out."
    return replace(verdict, notes=(*verdict.notes, note), unconfirmed=(*verdict.unconfirmed, STIFF_RING))


def _beside_euler(verdict: Verdict, situation: Situation, places: tuple[Place, ...]) -> Verdict:
    """A rule for the wall alone gives no force above Euler's load. A slender tower that mainly bends stays in scope."""
    tube = situation.tube
    if tube.known_length is None or verdict.axial_force is None:
        return verdict
    stress = verdict.axial_force / tube.area
    if is_column(stress, tube.euler_stress):
        note = "The tube is long: check it as a column too, which this rule does not."
        verdict = replace(verdict, notes=(*verdict.notes, note))
    if stress <= tube.euler_stress:
        return verdict

    def is_too_much(factor: float) -> bool:
        return max(place.forces(factor).axial_force for place in places) > FIRST_ORDER * tube.euler_stress * tube.area

    verdict = replace(verdict, axial_force=None, _places=() if is_too_much(0.0) else verdict._places)
    if is_too_much(1.0 if situation.absolute else verdict.load_factor or 0.0):
        return replace(verdict, reason="covers buckling of the wall, and this tube buckles first as a column")
    if is_too_much(verdict.load_factor or 0.0):
        note = "There is no load factor: at the wall's limit, the tube would act as a column."
        return replace(verdict, load_factor=None, notes=(*verdict.notes, note))
    return verdict


def _judged(
    verdict: Verdict, rule: Rule, situation: Situation, places: tuple[Place, ...], factors: list[float | None]
) -> Verdict:
    """Under the stated loads, or at the limit if they are a ratio. Each section has its own safety factor first."""
    level = 1.0 if situation.absolute else verdict.load_factor or 1.0
    forces = [place.forces(level) for place in places]
    plain = [place.resistance.utilisation(each) for place, each in zip(places, forces, strict=True)]
    safeties = [place.resistance.factor_under(each) for place, each in zip(places, forces, strict=True)]
    design = [used * (safety or 1.0) for used, safety in zip(plain, safeties, strict=True)]

    def worst(numbers: list[int]) -> tuple[int, dict[str, Any]]:
        number = max(numbers, key=design.__getitem__)
        return number, {
            "utilisation": max(plain[each] for each in numbers) if situation.absolute else None,
            "design_utilisation": design[number] if situation.absolute and safeties[number] else None,
        }

    number, figures = worst(list(range(len(places))))
    section, resistance, safety = places[number].section, places[number].resistance, safeties[number]
    if safety and plain[number] < max(plain):
        safety = design[number] / max(plain)
    verdict = replace(verdict, **figures, safety_factor=safety, values=resistance.values)
    if situation.absolute and resistance.clause and (clause := resistance.clause(forces[number])):
        verdict = replace(verdict, clause=clause[0], clause_ratio=clause[1])
    if situation.absolute and len({(place.section.tube, place.section.lever) for place in places}) > 1:
        where = {"height": section.height, "r": section.tube.radius, "t": section.tube.thickness}
        verdict = replace(verdict, values=where | dict(zip("NMpQT", forces[number], strict=True)) | verdict.values)
    if "strakes" not in rule.covers:
        return verdict
    strakes = []
    for strake, numbers in groupby(range(len(places)), lambda each: places[each].section.strake):
        at, figures = worst(own := list(numbers))
        factor = None if verdict.load_factor is None else least(factors[each] for each in own)
        strakes.append({"strake": strake, "height": places[at].section.height, "load_factor": factor} | figures)
    return replace(verdict, critical_strake=section.strake, strakes=tuple(strakes))
