"""A table's cells, from text or xlsx, wherever its header stands and however its numbers are written."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from fdshell.errors import InputError
from fdshell.readers import limits
from fdshell.readers.names import SUMMARIES, UNITS_ROW, squashed
from fdshell.readers.numerals import plain, proven_decimal_mark, split_number
from fdshell.readers.record import note_reading
from fdshell.readers.rows import (
    ALIGNED,
    Row,
    count_rows,
    filled,
    listed,
    separator_of,
    split,
    too_many_rows,
    within_limits,
)
from fdshell.readers.text import decode, read_bytes
from fdshell.readers.units import is_unit
from fdshell.readers.workbooks import worksheet

IGNORE = "ignore"  # in place of a key
_NAME_AND_UNIT = re.compile(r"(.*?) ?(?:\(([^()]*)\)|\[([^][]*)\]|(%))")
_NUMBER = re.compile(r"[-+−]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?")


class Column(NamedTuple):
    name: str
    unit: str

    def __str__(self) -> str:
        return self.name + f" ({self.unit})" * bool(self.unit)


class Choices(NamedTuple):
    """What the user says of a table: the header of each key, and the sheet. `as_keys` if that is in a case file."""

    columns: Mapping[str, Any] | None = None
    sheet: str | None = None
    as_keys: bool = False

    def pairs(self) -> list[tuple[str, str]]:
        """Several columns may be ignored."""
        if not isinstance(self.columns or {}, Mapping):
            raise InputError('column must be a table from keys to headers, as {"thickness": "t (mm)"}.')
        lists = {key: each if isinstance(each, list | tuple) else [each] for key, each in (self.columns or {}).items()}
        if twice := [key for key, headers in lists.items() if key != IGNORE and len(headers) > 1]:
            raise InputError(f"two columns are chosen for {twice[0]}. Keep one.")
        return [(str(key), str(header).strip()) for key, headers in lists.items() for header in headers]

    def column_hint(self, key: str, header: object) -> str:
        return f'column.{key} = "{header}"' if self.as_keys else f'--column "{key}={header}"'

    def sheet_hint(self, name: str) -> str:
        return f'sheet = "{name}"' if self.as_keys else f'--sheet "{name}"'


NO_CHOICES = Choices()


class Kind(NamedTuple):
    """A kind of table. A sheet holds one if its header has `enough` names. Some have `numbers` among their headers."""

    is_known: Callable[[str], bool]
    column: str  # what a row lacks if it is no header
    example: str  # of a key
    enough: int = 1
    most_rows: int = limits.TABLE_ROWS
    numbers: bool = False


class Sheet(NamedTuple):
    """`usual_mark` is the decimal mark, if the file's format tells it."""

    columns: list[Column]
    rows: list[Row]
    usual_mark: str | None = "."
    path: Path | None = None
    data: bytes = b""
    name: str = ""

    def decimal_mark(self, numeric_columns: Iterable[int]) -> str | None:
        """The mark that settles what 1,000 or 1.000 means here, if the other numbers or the format prove one."""
        cells = {cells[i] for i in numeric_columns for _, cells in self.rows if isinstance(cells[i], str)}
        proven = {proven_decimal_mark(cell) for cell in cells} - {None}
        return self.usual_mark if not proven else proven.pop() if len(proven) == 1 else None

    def header(self, i: int) -> str:
        """As the user would name the column."""
        return str(self.columns[i]) if self.columns[i].name and self.columns.count(self.columns[i]) == 1 else str(i + 1)

    def summaries(self) -> dict[int, str]:
        """The rows that are named like a total or a statistic, by number."""
        texts = ((number, cell) for number, cells in self.rows for cell in cells if isinstance(cell, str))
        words = ((number, cell) for number, cell in texts if cell[:1].isalpha())
        return {n: f'row {n} ("{cell}")' for n, cell in words if SUMMARIES.fullmatch(squashed(cell.partition("(")[0]))}

    def note(self, taken: Iterable[str]) -> None:
        """Put on record what was read."""
        if self.path:
            rows = f"{len(self.rows)} row{'s' * (len(self.rows) > 1)}" + f' of the sheet "{self.name}"' * bool(
                self.name
            )
            note_reading(self.path, self.data, f"{rows}, with {', '.join(taken)}.")


class NoHeader(InputError):
    """`numbers` holds the rows if the file has nothing but numbers."""

    numbers: Sheet | None = None


def quantity(cell: Any, unit: str, decimal_mark: str | None, where: str) -> Any:
    """A number, or text with a unit that means the same in any table."""
    try:
        parts = split_number(cell, decimal_mark) if isinstance(cell, str) else (cell, "")
    except InputError as error:
        raise InputError(f'{where} = "{cell}" {error}') from None
    if parts is None:
        return cell
    number = int(parts[0]) if abs(parts[0]) < 1e15 and parts[0] == int(parts[0]) else parts[0]
    return f"{number} {parts[1] or unit}" if parts[1] or unit else number


def column_of(cell: Any) -> Column:
    text = re.sub(r"^[# ]+(?=[^# ])", "", plain(str(cell)[:200]))
    match = _NAME_AND_UNIT.fullmatch(text)
    name, unit = (match[1], match[2] or match[3] or match[4] or "") if match else (text, "")
    return Column(name, "" if unit.strip() in ("-", "1") else unit.strip())


def is_number(cell: Any) -> bool:
    return bool(_NUMBER.fullmatch(cell)) if isinstance(cell, str) else isinstance(cell, int | float)


def read_sheet(path: Path, kind: Kind, choices: Choices) -> Sheet:
    """The table under the row that holds the most names: those of its kind, and those that the user has chosen."""
    chosen = [column_of(header.lstrip("-")).name.lower() for key, header in choices.pairs() if key != IGNORE]
    numbered = [int(name) - 1 for name in chosen if name.isdecimal() and int(name) > 0]
    named, usual = {name for name in chosen if name and not name.isdecimal()}, kind.is_known
    kind = kind._replace(is_known=lambda name: name.lower() in named or usual(name))
    data, name, separator = read_bytes(path), "", ""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old .xls workbook, or one with a password. Save it as .xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        name, rows = worksheet(data, lambda sheets: _choose_sheet(sheets, kind, choices), kind.most_rows)
    elif choices.sheet is not None:
        raise InputError(f"this is text, which has no sheets. Remove {choices.sheet_hint(choices.sheet)}.")
    else:
        separator, rows = _text_rows(decode(data, path), kind)
    # Those who part thousands by points cannot part cells by commas.
    sheet = Sheet([], rows, "." if separator == "," else None, path, data, name)
    count, start = _find_header(rows, kind)
    if not count:
        start = _header_above(rows, numbered) if numbered and rows else _refuse_headless(sheet, kind, choices)
    _refuse_table_above(rows[: max(start, 0)], rows, kind)
    sheet = _under_header(sheet, start, kind)
    if len(sheet.rows) > kind.most_rows:
        raise too_many_rows(kind.most_rows)
    return _padded(sheet, separator)


def _text_rows(text: str, kind: Kind) -> tuple[str, list[Row]]:
    """Text is either separated, or aligned by spaces. It is read the way in which its header has more names."""

    def merit(separator: str) -> tuple[int, int]:
        rows: list[Row] = []
        with suppress(InputError):  # reported when the file is read, if this is its separator
            for number, cells in islice(split(text[: limits.LINE_CHARACTERS], separator), limits.ROWS_ABOVE_A_TABLE):
                rows += filled([(number, cells[: limits.TABLE_COLUMNS])])
        count, start = _find_header(rows, kind)
        # Spaces also part the words of a sentence, so they count only if the row beneath agrees.
        if count and separator == ALIGNED and len(rows[start][1]) not in [len(row[1]) for row in rows[start + 1 :]]:
            count = 0
        if count and len(rows[start][1]) == 1:
            lone.add(separator)
        return count, 0 if count else sum(len(cells) > 1 and all(map(is_number, cells)) for _, cells in rows)

    count_rows(text, kind.most_rows)
    lone: set[str] = set()
    # Details above a short table may be parted in another way than its rows.
    parts = dict.fromkeys([text, text.rstrip().rpartition("\n\n")[2]])
    separator = max(dict.fromkeys([*map(separator_of, parts), ALIGNED]), key=merit)
    separator = "" if separator in lone else separator  # In a single column, a comma is part of a number.
    return separator, within_limits(split(text, separator), kind.most_rows)


def _choose_sheet(sheets: dict[str, list[Row]], kind: Kind, choices: Choices) -> str:
    if choices.sheet is not None:
        wanted = str(choices.sheet).strip().lower()
        if found := [name for name in sheets if name.strip().lower() == wanted]:
            return found[0]
        raise InputError(f'the workbook shows no sheet "{choices.sheet}". It has {listed(list(sheets), 30)}.')
    counts = {name: min(_find_header(rows, kind)[0], kind.enough) for name, rows in sheets.items() if rows}
    best = [name for name, count in counts.items() if count == max(counts.values())] or list(sheets)
    if not best[1:]:
        return best[0]
    problem = f"the sheets {listed(best, 30)} " + ("each hold" if counts.get(best[0]) == kind.enough else "do not show")
    raise InputError(f"{problem} such a table. Choose one, as in {choices.sheet_hint(best[0])}.")


def _names_in(cells: list[Any], kind: Kind) -> list[int]:
    """Where a row has names. One name among numbers is the label of a row of data."""
    texts = ((i, cell) for i, cell in enumerate(cells) if isinstance(cell, str) and cell and not is_number(cell))
    found = [i for i, cell in texts if kind.is_known(column_of(cell).name)]
    return [] if len(found) == 1 and not kind.numbers and any(map(is_number, cells)) else found


def _find_header(rows: list[Row], kind: Kind) -> tuple[int, int]:
    """How many names the best row has, and its index. A row of units, such as "N, N, m", is none."""
    counts: list[int] = []
    for index, (_, cells) in enumerate(rows[: limits.ROWS_ABOVE_A_TABLE]):
        found = _names_in(cells, kind)
        is_units = index and len(cells) <= len(rows[index - 1][1]) > 1 and all(is_unit(cells[i]) for i in found)
        counts.append(0 if is_units and counts[-1] else len({cells[i] for i in found}))
    return (max(counts), counts.index(max(counts))) if counts else (0, 0)


def _header_above(rows: list[Row], numbered: list[int]) -> int:
    """The index of the header above the numbers in these columns. It is -1 if there is none."""
    numeric = (any(is_number(cell) for i in numbered for cell in cells[i : i + 1]) for _, cells in rows)
    start = next((index for index, found in enumerate(numeric) if found), 1) - 1
    return start - (start > 0 and all(is_unit(cell) for i in numbered for cell in rows[start][1][i : i + 1]))


def _refuse_headless(sheet: Sheet, kind: Kind, choices: Choices) -> int:
    if not sheet.rows:
        raise NoHeader("found no header row: the file is empty.")
    if all(is_number(cell) for _, cells in sheet.rows for cell in cells if cell != ""):
        hint = choices.column_hint(kind.example, "1 (UNIT)")
        error = NoHeader(f"the file has only numbers. Name each column by its number, with its unit, as in {hint}.")
        error.numbers = sheet
        raise error
    number, cells = max(sheet.rows[: limits.ROWS_ABOVE_A_TABLE], key=lambda row: len(row[1]))
    raise NoHeader(
        f"found no header row: row {number} has no {kind.column}. It has {listed([str(c)[:40] for c in cells], 12)}. "
        f"Say what each column holds, as in {choices.column_hint(kind.example, 'HEADER')}."
    )


def _refuse_table_above(above: list[Row], rows: list[Row], kind: Kind) -> None:
    """What stands above the header is passed over, so it must be no data."""
    for (number, cells), (_, beneath) in zip(above, rows[1:], strict=False):
        found = _names_in(cells, kind)
        if len(found) >= kind.enough and all(i < len(beneath) and is_number(beneath[i]) for i in found):
            raise InputError(f"rows {number} and {rows[len(above)][0]} both start a table. Give each its own sheet.")


def _under_header(sheet: Sheet, start: int, kind: Kind) -> Sheet:
    """The columns, with any units from the row beneath them, and the rows of data."""
    body = sheet.rows[start + 1 :]
    header = sheet.rows[start][1] if start >= 0 else [""] * max(len(cells) for _, cells in body)
    columns, heading = [column_of(cell) for cell in header], [header]
    # A header that is merged with the cell beneath it comes twice.
    pairs = zip_longest(body[0][1] if body else [], header, fillvalue="")
    beneath = ["" if cell == name or UNITS_ROW.fullmatch(squashed(str(cell))) else cell for cell, name in pairs]
    known = [i for i in _names_in(header, kind) if columns[i].name.lower() != "title"]
    has_units = any(is_unit(beneath[i]) and beneath[i] != "-" for i in known) or all(
        map(is_unit, filter(None, beneath))
    )
    if (
        any(beneath)
        and has_units
        and not any(re.match(r"[-+−]?\.?\d", str(beneath[i])) for i in known or range(len(header)))
    ):
        heading.append(body[0][1])
        for i, cell in enumerate(beneath[: len(columns)]):
            if (i in known or is_unit(cell)) and (unit := column_of(f"({plain(cell).strip('()[]')})").unit):
                columns[i] = Column(columns[i].name if columns[i].unit in ("", unit) else str(columns[i]), unit)
    body = [row for row in body if row[1] not in heading]  # A printed table repeats these on each page.
    if not body:
        raise InputError("there are no rows under the header.")
    return sheet._replace(columns=columns, rows=body)


def _padded(sheet: Sheet, separator: str) -> Sheet:
    width = len(sheet.columns)
    for number, cells in sheet.rows:
        if len(cells) > width or (separator == ALIGNED and len(cells) < width):
            causes = {
                ",": " A decimal comma or a thousands separator may have split a number.",
                ALIGNED: " Spaces cannot show an empty cell. Fill each, and part them by two spaces or more.",
            }
            raise InputError(
                f"row {number} has {len(cells)} cells, but the header has {width}.{causes.get(separator, '')}"
            )
        cells += [""] * (width - len(cells))
    return sheet
