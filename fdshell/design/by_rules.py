"""The design rules applied to a case and to each of its design loads."""

from collections.abc import Sequence

from fdshell.case import Case
from fdshell.results.check import Check
from fdshell.rules.catalogue import RULES, find_rule
from fdshell.rules.rule import Choices
from fdshell.rules.sections import is_uniform
from fdshell.rules.situation import situation_of, under
from fdshell.rules.verdict import Situation, apply_rule

_NOTABLE = 0.03  # of Euler's load


def by_rules(case: Case, choices: Choices, rules: str | Sequence[str] | None, historical: bool = False) -> Check:
    """With no `rules` named, every current one."""
    chosen = [rule for rule in RULES.values() if historical or not rule.historical]
    if rules:
        named = [find_rule(name) for name in ([rules] if isinstance(rules, str) else rules)]
        chosen = named + [rule for rule in chosen if rule.historical]
    situation = situation_of(case)
    verdicts = {rule.name: apply_rule(rule, situation, choices) for rule in chosen}
    others = [under(situation, load) for load in case.design_loads]
    design_loads = tuple({rule.name: apply_rule(rule, other, choices) for rule in chosen} for other in others)
    warnings = _warnings(case, situation) + _second_order([situation, *others])
    if not any(verdict.in_scope for each in (verdicts, *design_loads) for verdict in each.values()):
        warnings.append("None of these rules covers the case. `fdshell run` analyses it.")
    return Check(case, verdicts, design_loads, tuple(warnings))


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
            + " They need a uniform wall; `fdshell run` with a bow takes any."
            * (not is_uniform(case))
        )
    return warnings


def _second_order(situations: list[Situation]) -> list[str]:
    """Where the top sways, the user cannot put these moments into the loads."""
    tube, force = situations[0].tube, 0.0
    for each in situations:
        loads = each.held.plus(each.growing, each.absolute)
        if tube.sways and any(part.moment or part.shear for part in (each.held, each.growing)):
            force = max(force, loads.axial_force)
    share = force / (tube.euler_stress * tube.area)
    if share < _NOTABLE:
        return []
    return [
        f"The force on the top is {100 * share:.0f} % of Euler's load, so the sway adds to the moments. They are of "
        "first order here: only en1993-1-1 and the column check of dnv-rp-c202 allow for that. `fdshell run` does too."
    ]
