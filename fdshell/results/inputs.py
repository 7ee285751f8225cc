"""A case's keys as columns of a sweep."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from fdshell.case import Case
from fdshell.case.keys import Table as CaseTable
from fdshell.case.keys import keys_of
from fdshell.case.kinds import Number
from fdshell.case.layout import address, alternatives_to, kind_of
from fdshell.case.parts import tables_named
from fdshell.errors import InputError
from fdshell.wording.inputs import bare_unit

_FAMILIAR = {"N": ("kN", 1e3), "N mm": ("kN m", 1e6), "N/mm3": ("kN/m3", 1e-6)}
_SHORT_COLUMNS = ("cylinder.radius_over_thickness", "cylinder.radius_over_length")


def column_name(key: str) -> str:
    """The header of a full dotted key in results.csv."""
    return key.removeprefix("cylinder.") if key in _SHORT_COLUMNS else key


def column_value(key: str, value: Any) -> Any:
    """A quantity in bare units. A multiple such as "0.01 thickness" stays as it is, and so does a bad value."""
    kind = kind_of(address(key))
    if isinstance(value, str) and isinstance(kind, Number):
        with suppress(InputError, KeyError):
            return kind.read(value, key, {})
    return value


def value_used(case: Case, key: str) -> Any:
    """The column's value for a key that a row leaves to the case: as written there, or else as worked out.

    None if the key does not apply to this case.
    """
    target = address(key)
    written, resolved = case.to_dict().get(target.top), tables_named(case, target.top)
    index = (target.number or 1) - 1
    if not target.names and not target.number:
        return written
    if index >= len(resolved):
        return None
    written, value = written[index] if isinstance(written, list) else written, resolved[index]
    for name in target.names:
        table: type[CaseTable] = type(value)
        only = keys_of(table)[name].only
        if only and getattr(value, value.selector) not in only:
            return None
        written = written.get(name) if isinstance(written, dict) else written  # one word may stand for both ends
        value = getattr(value, name)
    if written is not None:
        return column_value(key, written)
    if target.names == ("ends",):
        return "clamped"
    return value if isinstance(value, str | int | float) else None


def changes_of(columns: Mapping[str, Any]) -> dict[str, Any]:
    """The changes that make a row's case again. A row may show both of two alternatives, such as t and R/t."""
    changes: dict[str, Any] = {}
    for column, value in columns.items():
        target = address(column)
        if value is not None and not any(str(other) in changes for other in alternatives_to(target)):
            kind = kind_of(target)
            has_unit = isinstance(kind, Number) and kind.dimension.unit and isinstance(value, int | float)
            if has_unit:  # so it is no unit slip
                unit, size = _FAMILIAR.get(bare_unit(kind), (bare_unit(kind), 1))
                value = f"{value / size!r} {unit}"
            changes[str(target)] = value
    return changes
