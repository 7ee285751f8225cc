"""The rules that `run`, `interaction` and `sweep` show beside the analysis."""

from collections.abc import Sequence

from fdshell.case import Case
from fdshell.errors import InputError
from fdshell.results.comparison import RuleLimit

# True for every current rule, or a name, or several.
Rules = bool | str | Sequence[str] | None


def rule_limits(case: Case, rules: Rules, quality: str) -> dict[str, RuleLimit]:
    """By name; empty if no rule is asked for."""
    if not rules:
        if quality != "B":
            raise InputError(f'quality = "{quality}" only sets a class for the rules. Ask for them too, with --rules.')
        return {}
    if not isinstance(rules, bool | str | Sequence):
        raise InputError(f"rules = {rules!r}: give True, the name of a rule, or a list of names.")
    if case.history:
        raise InputError("rules are drawn beside a strength under [load], not a [history]. Use `fdshell check`.")
    from fdshell.design.by_rules import by_rules
    from fdshell.results.check import sentences
    from fdshell.rules.rule import Choices

    limits = {}
    for name, verdict in by_rules(case, Choices(quality), None if isinstance(rules, bool) else rules).rules.items():
        forces, moments = verdict.curve()
        allowable = ["These are allowable loads, with the rule's margin built in."] * (verdict.basis == "allowable")
        remarks = (*sentences(verdict), *allowable)
        limits[name] = RuleLimit(verdict.edition, verdict.load_factor, tuple(forces), tuple(moments), remarks)
    return limits
