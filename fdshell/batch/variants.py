"""The cases of a sweep, as changes to one base case."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import Any

from fdshell.batch.table import Changes, read_rows, read_table
from fdshell.case import Case, load
from fdshell.case.model import with_record
from fdshell.errors import InputError
from fdshell.readers import limits
from fdshell.readers.record import recording
from fdshell.readers.sheets import NO_CHOICES, Choices
from fdshell.results.inputs import column_name, column_value, value_used

_ROWS_TO_TRY = 100


class Variants:
    """Each row of the table with each combination of the [sweep] lists, the last list changing fastest.

    They are made as they are asked for, so that a long sweep does not hold its cases in memory.
    """

    def __init__(
        self, case: Case, table: Any = None, required: Iterable[str] = (), choices: Choices = NO_CHOICES
    ) -> None:
        """`required` are the keys that a row must give, because the case's own values for them only stand in."""
        self._required = dict.fromkeys(required)
        if table is None and (choices.columns or choices.sheet):
            raise InputError("column and sheet are for a table of cases. Give one, with --table.")
        with recording() as record:
            self._rows = [{}] if table is None else read_rows(table, choices)
        self.case = with_record(case, record)
        self.base = case.replace({"sweep": None})
        self._lists = case.sweep
        headers = dict.fromkeys(key for row in self._rows for key in row)
        if twice := [key for key in headers if key in self._lists]:
            raise InputError(f"{twice[0]} is both a column of the table and a list in [sweep]. Remove one of them.")
        self.keys = (*headers, *self._lists)
        self.always_set = {*self._lists, *(key for key in headers if all(key in row for row in self._rows))}
        if len(self) > limits.SWEEP_CASES:
            raise InputError(f"the table and [sweep] make {len(self)} cases. The limit is {limits.SWEEP_CASES}.")

    def __len__(self) -> int:
        return len(self._rows) * math.prod(map(len, self._lists.values()))

    def __iter__(self) -> Iterator[Changes]:
        for row in self._rows:
            for values in product(*self._lists.values()):
                yield self._required | row | dict(zip(self._lists, values, strict=True))

    def settings(self, changes: Changes) -> dict[str, Any]:
        """The swept columns of one case. An empty cell of the table shows the value that is used in its place."""
        values = {key: column_value(key, changes.get(key)) for key in self.keys}
        if empty := [key for key, value in values.items() if value is None]:
            with suppress(InputError):  # a bad row uses no values
                case = self.base.replace(changes)
                values |= {key: value_used(case, key) for key in empty}
        return {column_name(key): value for key, value in values.items()}


def load_variants(file: Path, overrides: Changes, table: Path | None, choices: Choices = NO_CHOICES) -> Variants:
    """From a case file, which may leave out keys that the table gives."""
    try:
        case = load(file, overrides)
    except InputError:
        for row in read_table(table, choices)[:_ROWS_TO_TRY] if table is not None else ():
            if _loads(file, row | overrides):
                for key in list(row):  # borrow no more from the row than is missing
                    fewer = {other: value for other, value in row.items() if other != key}
                    row = fewer if _loads(file, fewer | overrides) else row
                return Variants(load(file, row | overrides), table, row, choices)
        raise
    return Variants(case, table, choices=choices)


def _loads(file: Path, overrides: Changes) -> bool:
    try:
        load(file, overrides)
    except InputError:
        return False
    return True
