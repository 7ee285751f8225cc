"""The inputs as a report shows them: under the field's symbols, and in the units that the user wrote."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from fdshell.case import Case
from fdshell.case.keys import Table as CaseTable
from fdshell.case.keys import keys_of, numbered
from fdshell.case.kinds import Choice, Number, Rows, Series, spelling
from fdshell.case.layout import TABLES, address, kind_of
from fdshell.case.parts import tables_named
from fdshell.case.wall import is_tapered, reference_radius
from fdshell.readers.numerals import split_number
from fdshell.readers.units import FORCE, LENGTH, UNIT_WEIGHT, Dimension, unit_size
from fdshell.wording.symbols import key_title, table_title
from fdshell.wording.table import Table, as_text, figures

SETTINGS = ("analysis", "grid")
STRUCTURE = tuple(name for name in TABLES if name not in (*SETTINGS, "design_load"))
VARIES = "varies"
WHAT_NP_COUNTS = "count the ribs that run the whole length, and ignore openings"
EDGES = {"BC1r": "clamped (BC1r)", "BC1f": "pinned (BC1f)", "BC2r": "BC2r", "BC2f": "BC2f", "free": "free"}
EDGES["symmetry"] = "plane of symmetry"
_LONGEST_LIST = 24
_SET_BY_STRAKES = ("thickness", "radius_over_thickness")  # those of the weakest strake, which would mislead
_IF_WRITTEN = ("diameter_over_thickness", "top_outer_diameter", "shear", "torque", "arm")
_POWERS = str.maketrans("23*", "²³ ", "^")


class Entry(NamedTuple):
    """`written` is empty for a default, or for what follows from other keys. `text` adds the size of a multiple."""

    written: str
    text: str


def entries(case: Case, names: Iterable[str] = STRUCTURE) -> dict[str, Entry]:
    """Every key in force in these tables, by its dotted name."""
    raw = case.to_dict()
    found: dict[str, Entry] = {}
    for name in names:
        tables, written = tables_named(case, name), [table for _, table in numbered(raw, name)]
        if name == "strake" and not written:
            continue
        if name == "load" and case.history and case.history.arm:  # all that [load] holds beside a history
            found["load.arm"] = _as_written(written[0]["arm"], case.history.arm, Number(LENGTH), length_unit(raw))
        for number, table in enumerate(tables, 1):
            where = f"{name}.{number}" if len(tables) > 1 else name
            found |= dict(_entries(table, written[number - 1] if written else {}, where, length_unit(raw)))
    hidden = [f"cylinder.{name}" for name in _SET_BY_STRAKES if "strake" in raw]
    hidden += [key for key, entry in found.items() if not entry.written and _goes_without_saying(case, key)]
    return {key: entry for key, entry in found.items() if key not in hidden}


def _goes_without_saying(case: Case, key: str) -> bool:
    """Whether a value that was not written only repeats another, or is that of a feature not in use."""
    table, name = key.partition(".")[0], key.rpartition(".")[2]
    if name == "top_radius":
        return not is_tapered(case.strakes)
    if name == "force" and case.held_load:
        return table == "history" or (table == "held_load" and not case.held_load.force)
    return table == "held_load" or name in _IF_WRITTEN


def shared(cases: Sequence[dict[str, Entry]]) -> dict[str, Entry]:
    """What the cases have in common. A multiple that is written alike in all of them still counts."""
    common = {}
    for key in dict.fromkeys(key for case in cases for key in case):
        first, *others = {case.get(key, Entry("", "")) for case in cases}
        if all(other.text == first.text for other in others):
            common[key] = first
        else:
            same = first.written and all(other.written == first.written for other in others)
            common[key] = Entry(first.written, first.written) if same else Entry(VARIES, VARIES)
    return common


def input_tables(inputs: dict[str, Entry]) -> list[Table]:
    """A list for each table, or a row for each repetition of one. What the user did not write is in brackets."""
    groups: dict[str, dict[str, dict[str, str]]] = {}
    for key, entry in inputs.items():
        target = address(key)
        row = groups.setdefault(target.top, {}).setdefault(str(target.number or ""), {})
        row[key_title(key)] = entry.text if entry.written else f"[{entry.text}]"
    tables = []
    for name, rows in groups.items():
        if list(rows) == [""]:
            tables.append(Table(list(rows[""].items()), caption=table_title(name)))
        else:
            header = list(dict.fromkeys(title for row in rows.values() for title in row))
            lines = [[number or "1", *(row.get(title, "") for title in header)] for number, row in rows.items()]
            tables.append(Table(lines, [table_title(name), *header]))
    return tables


def key_label(key: str, unit: bool = True) -> str:
    """A swept column's name with its unit, for an axis or a header."""
    target = address(key)
    name = "Name" if key == "title" else key
    if target.names:
        name = key_title(str(target))
        if target.top not in ("cylinder", "material", "load"):
            name = f"{table_title(target.top)}{f' {target.number}' if target.number else ''}: {name}"
    return f"{name} ({bare})" if unit and (bare := bare_unit(kind_of(target))) else name


def bare_unit(kind: Any) -> str:
    if isinstance(kind, Rows):
        return f"({', '.join(bare_unit(column) or '-' for column in kind.columns.values())})"
    if isinstance(kind, Series):
        return bare_unit(kind.item)
    return kind.dimension.unit if isinstance(kind, Number) else ""


def length_unit(raw: dict[str, Any]) -> str:
    """That in which the user wrote the cylinder's size."""
    sizes = (raw.get("cylinder", {}).get(name) for name in ("radius", "outer_diameter", "length"))
    return next((_unit_of(size) for size in sizes if size is not None), "") or LENGTH.unit


def in_unit(value: float, dimension: Dimension, unit: str) -> str:
    """A value that the user did not write: in their unit, unless that would make it tiny.

    >>> in_unit(15000.0, LENGTH, "m"), in_unit(4.0, LENGTH, "m"), in_unit(77e-6, UNIT_WEIGHT, "")
    ('15 m', '4 mm', '77 kN/m³')
    """
    unit = unit or {UNIT_WEIGHT.unit: "kN/m3", FORCE.unit: "kN"}.get(dimension.unit, "")
    if unit and abs(scaled := value / unit_size(unit, dimension)) >= 0.1:
        return _with_unit(float(f"{scaled:.5g}"), unit)
    return _with_unit(float(f"{value:.5g}"), dimension.unit)


def _entries(table: CaseTable, raw: Any, where: str, lengths: str) -> Iterator[tuple[str, Entry]]:
    keys, chosen = keys_of(type(table)), getattr(table, table.selector, None)
    for name, key in keys.items():
        value, kind = getattr(table, name), key.kind
        written = raw.get(name) if isinstance(raw, dict) else raw  # one word may stand for both ends
        derived = chosen == "typical" and name in ("amplitude", "half_waves")
        if name == "position" and getattr(table, "joints", None):
            yield f"{where}.{name}", Entry("every joint", "every joint")
        if value is None or (key.only and chosen not in key.only and not derived):
            continue
        if isinstance(value, CaseTable):
            inner = _entries(value, written or {}, f"{where}.{name}", lengths)
            yield from ((key, entry) for key, entry in inner if entry.written or name != "material")
        elif name == "half_waves" and getattr(table, "seeks_worst_waves", None):
            yield f"{where}.{name}", Entry("worst", "worst")
        elif not isinstance(kind, Number):
            text = _as_words(value, kind)
            yield f"{where}.{name}", Entry(text * (written is not None), text)
        elif written is not None:
            yield f"{where}.{name}", _as_written(written, value, kind, lengths)
        else:
            alike = [raw[other] for other in raw if other in keys and keys[other].kind == kind]
            unit = lengths if kind.dimension == LENGTH else next(map(_unit_of, alike), "")
            yield f"{where}.{name}", Entry("", in_unit(value, kind.dimension, unit))


def _as_written(written: Any, value: float, kind: Number, lengths: str) -> Entry:
    number, unit = (split_number(written) if isinstance(written, str) else None) or (value, "")
    multiple = spelling(unit.lstrip("*"))
    if unit and multiple.startswith(kind.multiples):
        text = f"{number:g} × {multiple.replace('_', '-')}"
        return Entry(text, f"{text} = {in_unit(value, kind.dimension, lengths)}")
    text = _with_unit(float(f"{number:.7g}"), unit or kind.dimension.unit)
    return Entry(text, text)


def _as_words(value: Any, kind: Any) -> str:
    if isinstance(kind, Choice):
        return EDGES.get(value) or value.replace("_", " ")
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        if len(value) > _LONGEST_LIST:
            return f"{len(value)} entries, held in result.json"
        return f"{as_text(value)[1:-1]} {bare_unit(kind)}".strip()
    return str(value)


def _unit_of(written: Any) -> str:
    return (split_number(written) or (0, ""))[1] if isinstance(written, str) else ""


def _with_unit(number: float, unit: str) -> str:
    return f"{number:.10g}°" if unit == "degrees" else f"{number:.10g} {unit.translate(_POWERS)}".strip()


def reference_table(case: Case) -> Table:
    loads = (
        ("Np" if case.ribs else "Np = 2π R t fy", case.plastic_force, 1e3, "kN"),
        ("Mp" if case.ribs else "Mp = 4 R² t fy", case.plastic_moment, 1e6, "kN m"),
        ("σcl = E t/(R √(3(1 − ν²)))", case.classical_stress, 1, "MPa"),
        ("Ncl = 2π R t σcl", case.classical_force, 1e3, "kN"),
        ("Mcl = π R² t σcl", case.classical_moment, 1e6, "kN m"),
    )
    rows = [(name, f"{figures(value, size)} {unit}") for name, value, size, unit in loads if value is not None]
    weakest = f", for strake {case.strakes.index(case.reference_strake) + 1}" if case.strakes[1:] else ""
    if is_tapered(case.strakes):
        rows.append(("R, at the narrower end", in_unit(reference_radius(case.strakes), LENGTH, "")))
    if case.plastic_force and (case.ribs or case.openings):
        rows.append(("Np and Mp", WHAT_NP_COUNTS))
    return Table(rows, caption=f"Reference loads{weakest}")
