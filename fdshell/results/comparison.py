"""The design rules beside a computed strength."""

from collections.abc import Mapping
from dataclasses import dataclass

from fdshell.wording.table import Table, figures, ratio, share


@dataclass(frozen=True)
class RuleLimit:
    """What a rule allows of one case, with no safety factor.

    `load_factor` is on the growing loads, and None where the rule does not cover them. `axial_force` (N) and `moment`
    (N mm) trace its limit from pure compression to pure bending, or hold one point if it covers only one of the two.
    `remarks` say why the case is out of scope, what is assumed, and what is unconfirmed.
    """

    edition: str
    load_factor: float | None
    axial_force: tuple[float, ...]
    moment: tuple[float, ...]
    remarks: tuple[str, ...]


def rules_tables(rules: Mapping[str, RuleLimit], load_factor: float | None) -> list[Table]:
    """Each rule against the strength at `load_factor`, and then their remarks."""
    rows = [
        [name, figures(rule.load_factor), ratio(share(rule.load_factor, load_factor)), rule.edition]
        for name, rule in rules.items()
    ]
    remarks = [[name, remark] for name, rule in rules.items() for remark in rule.remarks]
    tables = Table(rows, ["Rule", "Load factor", "Rule/analysis", "Edition"]), Table(remarks)
    return [table for table in tables if table.rows]
