"""Which column holds what: as the user has chosen, or else by its whole header. Where two fit, the user is asked."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from fdshell.errors import InputError
from fdshell.readers.names import Name, Names, squashed
from fdshell.readers.numerals import split_number
from fdshell.readers.rows import listed
from fdshell.readers.sheets import IGNORE, Choices, Column, Sheet, column_of
from fdshell.readers.units import Dimension, in_bare_units, is_unit, measures

BEFORE_UNIT = re.compile(r" in |[ _,/]+")
MOST_WORDS = 5  # before a header's unit
_INNER_OR_INCHES = ("din", "rin")


class Source(NamedTuple):
    """Where a quantity stands, its unit there, and -1 if its sign is to be reversed."""

    place: int
    unit: str
    sign: int = 1

    def described(self, key: str, sheet: Sheet, bare_unit: str) -> str:
        name = sheet.columns[self.place].name
        origin = "minus " * (self.sign < 0) + (f'"{name}"' if name else f"column {self.place + 1}")
        own = self.unit or next((parts[1] for _, row in sheet.rows[:1] if (parts := as_number(row[self.place]))), "")
        return f"{key} from {origin}" + (f" in {own}" if own else f" in {bare_unit} (by default)" * bool(bare_unit))


def as_number(cell: Any) -> tuple[float, str] | None:
    """Whatever its decimal mark."""
    with suppress(InputError):
        return split_number(str(cell), "," if "," in str(cell) else ".")
    return None


def unit_if_named(column: Column, name: Name) -> str | None:
    """The column's unit if it has this name. A header may read "Fx (kN)", "Fx_kN" or "Fx in kN"."""
    if name.fits(column.name):
        return column.unit or "microstrain" * ("microstrain" in column.name.lower())
    if squashed(column.name) not in _INNER_OR_INCHES and not column.unit:
        for gap in list(BEFORE_UNIT.finditer(column.name))[:MOST_WORDS]:
            unit = _unit_after(column.name[gap.end() :])
            if name.fits(column.name[: gap.start()]) and measures(unit, name.dimension):
                return unit
    return None


def _unit_after(text: str) -> str:
    return text.replace("_", " ").replace("pct", "%")


def knows(names: Names) -> Callable[[str], bool]:
    return lambda header: any(unit_if_named(Column(header, ""), name) is not None for name in names.values())


def chosen_columns(sheet: Sheet, choices: Choices) -> tuple[dict[str, Source], set[int]]:
    """The columns that the user has named, and all that the user has spoken of. A key with no header has none."""
    chosen, spoken = {}, set()
    for key, header in choices.pairs():
        if header:
            source = _located(sheet, header, choices.column_hint(key, header))
            spoken.add(source.place)
            if key != IGNORE:
                chosen[key] = source
    return chosen, spoken


def renamed(sheet: Sheet, choices: Choices, key_of: Callable[[Column], str]) -> Sheet:
    """For a table whose headers are keys: the chosen columns bear theirs. Rivals and ignored ones become notes."""
    chosen, spoken = chosen_columns(sheet, choices)
    if any(source.sign < 0 for source in chosen.values()):
        raise InputError("--column cannot reverse a sign in this table. Remove the minus.")
    settled = {key_of(Column(key, "")) for key, _ in choices.pairs() if key != IGNORE}
    columns = [Column("notes", "") if i in spoken or key_of(c) in settled else c for i, c in enumerate(sheet.columns)]
    for key, source in chosen.items():
        if columns[source.place].name != "notes":
            raise InputError(f'"{sheet.header(source.place)}" is chosen for two keys. Give each its own column.')
        suffix = BEFORE_UNIT.split(sheet.columns[source.place].name)[1:][-1:]
        columns[source.place] = Column(key, source.unit or "".join(filter(is_unit, suffix)))
    return sheet._replace(columns=columns)


def _located(sheet: Sheet, header: str, hint: str) -> Source:
    """By its header or its number. A unit after it is that of the column, and a minus before it reverses it."""
    whole = column_of(header)
    for wanted, sign in ((whole, 1), (whole._replace(name=whole.name[1:].strip()), -1))[: 1 + header.startswith("-")]:
        found = [i for i, column in enumerate(sheet.columns) if column.name.lower() == wanted.name.lower()]
        for is_closer in (lambda c, w=wanted: c.unit == w.unit, lambda c, w=wanted: c.name == w.name):
            found = [i for i in found if is_closer(sheet.columns[i])] or found
        if not found and wanted.name.isdecimal() and 0 < int(wanted.name) <= len(sheet.columns):
            found = [int(wanted.name) - 1]
        if found[1:]:
            raise InputError(
                f"{hint}: the columns {listed([str(i + 1) for i in found])} have that name. Give a number."
            )
        if found:
            return Source(found[0], wanted.unit or sheet.columns[found[0]].unit, sign)
    raise InputError(f"{hint}: the table has no such column. It has {headers_of(sheet)}.")


def headers_of(sheet: Sheet, places: Iterable[int] | None = None) -> str:
    places = range(len(sheet.columns)) if places is None else places
    return listed([f'"{sheet.columns[i]}"' if sheet.columns[i].name else f"column {i + 1}" for i in places], 12)


def with_suffix_unit(sheet: Sheet, source: Source, dimension: Dimension) -> Source:
    """A chosen column keeps a unit that ends its name, as in "Kraft_kN"."""
    name = sheet.columns[source.place].name
    units = (_unit_after(name[gap.end() :]) for gap in list(BEFORE_UNIT.finditer(name))[-MOST_WORDS:])
    return source if source.unit else source._replace(unit=next((u for u in units if measures(u, dimension)), ""))


def find_columns(sheet: Sheet, names: Names, choices: Choices) -> tuple[dict[str, Source], list[int]]:
    """The column of each key that has one, and the columns that nobody has accounted for."""
    keys = {squashed(key): key for key in names}
    chosen, spoken = chosen_columns(sheet, choices)
    if unknown := [key for key, _ in choices.pairs() if key != IGNORE and squashed(key) not in keys]:
        raise InputError(f'"{unknown[0]}" is no column of such a table. Choose from {", ".join([*names, IGNORE])}.')
    found = {keys[squashed(key)]: source for key, source in chosen.items()}
    found = {key: with_suffix_unit(sheet, source, names[key].dimension) for key, source in found.items()}
    settled = {keys.get(squashed(key)) for key, _ in choices.pairs()}
    free = [i for i in range(len(sheet.columns)) if i not in spoken]
    for key, name in names.items():
        units = {
            i: unit for i in free if key not in settled and (unit := unit_if_named(sheet.columns[i], name)) is not None
        }
        fitting = [i for i, unit in units.items() if not unit or measures(unit, name.dimension)]
        if fitting[1:]:  # A column of words is no rival.
            fitting = [i for i in fitting if any(as_number(cells[i]) for _, cells in sheet.rows)] or fitting
        if fitting[1:]:
            raise InputError(
                f"two columns could be the {key.replace('_', ' ')}: {headers_of(sheet, fitting)}. "
                f"Choose one, as in {choices.column_hint(key, sheet.header(fitting[0]))}."
            )
        if fitting:
            found[key] = Source(fitting[0], units[fitting[0]])
    # The rivals of a chosen column have been ruled out.
    rivals = {i for i in free for key in settled if key and unit_if_named(sheet.columns[i], names[key]) is not None}
    used = {source.place for source in found.values()} | rivals
    return found, [i for i in free if i not in used and any(cells[i] != "" for _, cells in sheet.rows)]


def missing(sheet: Sheet, key: str, name: Name, others: list[int], choices: Choices) -> InputError:
    """Those of the other columns that have one of its names among their words are the likeliest."""
    near = [i for i in others if any(map(name.fits, re.split(r"[\W_]+", sheet.columns[i].name)))]
    header = sheet.header(near[0]) if len(near) == 1 else "HEADER"
    candidates = f"It may be {headers_of(sheet, near)}" if near else f"The table has {headers_of(sheet)}"
    return InputError(
        f"no column is known as the {key.replace('_', ' ')}, which is {name.dimension.name}. {candidates}. "
        f"If one of them is, say so with {choices.column_hint(key, header)}."
    )


def number_in(cell: Any, source: Source, dimension: Dimension, mark: str | None, where: str) -> float:
    """In bare units."""
    try:
        parts = split_number(cell, mark) if isinstance(cell, str) else (cell, "")
        if parts is None:
            raise InputError("is not a number." if cell else "is empty. Fill it in, or delete the row.")
        unit = parts[1] or source.unit
        size = in_bare_units(parts[0], unit, dimension) if unit else float(parts[0])
        if not abs(size) < 1e30:
            raise InputError("is not a finite number of ordinary size.")
    except InputError as error:
        raise InputError(f'{where} = "{str(cell)[:60]}" {error}') from None
    return source.sign * size
