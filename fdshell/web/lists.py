"""The lists of a sweep as the page shows them: values with commas between them, or a range."""

import re
from typing import Any

import numpy as np

from fdshell import InputError
from fdshell.case.keys import Raw, keys_of, numbered
from fdshell.case.kinds import Choice, Number
from fdshell.case.layout import TABLES, address, kind_of
from fdshell.readers.numerals import split_number
from fdshell.readers.toml import toml_value
from fdshell.web.units import as_toml, familiar, meant

MOST_CASES = 2000  # that a page still draws with ease
_VALUES = 8  # of a range with no step
_RANGE = re.compile(r"(.+?) +to +(.+?)(?: +step +(.+))?", re.IGNORECASE)
_NOT_SWEPT = ("analysis", "grid", "design_load", "history")


def values_of(key: str, text: str) -> list[Any]:
    """
    >>> values_of("cylinder.radius_over_thickness", "20 to 100 step 40"), values_of("load.force", "500, 2 MN")
    ([20, 60, 100], ['500 kN', '2 MN'])
    """
    if found := _RANGE.fullmatch(text.strip()):
        values = _range(*found.groups())
    elif not isinstance(values := toml_value(f"[{text}]"), list):
        values = [toml_value(part.strip()) for part in text.split(",") if part.strip()]
    if re.search(r"\d,\d", text) and ", " in text:
        raise InputError(f'"{text}" may have a decimal comma. Write 0.5, and put a space after each comma.')
    return [meant(kind_of(address(key)), value) for value in values]


def text_of(key: str, values: list[Any]) -> str:
    shown = (familiar(kind_of(address(key)), value) for value in values)
    plain = all(not isinstance(value, list | dict) for value in values)
    return ", ".join(value if plain and isinstance(value, str) else as_toml(value) for value in shown)


def _range(*texts: str | None) -> list[Any]:
    parts = [split_number(text) for text in texts if text is not None]
    numbers, units = [part[0] for part in parts if part], {part[1] for part in parts if part} - {""}
    if None in parts or len(units) > 1:
        raise InputError('Write a range with numbers in one unit, as "20 to 300" or "1 to 3 m step 0.5".')
    first, last, *step = numbers
    size = abs(step[0]) if step else abs(last - first) / (_VALUES - 1)
    if not 0 < abs(last - first) < MOST_CASES * size:
        raise InputError(f"A range needs two different ends, and a step that gives fewer than {MOST_CASES} values.")
    values = first + np.sign(last - first) * size * np.arange(int(abs(last - first) / size + 1e-9) + 1)
    rounded = [toml_value(f"{round(value, 12):.{10 if step else 4}g}") for value in values]
    return [f"{value} {unit}" for unit in units for value in rounded] or rounded


def sweepable(raw: Raw) -> list[str]:
    """The keys of numbers and of choices in the tables that the case has."""
    keys: list[str] = []
    for name, table in TABLES.items():
        for where, given in numbered(raw, name) if name not in _NOT_SWEPT else ():
            chosen = given.get(table.selector, table.model_fields[table.selector].default) if table.selector else None
            own = {name: key for name, key in keys_of(table).items() if not key.only or chosen in key.only}
            keys += [f"{where}.{name}" for name, key in own.items() if isinstance(key.kind, Number | Choice)]
    return keys
