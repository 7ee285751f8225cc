"""A table of the case file: a frozen model whose fields declare their own keys."""

from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict

from fdshell.case.kinds import Kind, Scales, refusal, suggestion
from fdshell.errors import InputError

HOW_TO_READ = ("column", "sheet")  # They stay in the raw case, for any file that a sweep puts beside them.

Raw = dict[str, Any]  # as the user wrote it, units and all


class MissingKey(InputError):
    """A required key is absent. A sweep may yet supply it."""


@dataclass(frozen=True)
class Key:
    """Marks a field as a key. `only` names the models or shapes that take it; `default` words a derived default."""

    kind: Kind
    meaning: str
    default: str = ""
    only: tuple[str, ...] = ()


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    selector: ClassVar[str] = ""  # the key whose value decides which other keys apply
    alternatives: ClassVar[tuple[tuple[tuple[str, ...], tuple[str, ...]], ...]] = ()  # two ways to say one thing

    @classmethod
    def read(cls, raw: Any, where: str, scales: Scales | None = None) -> dict[str, Any]:
        """The given keys alone, checked one by one and converted to bare units."""
        if raw is False:
            raise refusal(where, raw, "removes a table only in [sweep] or with --set. Here, delete it.")
        if not isinstance(raw, dict):
            raise refusal(where, raw, f"must be a table, with keys such as {next(iter(keys_of(cls)))}.")
        keys = keys_of(cls)
        for name in raw:
            if name not in keys:
                raise InputError(f"{where}.{name} is not a key. {suggestion(name, keys)}")
            if clash := [other for other in cls.displaced_by(name) if other in raw]:
                raise InputError(f"{where}.{name} and {where}.{clash[0]} are alternatives. Remove one of them.")
        values = {name: keys[name].kind.read(value, f"{where}.{name}", scales or {}) for name, value in raw.items()}
        if cls.selector:
            chosen = values.get(cls.selector, cls.model_fields[cls.selector].default)
            for name in values:
                if keys[name].only and chosen not in keys[name].only:
                    owners = " or ".join(f'"{owner}"' for owner in keys[name].only)
                    raise InputError(
                        f'{where}.{name} does not apply to {cls.selector} = "{chosen}". '
                        f"Remove it, or set {where}.{cls.selector} to {owners}."
                    )
        return {name: value for name, value in values.items() if name not in HOW_TO_READ}

    @classmethod
    def build(cls, values: dict[str, Any], where: str) -> Self:
        cls.require(values, where, *(name for name, field in cls.model_fields.items() if field.is_required()))
        return cls(**values)

    @classmethod
    def require(cls, values: dict[str, Any], where: str, *names: str) -> None:
        for name in names:
            if name not in values:
                others = "".join(f", or {where}.{other}" for other in cls.displaced_by(name))
                meaning = keys_of(cls)[name].meaning
                raise MissingKey(f"{where}.{name} is missing ({meaning[0].lower()}{meaning[1:]}). Give it{others}.")

    @classmethod
    def displaced_by(cls, name: str) -> list[str]:
        return [other for a, b in cls.alternatives for other in (b if name in a else a if name in b else ())]


@cache
def keys_of(table: type[BaseModel]) -> dict[str, Key]:
    return {name: mark for name, field in table.model_fields.items() for mark in field.metadata if type(mark) is Key}


@dataclass(frozen=True)
class Inner:
    """The kind of a key that holds a table of its own, which its owner reads."""

    table: type[Table]
    shorthand: Kind | None = None

    def read(self, value: Any, where: str, scales: Scales) -> Any:
        if self.shorthand and not isinstance(value, dict):
            return dict.fromkeys(keys_of(self.table), self.shorthand.read(value, where, scales))
        if not isinstance(value, dict):
            raise refusal(where, value, "must be a table of keys, in braces.")
        return value

    def describe(self) -> str:
        if self.shorthand:
            return f"{self.shorthand.describe()}, or `{{ {', '.join(f'{k} = ...' for k in keys_of(self.table))} }}`"
        return "table"

    def schema(self) -> dict[str, Any]:
        table = table_schema(self.table)
        return {"anyOf": [self.shorthand.schema(), table]} if self.shorthand else table


def table_schema(table: type[Table]) -> dict[str, Any]:
    properties = {name: {"description": key.meaning} | key.kind.schema() for name, key in keys_of(table).items()}
    return {"type": "object", "properties": properties, "additionalProperties": False}


def numbered(raw: Raw, name: str) -> list[tuple[str, Any]]:
    """Each repetition of a table, with the name by which messages and overrides know it."""
    tables = raw.get(name, [])
    if not isinstance(tables, list):
        return [(name, tables)]
    return [(f"{name}.{number}", table) for number, table in enumerate(tables, 1)]
