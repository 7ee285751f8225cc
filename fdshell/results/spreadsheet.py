"""CSV files that open correctly in a spreadsheet."""

import csv
import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

_READABLE = {"N (kN)": ("axial_force", 1e3), "M (kN m)": ("moment", 1e6), "Error (%)": ("error_estimate", 0.01)}
_READABLE |= {"Q (kN)": ("shear", 1e3), "T (kN m)": ("torque", 1e6)}


def rounded(value: float | None, unit: float = 1.0) -> float | None:
    """To five figures. What is left of a load that equilibrium holds at zero is dropped."""
    return None if value is None else float(f"{round(value / unit, 6):z.5g}")


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Mapping[str, Any]], tidy: bool = False) -> None:
    """One header line, then a line for each row. A missing value is an empty cell.

    Unless it is `tidy`, loads and errors come again in the last columns, rounded and in the units of a report.
    """
    extra = {title: source for title, source in _READABLE.items() if source[0] in columns and not tidy}
    rows = ({**row, **{t: rounded(row.get(name), unit) for t, (name, unit) in extra.items()}} for row in rows)
    columns = [*columns, *extra]
    lines = [[_cell(name) for name in columns], *([_cell(row.get(name)) for name in columns] for row in rows)]
    # Excel takes a file without a byte-order mark for the local code page; other readers prefer none.
    is_ascii = all(cell.isascii() for line in lines for cell in line if isinstance(cell, str))
    with path.open("w", newline="", encoding="utf-8" if is_ascii else "utf-8-sig") as file:
        csv.writer(file).writerows(lines)


def _cell(value: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running text as a formula.

    >>> _cell("=1+1"), _cell(-0.5)
    ("'=1+1", -0.5)
    """
    if isinstance(value, list | tuple | dict):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value
