"""The raw case, as the user wrote it: plain JSON-safe data, which can be changed key by key and resolved again."""

import math
import os
from collections.abc import Iterator, Mapping
from typing import Any

from fdshell.case.flaws import SurveyColumns
from fdshell.case.keys import HOW_TO_READ, Raw, keys_of, numbered
from fdshell.case.kinds import refusal, suggestion
from fdshell.case.layout import (
    REPEATABLE,
    TABLES,
    TOP_LEVEL,
    Address,
    address,
    alternatives_to,
    is_table,
    owners_of,
    table_of,
)
from fdshell.case.material import CouponColumns
from fdshell.case.symbols import key_names
from fdshell.errors import InputError
from fdshell.readers import limits
from fdshell.readers.measurements import read_coupon, read_survey
from fdshell.readers.record import doubt
from fdshell.readers.sheets import Choices

_DEEPEST = 8


def tidied(data: Mapping[str, Any]) -> Raw:
    """A private copy with keys in their one spelling, sweep keys in full, and the files it names read in."""
    raw = plain_data(data, "")
    for name, value in raw.items():
        if name not in TOP_LEVEL:
            owners = owners_of(name)
            hint = f"It belongs under [{owners[0]}]." if owners else suggestion(name, TOP_LEVEL)
            raise InputError(f"{name} is not a table of a case. {hint}")
        if name in TABLES and isinstance(value, list):
            if name not in REPEATABLE:
                raise InputError(f"A case has one [{name}] table, not a list. Write it with single brackets.")
            if len(value) > limits.REPEATED_TABLES:
                raise InputError(f"There are {len(value)} [[{name}]] tables. The limit is {limits.REPEATED_TABLES}.")
    if "sweep" in raw:
        raw["sweep"] = _tidied_sweep(raw["sweep"])
    for where, table, name in tables_with_files(raw):
        if name in table:
            raise InputError(f"{where}.{name} and {where}.file are alternatives. Remove one of them.")
        columns = table.get("column", {})
        (CouponColumns if name == "curve" else SurveyColumns).read(columns, f"{where}.column")
        choices = Choices(columns, table.get("sheet"), as_keys=True)
        try:
            table[name] = (read_coupon if name == "curve" else read_survey)(table.pop("file"), choices)
        except InputError as error:
            raise InputError(f"{where}.file: {error}") from None
    return raw


def tables_with_files(raw: Raw) -> Iterator[tuple[str, Raw, str]]:
    """Each table that names a file, and the key that the file's content stands for."""
    tables = [("material", raw.get("material"), "curve")]
    tables += [(f"{w}.material", t.get("material"), "curve") for w, t in numbered(raw, "strake") if type(t) is dict]
    tables += [(where, table, "points") for where, table in numbered(raw, "imperfection")]
    for where, table, name in tables:
        if isinstance(table, dict) and "file" in table:
            if not isinstance(table["file"], str):
                raise refusal(f"{where}.file", table["file"], "must be a file name in quotes.")
            yield where, table, name


def plain_data(value: Any, where: str, depth: int = 0) -> Any:
    """Copy into dicts, lists, text and numbers. A key whose value is None counts as absent."""
    if type(value) in (float, int, str, bool) or value is None:
        if type(value) is int and abs(value) > 1e300:
            raise InputError(f"{where} is not a finite number of ordinary size.")
        return value
    if depth > _DEEPEST:
        raise InputError(f"{where} is nested too deeply to be part of a case.")
    if isinstance(value, Mapping):
        table = {}
        for key, item in value.items():
            name = ".".join(key_names(str(key), where))
            path = f"{where}.{name}" if where else name
            if name in table:
                raise InputError(f"{path} is given twice, in different spellings. Remove one.")
            if item is not None:
                table[name] = plain_data(item, path, depth + 1)
        return table
    if isinstance(value, range) and value[limits.SWEEP_CASES :]:
        raise InputError(f"{where} has more than {limits.SWEEP_CASES} values, which is the limit.")
    if isinstance(value, list | tuple | range):
        return [plain_data(item, where, depth + 1) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "magnitude") and hasattr(value, "units"):  # from pint; before tolist, which it also has
        sizes, unit = plain_data(value.magnitude, where, depth + 1), f"{value.units:C}"
        return [f"{size} {unit}" for size in sizes] if isinstance(sizes, list) else f"{sizes} {unit}"
    if hasattr(value, "tolist"):  # from NumPy or pandas
        return plain_data(value.tolist(), where, depth + 1)
    raise InputError(f"{where} is a {type(value).__name__}. Give a number, text, a list or a table (a dict).")


def _tidied_sweep(sweep: Any) -> dict[str, list[Any]]:
    if not isinstance(sweep, dict):
        raise refusal("sweep", sweep, "must be a table of lists, such as radius_over_thickness = [25, 50].")
    lists: dict[str, list[Any]] = {}
    for key, values in _flattened(sweep):
        try:
            target = address(key)
        except InputError as error:
            raise InputError(f"sweep: {error}") from None
        if target.top == "sweep" or str(target) in lists:
            raise InputError(f"sweep: {target} is swept twice. Remove one of them.")
        if not isinstance(values, list) or not values:
            raise refusal(f"sweep.{key}", values, "must be a list of values, such as [25, 50].")
        if any(isinstance(value, float) and not math.isfinite(value) for value in values):
            raise refusal(f"sweep.{key}", values, "has a value that is not a finite number.")
        if {} in values and is_table(target):
            doubt(f"sweep.{target}: an empty table is one with every default. To leave the table out, write false.")
        lists[str(target)] = values
    if (size := math.prod(map(len, lists.values()))) > limits.SWEEP_CASES:
        raise InputError(f"[sweep] makes {size} cases. The limit is {limits.SWEEP_CASES}.")
    _refuse_alternatives([address(key) for key in lists])
    return lists


def _flattened(table: Raw, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML nests a dotted key that has no quotes."""
    for name, value in table.items():
        yield from _flattened(value, f"{prefix}{name}.") if isinstance(value, dict) else [(prefix + name, value)]


def _refuse_alternatives(targets: list[Address]) -> None:
    for target in targets:
        if clash := [other for other in alternatives_to(target) if other in targets]:
            raise InputError(f"{target} and {clash[0]} are alternatives. Remove one of them.")


def _of_other_models(target: Address, value: Any) -> list[Address]:
    """The keys that a new material model or imperfection shape has no use for."""
    if target.top not in TABLES or not target.names or target.names[-1] != table_of(target).selector:
        return []
    keys = keys_of(table_of(target))
    chosen = keys[target.names[-1]].kind.read(value, str(target), {})
    return [target.beside(name) for name, key in keys.items() if key.only and chosen not in key.only]


def _within(inner: Address, outer: Address) -> bool:
    return str(inner).startswith(f"{outer}.")


def changed(raw: Raw, changes: Mapping[str, Any]) -> Raw:
    """A copy with dotted keys set, or removed by None. A key displaces what it contradicts.

    A table that is removed, and then given keys, has only those. TOML has no None, so false removes a table too, and
    that holds whatever else is set within it.
    """
    result = plain_data(raw, "")
    edits = [(target := address(key), plain_data(value, str(target))) for key, value in changes.items()]
    if "sweep" in result and any(target.top == "sweep" and target.names for target, _ in edits):
        result["sweep"] = _tidied_sweep(result["sweep"])
    switched_off = [target for target, value in edits if value is False and is_table(target)]
    edits = [
        (
            target,
            {}
            if value is None and any(new is not None and _within(later, target) for later, new in edits[i:])
            else value,
        )
        for i, (target, value) in enumerate(edits)
        if not any(target == table or _within(target, table) for table in switched_off)
    ] + [(target, None) for target in switched_off]
    settings = [(target, value) for target, value in edits if value is not None]
    targets = [target for target, _ in settings]
    if twice := [target for target in targets if targets.count(target) > 1]:
        raise InputError(f"{twice[0]} is set twice. Remove one of them.")
    _refuse_alternatives(targets)
    displaced = [old for new, value in settings for old in alternatives_to(new) + _of_other_models(new, value)]
    # From the last repetition down, so that removing one does not renumber the next.
    removed = sorted((target for target, value in edits if value is None), key=lambda target: -(target.number or 0))
    for target in displaced:
        _put(result, target, None)
    for target, value in sorted(settings, key=lambda edit: len(edit[0].names)) + [(old, None) for old in removed]:
        _put(result, target, value)
    for target in targets:
        for name in set(HOW_TO_READ).intersection(target.names):
            slot = _slot(result, target._replace(names=target.names[: target.names.index(name) + 1]), create=False)
            if slot and slot[0].keys() & {"curve", "points"}:
                raise InputError(f"{target} says how to read a file, and none is left to read. Set the file with it.")
    return result


def _slot(raw: Raw, target: Address, create: bool) -> tuple[Any, Any] | None:
    """The container and the index of the target. None if a table on the way is absent and not to be created."""
    holder: Any = raw
    index: Any = target.top
    if target.top in REPEATABLE and (target.names or target.number):
        tables = numbered(raw, target.top)
        if target.number is None and len(tables) > 1:
            example = target._replace(number=1)
            raise InputError(f"{target} is ambiguous: there are {len(tables)} such tables. Number it, as {example}.")
        if (target.number or 1) > max(len(tables), 1):
            raise InputError(f"{target}: the case has only {len(tables)} [[{target.top}]] tables.")
        if not tables:
            raw.pop(target.top, None)
        elif isinstance(raw[target.top], list):
            holder, index = raw[target.top], (target.number or 1) - 1
    for name in target.names:
        if isinstance(holder, dict) and index not in holder:
            if not create:
                return None
            holder[index] = {}
        if index == "ends" and isinstance(holder[index], str):
            holder[index] = {"bottom": holder[index], "top": holder[index]}
        if not isinstance(holder[index], dict):
            raise refusal(f"{target} cannot be set, because {index}", holder[index], "is not a table.")
        holder, index = holder[index], name
    return holder, index


def _put(raw: Raw, target: Address, value: Any) -> None:
    if slot := _slot(raw, target, create=value is not None):
        holder, index = slot
        if value is not None:
            holder[index] = value
        elif isinstance(holder, list) or index in holder:
            del holder[index]


def completed_from_sweep(raw: Raw) -> Raw:
    """Take the first swept value for each key that the case itself leaves open."""

    def is_given(target: Address) -> bool:
        slot = _slot(raw, target, create=False)
        return slot is not None and (isinstance(slot[0], list) or slot[1] in slot[0])

    first = {key: values[0] for key, values in raw.get("sweep", {}).items()}
    open_keys = [key for key in first if not any(map(is_given, [address(key), *alternatives_to(address(key))]))]
    return tidied(changed(raw, {key: first[key] for key in open_keys}))
