"""Every design rule beside one case."""

from collections.abc import Sequence

from fdshell.case import Case, require_case, require_true_loads
from fdshell.design.by_rules import by_rules
from fdshell.notices import announcing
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
) -> Check:
    """What the design rules allow this cylinder to carry.

    `quality` is the Eurocode's fabrication quality class. `rules` picks rules by name; the default is every current
    one, and `historical` adds the others. `level` is the service level for the safety factors of Iwata and ASME N-284,
    and `material_constant` is Iwata's a, by default fy/E.

    >>> case = Case(cylinder={"radius": 500, "thickness": 10, "length": 1000}, material={"yield_stress": 235})
    >>> round(check(case).rules["en1993-1-6:2007"].axial_force / case.plastic_force, 3)
    0.928
    """
    require_case(case)
    require_true_loads(case)
    return by_rules(case, Choices(quality, level, material_constant), rules, historical)
