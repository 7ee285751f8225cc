"""The kinds of value that a key can take. Each reads a value, and describes itself for the manual and the schema."""

import difflib
import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from fdshell.errors import InputError
from fdshell.readers import limits
from fdshell.readers.numerals import plain, split_number
from fdshell.readers.units import RATIO, Dimension, in_bare_units

Scales = Mapping[str, float]  # lengths of this cylinder that serve as units, such as "thickness"
_LARGEST = 1e30  # keeps products of inputs finite


class Kind(Protocol):
    def read(self, value: Any, where: str, scales: Scales) -> Any: ...
    def describe(self) -> str: ...
    def schema(self) -> dict[str, Any]: ...


def spelling(name: str) -> str:
    """A key or a choice without its accidents of case and spacing."""
    return plain(name).lower().replace("'", "").replace(" ", "_").replace("-", "_")


def suggestion(name: str, known: Iterable[str]) -> str:
    known = list(known)
    nearest = difflib.get_close_matches(name[:100], known, n=1) or [k for k in known if len(name) > 2 and name in k]
    return f"Did you mean {nearest[0]}?" if nearest else f"Choose from {', '.join(known)}."


def refusal(where: str, value: Any, complaint: object) -> InputError:
    shown = json.dumps(value, ensure_ascii=False, default=str)
    return InputError(f"{where} = {shown if len(shown) <= 60 else shown[:57] + '...'} {complaint}")


def is_bare(value: Any) -> bool:
    """Whether a valid number was given without a unit."""
    return not isinstance(value, str) or not (split_number(value) or (0, ""))[1]


@dataclass(frozen=True)
class Number:
    dimension: Dimension = RATIO
    above: float | None = None
    at_least: float | None = None
    at_most: float | None = None
    multiples: tuple[str, ...] = ()
    whole: bool = False

    def read(self, value: Any, where: str, scales: Scales) -> float:
        try:
            number = self._convert(value, scales)
        except InputError as error:
            raise refusal(where, value, error) from None
        if not abs(number) < _LARGEST or 0 < abs(number) < 1 / _LARGEST:
            raise refusal(where, value, "is not a finite number of ordinary size.")
        if self.whole and number != int(number):
            raise refusal(where, value, "must be a whole number.")
        if (
            (self.above is not None and number <= self.above)
            or (self.at_least is not None and number < self.at_least)
            or (self.at_most is not None and number > self.at_most)
        ):
            raise refusal(where, value, f"must be {self._range()} {self.dimension.unit}".strip() + ".")
        return int(number) if self.whole else float(number)

    def _convert(self, value: Any, scales: Scales) -> float:
        if isinstance(value, int | float) and not isinstance(value, bool):
            return value
        parts = split_number(value) if isinstance(value, str) else None
        if parts is None:
            unit = f' Write it as 12.5 or "12.5 {self.dimension.unit}".' if self.dimension.unit else ""
            raise InputError(f"is not a number.{unit}")
        number, unit = parts
        if not unit:
            return number
        for name in self.multiples:
            if spelling(unit.lstrip("*")) in (name, f"{name}s", f"{name}es"):
                return number * scales[name]
        try:
            return in_bare_units(number, unit, self.dimension)
        except InputError as error:
            also = f" A multiple of {' or '.join(self.multiples)} also works." if self.multiples else ""
            raise InputError(f"{error}{also}") from None

    def _range(self) -> str:
        bounds = (("above", self.above), ("at least", self.at_least), ("at most", self.at_most))
        return " and ".join(f"{word} {bound:.10g}" for word, bound in bounds if bound is not None)

    def describe(self) -> str:
        multiples = "or a multiple of " + ", ".join(f"`{name}`" for name in self.multiples) if self.multiples else ""
        unit = self.dimension.unit or ("whole number" if self.whole else "number")
        return ", ".join(part for part in (unit, self._range(), multiples) if part)

    def schema(self) -> dict[str, Any]:
        bounds = {"exclusiveMinimum": self.above, "minimum": self.at_least, "maximum": self.at_most}
        kind = {"type": "integer" if self.whole else ["number", "string"]}
        return kind | {name: bound for name, bound in bounds.items() if bound is not None}


@dataclass(frozen=True)
class NumberOrWord(Number):
    """A number, or the one word that may stand in its place."""

    word: str = ""

    def read(self, value: Any, where: str, scales: Scales) -> Any:
        if not isinstance(value, str) or split_number(value):
            return super().read(value, where, scales)
        if spelling(value) != self.word:
            raise refusal(where, value, f'must be a {"whole " * self.whole}number, or "{self.word}".')
        return self.word

    def describe(self) -> str:
        return super().describe() + f', or `"{self.word}"`'

    def schema(self) -> dict[str, Any]:
        return {"anyOf": [super().schema(), {"const": self.word}]}


class Choice:
    def __init__(self, *names: str, **synonyms: str) -> None:
        self.meanings = synonyms | {name: name for name in names}

    def read(self, value: Any, where: str, scales: Scales) -> str:
        for name, meaning in self.meanings.items():
            if isinstance(value, str) and spelling(value) == name.lower():
                return meaning
        raise refusal(where, value, f"is not a choice. {suggestion(str(value), self.meanings)}")

    def describe(self) -> str:
        return ", ".join(f'`"{name}"`' for name in self.meanings)

    def schema(self) -> dict[str, Any]:
        return {"enum": list(self.meanings)}


class Flag:
    def read(self, value: Any, where: str, scales: Scales) -> bool:
        word = str(value).strip().lower()
        if word not in ("true", "yes", "1", "false", "no", "0"):
            raise refusal(where, value, "must be true or false.")
        return word in ("true", "yes", "1")

    def describe(self) -> str:
        return "`true`, `false`"

    def schema(self) -> dict[str, Any]:
        return {"type": "boolean"}


class Text:
    def read(self, value: Any, where: str, scales: Scales) -> str:
        if isinstance(value, list | dict) or (isinstance(value, float) and not math.isfinite(value)):
            raise refusal(where, value, "must be text in quotes.")
        return str(value)

    def describe(self) -> str:
        return "text"

    def schema(self) -> dict[str, Any]:
        return {"type": "string"}


@dataclass(frozen=True)
class Series:
    item: Number
    longest: int

    def read(self, value: Any, where: str, scales: Scales) -> tuple[float, ...]:
        values = value if isinstance(value, list) else [value]
        if not 1 <= len(values) <= self.longest:
            raise InputError(f"{where} has {len(values)} values. Give 1 to {self.longest}.")
        return tuple(self.item.read(item, f"{where}, value {i}", scales) for i, item in enumerate(values, 1))

    def describe(self) -> str:
        return f"list; each {self.item.describe()}"

    def schema(self) -> dict[str, Any]:
        return {"type": "array", "items": self.item.schema(), "minItems": 1, "maxItems": self.longest}


class Rows:
    def __init__(self, **columns: Number) -> None:
        self.columns = columns

    def read(self, value: Any, where: str, scales: Scales) -> tuple[tuple[float, ...], ...]:
        width = len(self.columns)
        if not (isinstance(value, list) and value and all(isinstance(r, list) and len(r) == width for r in value)):
            raise refusal(where, value, f"must be a {self.describe()}.")
        if len(value) > limits.TABLE_ROWS:
            raise InputError(f"{where} has {len(value)} rows. The limit is {limits.TABLE_ROWS}.")
        return tuple(
            tuple(
                kind.read(cell, f"{where}, row {i}, {name}", scales)
                for cell, (name, kind) in zip(row, self.columns.items(), strict=True)
            )
            for i, row in enumerate(value, 1)
        )

    def describe(self) -> str:
        return f"list of [{', '.join(self.columns)}]"

    def schema(self) -> dict[str, Any]:
        width = len(self.columns)
        row = {"type": "array", "items": {"type": ["number", "string"]}, "minItems": width, "maxItems": width}
        return {"type": "array", "items": row, "minItems": 1}
