"""The case while it is being edited, which need not be valid. Nothing here opens a path that the browser names."""

import math
import re
import tempfile
import threading
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

import tomli_w

from fdshell import Case, InputError, InputWarning
from fdshell.case.keys import Raw, numbered
from fdshell.case.raw import changed, plain_data
from fdshell.readers.toml import read_toml
from fdshell.web.lists import MOST_CASES

_ONE_AT_A_TIME = threading.Lock()  # catching warnings is not safe in several threads
SET_BY_STRAKES = ("thickness", "diameter_over_thickness", "radius_over_thickness", "length", "radius_over_length")


class Draft:
    """`raw` holds the tables as the user wrote them, and `case` the last valid case that they made.

    Neither has the [sweep], whose lists are in `sweep`.
    """

    def __init__(self, case: Case) -> None:
        self.raw = case.to_dict()
        self.sweep: dict[str, list[Any]] = self.raw.pop("sweep", {})
        self.case = Case(**self.raw) if self.sweep else case

    def set(self, key: str, value: Any) -> None:
        self.raw = changed(self.raw, {key: value})

    def add(self, table: str) -> None:
        """A copy of the last such table, or an empty one. The first strake is the wall as it stands."""
        tables = [each for _, each in numbered(self.raw, table)]
        new = tables[-1] if tables else {}
        if table == "strake" and not tables:
            new = {"height": self.case.cylinder.length, "thickness": self.case.cylinder.thickness}
            self.raw = changed(self.raw, {f"cylinder.{name}": None for name in SET_BY_STRAKES})
        self.raw = plain_data(self.raw | {table: [*tables, new] if tables else new}, "")

    def remove(self, where: str) -> None:
        self.set(where, None)
        table = where.partition(".")[0]
        if table not in self.raw or self.raw[table] == []:
            self.raw.pop(table, None)
            if table == "strake":
                self.set("cylinder.thickness", self.case.cylinder.thickness)
                self.set("cylinder.length", self.case.cylinder.length)

    def attach(self, key: str, name: str, content: bytes) -> list[str]:
        """Read an uploaded survey or coupon test into the table of the `file` key. Returns doubts about the file."""
        case, doubts = case_of(changed(self.raw, {key: name}), {name: content})
        self.raw = case.to_dict()
        return doubts

    def swept(self, key: str | None = None) -> Case:
        """The case with its sweep. If that has no list for `key`, it gets one from half to twice the case's value."""
        lists = self.sweep if key is None or key in self.sweep else {key: _around(self.case, key)} | self.sweep
        if (count := math.prod(map(len, lists.values()))) > MOST_CASES:
            raise InputError(f"These lists make {count} cases, and the page takes {MOST_CASES}. Use `fdshell sweep`.")
        if "strake" in self.raw and {f"cylinder.{name}" for name in SET_BY_STRAKES} & set(lists):
            raise InputError("The strakes set the thickness and the length. Sweep a key of a strake instead.")
        return case_of(self.raw | {"sweep": lists})[0]

    def to_toml(self) -> str:
        tables = self.raw | ({"sweep": self.sweep} if self.sweep else {})
        return "# Bare numbers are mm, N, MPa and degrees.\n" + tomli_w.dumps(tables)


def look_up(tables: Any, key: str) -> Any:
    """The value of a dotted key in the tables as given, or in a Case. None if it has none."""
    value = tables
    for name in key.split("."):
        if name.isdecimal():
            value = value[int(name) - 1] if int(name) <= len(value or ()) else None
        elif isinstance(value, dict):
            value = value.get(name)
        elif not isinstance(value, str):  # text that stands for a whole table, as in ends = "clamped"
            value = value[0] if isinstance(value, tuple) and value else value
            value = getattr(value, name, getattr(value, f"{name}s", None))
    return value


def _around(case: Case, key: str) -> list[float]:
    own = look_up(case, key)
    if not isinstance(own, float) or not own:
        raise InputError('Give the values to sweep, as "1, 2, 5" or "20 to 300 step 20".')
    return [float(f"{own * 2 ** (third / 3):.3g}") for third in range(-3, 4)]


def case_of(raw: Raw | str, uploads: Mapping[str, bytes] = {}) -> tuple[Case, list[str]]:
    """The case in the tables, or in the upload of that name, and the doubts about its input.

    Every `file` key is pointed at a private copy of the upload of that name, or else refused.
    """
    with _ONE_AT_A_TIME, tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        copies = {name: Path(folder, f"upload-{n}-{_ending(name)}") for n, name in enumerate(uploads)}
        for name, copy in copies.items():
            copy.write_bytes(uploads[name])

        def renamed(message: object) -> str:
            text = str(message)
            for name, copy in copies.items():
                text = text.replace(str(copy), name)
            return text

        try:
            tables = plain_data(read_toml(copies[raw]) if isinstance(raw, str) else raw, "")
            for table, key in _file_keys(tables):
                table[key] = str(_copy_of(key, table[key], copies))
            case = Case(**tables)
        except InputError as error:
            raise InputError(renamed(error)) from None
    return case, [renamed(each.message) for each in caught if each.category is InputWarning]


def open_case(uploads: Mapping[str, bytes]) -> tuple[Case, list[str]]:
    """From one case file, and the files that it names."""
    names = [name for name in uploads if len(uploads) == 1 or name.lower().endswith(".toml")]
    if len(names) != 1:
        raise InputError("Choose one case file (.toml), together with any survey or coupon file that it names.")
    try:
        return case_of(names[0], uploads)
    except InputError as error:
        raise InputError(f"{names[0]}: {error}") from None


def _ending(name: str) -> str:
    """The readers go by it."""
    return found[0] if (found := re.search(r"\.[A-Za-z]{1,5}\Z", name)) else ".txt"


def _copy_of(key: str, path: Any, copies: Mapping[str, Path]) -> Path:
    if not isinstance(path, str):
        raise InputError(f"{key} must be one file name here. To sweep over files, use `fdshell sweep`.")
    if (name := PureWindowsPath(path).name) not in copies:
        raise InputError(
            f'{key} = "{path[:100]}": the page reads only files that you give it. '
            "Choose that file together with the case, or start with `fdshell serve CASE`."
        )
    return copies[name]


def _file_keys(value: Any) -> Iterator[tuple[Raw, str]]:
    """At any depth, so also in a [sweep]. The keys must be in their one spelling."""
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        if isinstance(key, str) and key.endswith("file"):
            yield value, key
        elif isinstance(item, dict | list):
            yield from _file_keys(item)
