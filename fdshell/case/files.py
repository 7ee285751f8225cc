"""Case files, and overrides from the command line."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fdshell.case.keys import Raw
from fdshell.case.kinds import Text
from fdshell.case.layout import Address, address, is_table, kind_of
from fdshell.case.model import Case, with_record
from fdshell.case.raw import changed, plain_data, tables_with_files
from fdshell.errors import InputError
from fdshell.readers.record import recording
from fdshell.readers.toml import read_toml, toml_value


def load(path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Case:
    """Read a TOML case file. `overrides` changes dotted keys, as `Case.replace` does.

    Files that the case names are found from its folder, and those in `overrides` from the current one.
    """
    path = Path(path)
    try:
        with recording() as record:
            raw = plain_data(read_toml(path), "")
            _anchor_files(raw, path.absolute().parent)
            raw = changed(raw, overrides or {})
        return with_record(Case(**raw), record)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def parse_override(text: str) -> tuple[str, Any]:
    """Split "key=value" into the full key and its value. Text needs no quotes, and an empty value removes the key.

    >>> parse_override("yield_stress=50 ksi"), parse_override("history.shortening=[0.01, 0]")
    (('material.yield_stress', '50 ksi'), ('history.shortening', [0.01, 0]))
    """
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f'"{text}" is not of the form key=value, as in material.yield_stress=355.')
    target = address(key.replace('"', ""))
    return str(target), typed_value(target, value.strip()) if value.strip() else None


def typed_value(target: Address, text: str) -> Any:
    """What text from a cell or a command line means for this key: a TOML value if it is one, or else the text."""
    if is_table(target) and text.lower() == "false":  # Spreadsheets write FALSE.
        return False
    return text if isinstance(kind_of(target), Text) and not re.fullmatch('".*"', text) else toml_value(text)


def _anchor_files(raw: Raw, folder: Path) -> None:
    def anchored(name: str) -> str:
        return str(folder / name.replace("\\", "/"))

    def anchor_swept(table: Any) -> None:
        for key, values in table.items() if isinstance(table, dict) else ():
            if key.endswith("file") and isinstance(values, list):
                table[key] = [anchored(name) if isinstance(name, str) else name for name in values]
            anchor_swept(values)

    for _, table, _ in tables_with_files(raw):
        table["file"] = anchored(table["file"])
    anchor_swept(raw.get("sweep"))
