"""The design rules applied to a case and to each of its design loads."""

from collections.abc import Sequence
from dataclasses import replace

from fdshell.case import Case
from fdshell.case.loads import DesignLoad
from fdshell.design import loads
from fdshell.design.judging import Judged
from fdshell.results.check import Check, rule_utilisation
from fdshell.results.standard import Route
from fdshell.rules.catalogue import RULES, find_rule
from fdshell.rules.rule import Choices
from fdshell.rules.sections import is_uniform
from fdshell.rules.situation import situation_of, under
from fdshell.rules.verdict import Situation, Verdict, apply_rule

_NOT_COVERED = "None of these rules covers the case. `fdshell run` analyses it."
_NOTABLE = 0.03  # of Euler's load


def by_rules(case: Case, choices: Choices, rules: str | Sequence[str] | None, historical: bool = False) -> Check:
    """With no `rules` named, every current one."""
    chosen = [rule for rule in RULES.values() if historical or not rule.historical]
    if rules:
        named = [find_rule(name) for name in ([rules] if isinstance(rules, str) else rules)]
        chosen = named + [rule for rule in chosen if rule.historical]
    situation = situation_of(case)
    verdicts = {rule.name: apply_rule(rule, situation, choices) for rule in chosen}
    others = [under(case, situation, load) for load in case.design_loads]
    design_loads = tuple({rule.name: apply_rule(rule, other, choices) for rule in chosen} for other in others)
    warnings = _warnings(case, situation) + _second_order([situation, *others])
    if not any(verdict.in_scope for each in (verdicts, *design_loads) for verdict in each.values()):
        warnings.append(_NOT_COVERED)
    return Check(case, verdicts, design_loads, tuple(warnings))


def by_rule(case: Case, name: str, quality: str) -> tuple[Verdict, list[str]]:
    """One rule's verdict on the case's own loads, and all that is to be said about it."""
    checked = by_rules(case, Choices(quality), name)
    verdict = checked.rules[name]
    return verdict, [warning for warning in checked.warnings if warning != _NOT_COVERED] + list(verdict.notes)


def judged_by_rule(case: Case, load: DesignLoad, name: str, quality: str, factor: float) -> Judged:
    """With the rule's own safety factor, and `factor` too."""
    if (loaded := loads.under(case, load)) is None:
        return Judged(loads.check_of(load, None))
    verdict, warnings = by_rule(loaded, name, quality)
    utilisation = rule_utilisation(verdict) if verdict.in_scope else None
    check = replace(
        loads.check_of(load, None),
        utilisation=None if utilisation is None else factor * utilisation,
        error_estimate=None,
        critical_strake=verdict.critical_strake,
        status=f"{name} {verdict.reason or 'gives no utilisation'}" if utilisation is None else "ok",
        warnings=(*warnings, *(f"Unconfirmed: {doubt}." for doubt in verdict.unconfirmed)),
    )
    strakes = tuple(factor * (each["design_utilisation"] or each["utilisation"] or 0.0) for each in verdict.strakes)
    return Judged(check, route=Route(name, check.status, check.utilisation, strakes=strakes))


def _warnings(case: Case, situation: Situation) -> list[str]:
    warnings = []
    if case.sweep:
        warnings.append("[sweep] is not applied: this checks one cylinder.")
    if "external pressure" in situation.features and case.pressure and case.pressure.bottom != case.pressure.top:
        warnings.append("The rules take the largest external pressure as uniform, which is on the safe side.")
    if case.self_weight is not None and is_uniform(case):
        warnings.append("The rules take the wall's whole weight as an axial force, as it is at the base.")
    tube = situation.tube
    if tube.known_yield_stress is not None and tube.column_slenderness > 0.5:
        warnings.append(
            f"The tube is long (column slenderness {tube.column_slenderness:.2f}). Only "
            f"{', '.join(name for name, rule in RULES.items() if rule.includes_column)} allow for buckling as a column."
        )
    return warnings


def _second_order(situations: list[Situation]) -> list[str]:
    """Where the top sways, the user cannot put these moments into the loads."""
    tube, force = situations[0].tube, 0.0
    for each in situations:
        on_top = each.held.plus(each.growing, each.absolute)
        if tube.sways and any(part.moment or part.shear for part in (each.held, each.growing)):
            force = max(force, on_top.axial_force)
    share = force / (tube.euler_stress * tube.area)
    if share < _NOTABLE:
        return []
    return [
        f"The force on the top is {100 * share:.0f} % of Euler's load, so the sway adds to the moments. They are of "
        "first order here: only en1993-1-1 and the column check of dnv-rp-c202 allow for that. `fdshell run` does too."
    ]
