"""Which tables a case has, and the dotted keys that address them."""

from typing import NamedTuple

from fdshell.case.fittings import Opening, Rib
from fdshell.case.flaws import Imperfection, Weld
from fdshell.case.keys import Inner, Table, keys_of
from fdshell.case.kinds import Kind, Text, suggestion
from fdshell.case.loads import ACTIONS, DesignLoad, HeldLoad, History, Load
from fdshell.case.material import Material
from fdshell.case.settings import Analysis, Grid
from fdshell.case.symbols import key_names
from fdshell.case.wall import Cylinder, Ring, Strake
from fdshell.errors import InputError

TABLES: dict[str, type[Table]] = {
    "cylinder": Cylinder,
    "material": Material,
    "strake": Strake,
    "ring": Ring,
    "rib": Rib,
    "opening": Opening,
    "imperfection": Imperfection,
    "weld": Weld,
    "load": Load,
    "held_load": HeldLoad,
    **ACTIONS,
    "history": History,
    "design_load": DesignLoad,
    "analysis": Analysis,
    "grid": Grid,
}
REPEATABLE = ("strake", "ring", "rib", "opening", "imperfection", "weld", "design_load")
TOP_LEVEL = ("title", *TABLES, "sweep")
_OWN_SHORT_NAMES = ("cylinder", "material", "load")  # "thickness" is the cylinder's, though a ring has one too
_NO_SHORT_NAMES = ("rib", "opening")  # unless no other table has the key: "shape" stays the imperfection's


class Address(NamedTuple):
    """Where a dotted key points: a top-level name, which repetition of it (from 1), and the keys within."""

    top: str
    number: int | None
    names: tuple[str, ...]

    def __str__(self) -> str:
        return ".".join([self.top, *([str(self.number)] if self.number else []), *self.names])

    def beside(self, name: str) -> "Address":
        """Another key of the same table."""
        return self._replace(names=(*self.names[:-1], name))


def owners_of(name: str) -> list[str]:
    owners = [top for top, table in TABLES.items() if name in keys_of(table)]
    return [top for top in owners if top not in _NO_SHORT_NAMES] or owners


def address(key: str, quiet: bool = False) -> Address:
    """Resolve a dotted key, or a short name that only one table can mean. `quiet` omits a symbol's warning.

    >>> str(address("Radius over thickness")), address("strake.2.thickness").number
    ('cylinder.radius_over_thickness', 2)
    """
    top, *names = key_names(str(key), quiet=quiet)
    if top not in TOP_LEVEL:
        owners = [owner for owner in owners_of(top) if owner in _OWN_SHORT_NAMES] or owners_of(top)
        if len(owners) > 1:
            raise InputError(f"{key} is ambiguous. Write {' or '.join(f'{owner}.{top}' for owner in owners)}.")
        if not owners:
            short = [] if names else [name for table in TABLES.values() for name in keys_of(table)]
            hint = suggestion(top, [*TOP_LEVEL, *short])
            if hint.startswith("Choose"):
                hint = f"Keys look like cylinder.radius, and start with one of {', '.join(TOP_LEVEL)}."
            raise InputError(f"{key} is not a key. {hint}")
        top, names = owners[0], [top, *names]
    if top == "sweep":
        return Address(top, None, (str(address(".".join(names))),) if names else ())
    number = None
    if top in REPEATABLE and names and names[0].isdecimal() and len(names[0]) < 10:
        number = int(names.pop(0))
        if not number:
            raise InputError(f"{key}: tables are numbered from 1, so the first is {top}.1.")
    table = TABLES.get(top)
    for name in names:
        if table is None:
            raise InputError(f"{key} is not a key: nothing lies within the part before .{name}.")
        if name not in keys_of(table):
            raise InputError(f"{key} is not a key. {suggestion(name, keys_of(table))}")
        kind = keys_of(table)[name].kind
        table = kind.table if isinstance(kind, Inner) else None
    return Address(top, number, tuple(names))


def kind_of(target: Address) -> Kind | None:
    """The kind of value that the key takes. None within [sweep]."""
    if target.top not in TABLES:
        return Text() if target.top == "title" else None
    return keys_of(table_of(target))[target.names[-1]].kind if target.names else Inner(TABLES[target.top])


def is_table(target: Address) -> bool:
    return isinstance(kind_of(target), Inner)


def table_of(target: Address) -> type[Table]:
    """The model of the table that holds the target's last name."""
    table = TABLES[target.top]
    for name in target.names[:-1]:
        kind = keys_of(table)[name].kind
        assert isinstance(kind, Inner)
        table = kind.table
    return table


def alternatives_to(target: Address) -> list[Address]:
    """The keys that say the same thing in another way."""
    if target.top not in TABLES or not target.names:
        return []
    return [target.beside(name) for name in table_of(target).displaced_by(target.names[-1])]
