"""A case file's bare loads are in N and N mm. On the page they are in kN and kN m."""

import json
from typing import Any

from fdshell.case.kinds import Number

_FAMILIAR = {"N": ("kN", 1e3), "N mm": ("kN m", 1e6)}


def unit_of(kind: Any) -> tuple[str, float]:
    """The unit of a bare number on the page, and its size."""
    bare = kind.dimension.unit if isinstance(kind, Number) else ""
    return _FAMILIAR.get(bare, (bare, 1.0))


def meant(kind: Any, typed: Any) -> Any:
    """What was typed, as the case must hold it."""
    unit, size = unit_of(kind)
    return f"{typed} {unit}" if size != 1 and type(typed) in (int, float) else typed


def familiar(kind: Any, given: Any) -> Any:
    """What the case holds, as the page shows it."""
    unit, size = unit_of(kind)
    return f"{given / size:.12g} {unit}" if size != 1 and type(given) in (int, float) else given


def as_toml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {as_toml(item)}' for key, item in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(as_toml, value))}]"
    return json.dumps(value, ensure_ascii=False)
