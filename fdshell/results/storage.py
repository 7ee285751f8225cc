"""The stored form of results: one JSON object with a format name and version, then the dataclass's own fields.

Fields are found from the dataclasses, so a new field with a default needs no change here, and older files still open.
"""

import dataclasses
import json
import math
import os
from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np

from fdshell.case import Case, stored_case
from fdshell.case.model import doubts_of, record_of, with_record
from fdshell.errors import InputError
from fdshell.readers.record import Reading, Record
from fdshell.results.files import is_among, prepare_folder, write_atomically

FORMAT_VERSION = 3
RESULT_FILE = "result.json"
# Each stored kind, with the module and name of its class.
FORMATS = {
    "fdshell.result": ("fdshell.results.result", "Result"),
    "fdshell.interaction": ("fdshell.results.interaction", "Interaction"),
    "fdshell.verification": ("fdshell.results.verification", "Verification"),
    "fdshell.sizing": ("fdshell.results.sizing", "Sizing"),
    "fdshell.buckling": ("fdshell.results.buckling", "Buckling"),
    "fdshell.gmnia": ("fdshell.results.gmnia", "Gmnia"),
    "fdshell.scatter": ("fdshell.results.scatter", "Scatter"),
    "fdshell.sweep": ("fdshell.results.sweep", "Sweep"),
    "fdshell.curve": ("fdshell.results.curve", "CapacityCurve"),
    "fdshell.curve_point": ("fdshell.results.curve", "CurvePoint"),
    "fdshell.reliability": ("fdshell.results.reliability", "Reliability"),
}


def load_result(path: str | os.PathLike[str]) -> Any:
    """Open what an analysis saved, from its folder or its JSON file."""
    file = Path(path) / RESULT_FILE if Path(path).is_dir() else Path(path)
    try:
        document = json.loads(file.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}. Give a folder that --out wrote.") from None
    except (ValueError, RecursionError):
        raise InputError(f"{file} is not a saved result, or is cut short. Give a folder that --out wrote.") from None
    if not isinstance(document, dict) or str(document.get("format")) not in FORMATS:
        raise InputError(f"{file} is not a result that this fdshell can open. Give a folder that --out wrote.")
    if document.get("format_version") not in range(1, FORMAT_VERSION + 1):
        raise InputError(f"{file} was saved in a newer format, by fdshell {document.get('version')}. Upgrade fdshell.")
    module, name = FORMATS[document["format"]]
    try:
        if document["format_version"] < FORMAT_VERSION:
            _write_out_old_defaults(document, document["format_version"], document["format"])
        result = _restore(document, getattr(import_module(module), name))
        readings = _restore(document.get("files_read", []), tuple[Reading, ...])
        if readings or document.get("file_warnings"):
            record = Record(readings, tuple(document["file_warnings"]))
            result = dataclasses.replace(result, case=with_record(result.case, record))
        return result
    except (TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{file} is damaged: {error}") from None


def _write_out_old_defaults(stored: Any, version: int, kind: str) -> None:
    """Version 1 solved every case without a flaw. Up to version 2, a path with no peak went on to a rotation of 0.3."""
    for key, value in stored.items() if isinstance(stored, dict) else enumerate(stored):
        if key == "case" and isinstance(value, dict):
            analysis = value.get("analysis", {}) | ({"flaw": 0} if version == 1 else {})
            if analysis.get("theory", "shell") == "shell" and "history" not in value and kind != "fdshell.buckling":
                analysis.setdefault("rotation_limit", 0.3)
            value |= {"analysis": analysis} if analysis else {}
        elif isinstance(value, dict) or (isinstance(value, list) and value and isinstance(value[0], dict | list)):
            _write_out_old_defaults(value, version, kind)


def save(result: Any, path: str | os.PathLike[str], overwrite: bool, to_folder: Callable[..., None]) -> None:
    """Write one JSON file if the path names one, and otherwise call `to_folder(result, folder, overwrite)`."""
    target = Path(path)
    if target.suffix.lower() != ".json" or target.is_dir():
        to_folder(result, target, overwrite)
    elif is_among(target, inputs_of(result)):
        raise InputError(f"{target} is an input of this result, and is never replaced. Choose another name.")
    elif target.exists() and not overwrite:
        raise InputError(f"{target} exists already. Choose another name, or ask to overwrite it.")
    else:
        prepare_folder(target.parent)
        write_atomically(target, to_json(result))


def inputs_of(result: Any) -> list[Path]:
    """The files that were read for it."""
    return [Path(reading.file) for reading in record_of(result.case).readings] if hasattr(result, "case") else []


def origin_of(result: Any) -> dict[str, Any]:
    """The files that were read for it, and all that is in doubt about them."""
    if not hasattr(result, "case"):
        return {}
    return {"files_read": plain(record_of(result.case).readings), "file_warnings": list(doubts_of(result.case))}


def to_json(result: Any) -> str:
    home = (type(result).__module__, type(result).__name__)
    name = next(name for name, known in FORMATS.items() if known == home)
    return json.dumps(
        {"format": name, "format_version": FORMAT_VERSION, **plain(result), **origin_of(result)}, allow_nan=False
    )


def plain(value: Any) -> Any:
    """The value as dicts, lists, strings and numbers. JSON has no NaN or infinity, so they become None."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist() if np.isfinite(value).all() else plain(value.tolist())
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Case):
        return value.to_dict()
    if dataclasses.is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value


def _restore(value: Any, kind: Any) -> Any:
    """Undo `plain`, guided by the annotation `kind`."""
    origin, arguments = get_origin(kind) or kind, get_args(kind)
    if alias := getattr(origin, "__value__", None):  # From NumPy 2.5, NDArray is made by a `type` statement.
        return _restore(value, alias[arguments] if arguments else alias)
    if origin in (Union, UnionType):
        return None if value is None else _restore(value, next(each for each in arguments if each is not NoneType))
    if origin is Case:
        return stored_case(value)
    if origin is np.ndarray:
        return np.array(value, dtype=get_args(arguments[1])[0])
    if origin is tuple:
        kinds = [arguments[0]] * len(value) if arguments[-1] is ... else arguments
        return tuple(_restore(item, each) for item, each in zip(value, kinds, strict=True))
    if origin is dict:
        return {key: _restore(item, arguments[1]) for key, item in value.items()}
    if isinstance(origin, type) and dataclasses.is_dataclass(origin):
        fields = _annotations(origin)
        return origin(**{name: _restore(item, fields[name]) for name, item in value.items() if name in fields})
    return value


@cache
def _annotations(kind: Any) -> dict[str, Any]:
    hints = get_type_hints(kind, localns={"Case": Case})
    return {field.name: hints[field.name] for field in dataclasses.fields(kind)}
