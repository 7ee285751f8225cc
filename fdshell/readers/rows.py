"""A table's rows, and how text is split into them."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from fdshell.errors import InputError
from fdshell.readers import limits

Row = tuple[int, list[Any]]  # its number in the file, and its cells: text or numbers, "" if empty

ALIGNED = " "  # in place of a separator
_SAMPLE = 8000  # characters; the time to find the separator grows with it
_ALIGNED_CELL = re.compile(r'"[^"]*"|[^\s(\[]+(?: ?(?:\([^()]*\)|\[[^][]*\]|%))?|\S+')
_WORDS = re.compile(r"[^\W\d]\S* \w|\d [^\W\d]")
_BRACKETS_AND_EXPONENTS = re.compile(r"\([^()]*\)|\[[^][]*\]|(?<=[\d.])[eE](?=[-+]?\d)")


def listed(places: Sequence[str], most: int = 5) -> str:
    return ", ".join(places[:most]) + (f" and {len(places) - most} more" if places[most:] else "")


def separator_of(text: str) -> str:
    """Empty if the text has none."""
    from clevercsv import Detector

    sample = text[:_SAMPLE].strip("\n")
    dialect = Detector().detect(sample, delimiters=list(";\t,|")) if sample else None
    return (dialect and dialect.delimiter) or ""


def split(text: str, separator: str) -> Iterator[Row]:
    """With no separator, each line is one cell."""
    if separator == ALIGNED:
        yield from enumerate(map(_aligned_cells, _lines(text)), 1)
        return
    reader = csv.reader(_lines(text), delimiter=separator or "\x1f", skipinitialspace=True)
    line = 0
    try:
        for cells in reader:
            lines, line = reader.line_num - line, reader.line_num
            if lines > 1 and any(cell.count("\n") > 3 or separator in cell.partition("\n")[2] for cell in cells):
                raise InputError(f'a quote (") before line {line} is not closed, and swallows other rows.')
            yield line, cells
    except csv.Error as error:
        raise InputError(f"line {reader.line_num} cannot be read as CSV: {error}.") from None


def _lines(text: str) -> Iterator[str]:
    for number, line in enumerate(re.finditer(r".+\n?|\n", text), 1):
        if len(line[0]) > limits.LINE_CHARACTERS:
            raise InputError(f"line {number} is over the limit of {limits.LINE_CHARACTERS} characters.")
        yield line[0]


def count_rows(text: str, most: int) -> None:
    """Refuse a long table without splitting it."""
    rows = re.finditer(r"\w.*", text)
    if next(islice(rows, most + limits.ROWS_ABOVE_A_TABLE, None), None):
        raise too_many_rows(most)


def _aligned_cells(line: str) -> list[str]:
    """Where a line has wider gaps, one space joins the words of a cell, as in "ULS 1    4000"."""
    pieces = re.split(r"\s{2,}|\t", line.lstrip("# ").rstrip())
    cells = []
    for piece in pieces:
        is_one = pieces[1:] and '"' not in piece and _WORDS.search(_BRACKETS_AND_EXPONENTS.sub("", piece))
        cells += [piece] if is_one else [cell.strip('"') for cell in _ALIGNED_CELL.findall(piece)]
    return cells


def filled(rows: Iterable[Row]) -> Iterator[Row]:
    """The rows that are not empty, without padding."""
    for number, cells in rows:
        if cells.count("") < len(cells):
            cells = [cell.strip() if isinstance(cell, str) else cell for cell in cells]
            while cells and cells[-1] == "":
                cells.pop()
            if cells:
                yield number, cells


def too_many_rows(most: int) -> InputError:
    return InputError(f"the table is over the limit of {most} rows. Split it.")


def within_limits(rows: Iterable[Row], most: int) -> list[Row]:
    kept = []
    for number, cells in filled(rows):
        kept.append((number, cells))
        if len(cells) > limits.TABLE_COLUMNS:
            raise InputError(f"row {number} has {len(cells)} columns. The limit is {limits.TABLE_COLUMNS} columns.")
        if len(kept) > most + limits.ROWS_ABOVE_A_TABLE:
            raise too_many_rows(most)
    return kept
