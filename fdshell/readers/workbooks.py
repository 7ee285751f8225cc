"""The cells of an xlsx workbook, as its user sees them."""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from itertools import islice
from typing import IO, Any

from fdshell.errors import InputError
from fdshell.readers import limits
from fdshell.readers.rows import Row, filled, too_many_rows, within_limits
from fdshell.readers.units import is_unit

_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)["']""")
_BLOCK = 2**20  # bytes unpacked at a time


def worksheet(data: bytes, choose: Callable[[dict[str, list[Row]]], str], most: int) -> tuple[str, list[Row]]:
    """The name and the rows of the visible sheet that `choose` picks by its first rows."""
    import openpyxl

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_WORKBOOK_BYTES:
            raise InputError(f"the workbook unpacks to over the limit of {limits.UNPACKED_WORKBOOK_BYTES // 10**6} MB.")
        parts = [name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)]
        if len(parts) == 1:  # Opening a long workbook takes seconds.
            _count_rows(archive.open(parts[0]), most)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            name = choose({sheet.title: _first_rows(sheet) for sheet in visible})
            _count_rows(book[name]._get_source(), most)
            formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)[name]
            return name, _unmerged(within_limits(_worksheet_rows(book[name], formulas), most), book[name])
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in zipfile, the XML parser or openpyxl, in many ways
        raise InputError(f"cannot be read as an xlsx workbook ({error}). Save it again, or as CSV.") from None


def _count_rows(source: IO[bytes], most: int) -> None:
    """Refuse a long sheet without parsing it."""
    count = 0
    with source:
        while block := source.read(_BLOCK):
            count += sum(b"</v>" in row or b"</is>" in row for row in block.split(b"</row>")[:-1])
            if count > most + limits.ROWS_ABOVE_A_TABLE:
                raise too_many_rows(most)


def _first_rows(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # some writers state a size that leaves out cells
    rows = enumerate(sheet.iter_rows(values_only=True, max_col=limits.TABLE_COLUMNS), 1)
    cells = ((number, ["" if cell is None else cell for cell in row]) for number, row in rows)
    return list(filled(islice(cells, 2 * limits.ROWS_ABOVE_A_TABLE)))


def _worksheet_rows(values: Any, formulas: Any) -> Iterator[Row]:
    formulas.reset_dimensions()
    for number, (row, sources) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1):
        if number > 2**20:
            raise InputError("the sheet has more rows than a spreadsheet can hold.")
        yield number, [_cell_value(cell, source) for cell, source in zip(row, sources, strict=True)]


def _cell_value(cell: Any, source: Any) -> Any:
    if cell.value is None:
        if source.data_type == "f" and cell.data_type != "str":
            raise InputError(f"cell {source.coordinate} has a formula with no saved value. Open and save the workbook.")
        return ""
    if type(cell.value) in (int, float):
        # 2 % is stored as 0.02, which a header's (%) must not scale again.
        return f"{100 * cell.value:.15e} %" if re.search(r'(?<!["\\])%', cell.number_format) else cell.value
    return f"the date {cell.value}" if cell.is_date else str(cell.value)


def _unmerged(rows: list[Row], sheet: Any) -> list[Row]:
    """A merged cell's value holds in all that it covers. Only a heading or a footnote stays in its first cell."""
    from openpyxl.utils import range_boundaries

    with sheet._get_source() as source:  # openpyxl lists merged cells only if it holds the whole sheet in memory
        areas = [range_boundaries(area.decode()) for area in _MERGED.findall(source.read())]
    numbers = [number for number, _ in rows]
    alone = [sum(cell != "" for cell in cells) == 1 for _, cells in rows]
    for left, top, right, bottom in areas:
        start, stop = bisect_left(numbers, top), bisect_right(numbers, bottom)
        if start == stop or numbers[start] != top or len(rows[start][1]) < left:
            continue
        value = rows[start][1][left - 1]
        is_heading = alone[start] and isinstance(value, str) and not is_unit(value) and not re.match(r"[-+.]?\d", value)
        right = left if is_heading else min(right, limits.TABLE_COLUMNS)
        for _, cells in rows[start:stop] if value != "" else ():
            cells += [""] * (right - len(cells))
            cells[left - 1 : right] = [value] * (right - left + 1)
    return rows
