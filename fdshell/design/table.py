"""A case with a table's rows as its design loads."""

from collections.abc import Mapping
from typing import Any, Unpack

from fdshell.case.model import Case, with_record
from fdshell.case.parts import arm_of
from fdshell.design.loads import likeness, stated
from fdshell.errors import InputError
from fdshell.readers.load_tables import LoadOptions, read_load_table
from fdshell.readers.record import recording

_NOT_CHECKED = "[load] is not checked, as there are design loads. To have it checked, repeat it as a [[design_load]]."


def with_table(
    case: Case, table: Any, where: Mapping[str, Any] | None, **options: Unpack[LoadOptions]
) -> tuple[Case, list[str], list[str]]:
    """The case with the table's rows as its design loads, notes on how they are taken, and doubts about them."""
    if unknown := options.keys() - LoadOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    if table is None:
        if idle := [name for name, value in {"where": where, **options}.items() if value]:
            raise InputError(f"{idle[0]} is for a load table. Give one, with --loads.")
        checked = [likeness(case, load) for load in case.design_loads]
        unused = [load for load in stated(case) if likeness(case, load) not in checked]
        return case, [], [_NOT_CHECKED] * bool(unused and checked)
    with recording() as record:
        rows, notes, doubts = read_load_table(table, where or {}, options, case.cylinder.length)
    if not any("sections" in row for row in rows):
        place = f"{arm_of(case):g} mm above" if arm_of(case) else "on"
        notes.append(f"The table's loads act {place} the top of the wall.")
    elif case.self_weight:
        notes.append("Their axial forces include the wall's weight, unless they are the same at every height.")
    notes += ["They take the place of the case's own."] * bool(case.design_loads or stated(case))
    try:
        return with_record(case.replace({"design_load": rows}), record), notes, doubts
    except InputError as error:
        raise InputError(f"with the table's rows as design loads: {error}") from None
