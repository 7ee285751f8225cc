"""Every design rule beside one case."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

from fdshell.case import Case, require_case, require_true_loads
from fdshell.design.by_rules import by_rules
from fdshell.design.doubts import of_signs
from fdshell.design.loads import labelled
from fdshell.design.table import with_table
from fdshell.notices import announcing
from fdshell.readers.load_tables import LoadOptions
from fdshell.results.check import Check
from fdshell.rules.rule import Choices


@announcing
def check(
    case: Case,
    *,
    quality: str = "B",
    rules: str | Sequence[str] | None = None,
    historical: bool = False,
    level: str = "design",
    material_constant: float | None = None,
    loads: Any = None,
    where: Mapping[str, Any] | None = None,
    **reading: Unpack[LoadOptions],
) -> Check:
    """What the design rules allow this cylinder to carry.

    `quality` is the Eurocode's fabrication quality class. `rules` picks rules by name; the default is every current
    one, and `historical` adds the others. `level` is the service level for the safety factors of Iwata and ASME N-284,
    and `material_constant` is Iwata's a, by default fy/E. `loads` and the rest are as in `verify`.

    >>> case = Case(cylinder={"radius": 500, "thickness": 10, "length": 1000}, material={"yield_stress": 235})
    >>> round(check(case).rules["en1993-1-6:2007"].axial_force / case.plastic_force, 3)
    0.928
    """
    require_case(case)
    choices = Choices(quality, level, material_constant)
    case, notes, doubts = with_table(case, loads, where, **reading)
    require_true_loads(case)
    found = by_rules(case, choices, rules, historical)
    if loads is None:  # Here the [load] is checked beside the design loads.
        notes, doubts = [], []
    return replace(found, warnings=(*doubts, *of_signs(labelled(case)), *found.warnings), of_the_table=tuple(notes))
