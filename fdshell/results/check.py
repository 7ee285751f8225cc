"""What `fdshell.check` returns, and how it is printed."""

from __future__ import annotations

import json
import os
import textwrap
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fdshell.case.model import growing_end_loads
from fdshell.case.parts import end_loads_of
from fdshell.errors import InputError
from fdshell.results import folders
from fdshell.results.files import replacing
from fdshell.results.storage import inputs_of, origin_of, plain
from fdshell.results.summary import as_html
from fdshell.wording.table import FAILS, Table, figures, ratio
from fdshell.wording.verdict import WORDS, state_of

if TYPE_CHECKING:
    from fdshell.case import Case
    from fdshell.rules.verdict import Verdict

_BASES = {"fit": "fit", "theory": "perfect shell", "allowable": "allowable"}
_UNFACTORED = "Resistances are to each load alone, with no safety factor."
_ON_A_RATIO = "The load factor is on load.axial and load.bending; load.force and load.moment give utilisations."
_DESIGN_LOAD_KEYS = "in_scope reason utilisation design_utilisation clause clause_ratio critical_strake strakes"
_MOST_COLUMNS = 4  # of load cases in a table of strakes


@dataclass(frozen=True, repr=False)
class Check:
    """The verdict of each rule by name, under the case's loads and under each of its `[[design_load]]` tables."""

    case: Case
    rules: dict[str, Verdict]
    design_loads: tuple[dict[str, Verdict], ...]
    warnings: tuple[str, ...]
    of_the_table: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        keys = _DESIGN_LOAD_KEYS.split()
        design_loads = [
            load.model_dump()
            | {"rules": {name: {key: getattr(v, key) for key in keys} for name, v in verdicts.items()}}
            for load, verdicts in zip(self.case.design_loads, self.design_loads, strict=True)
        ]
        rules = {name: verdict.to_dict() for name, verdict in self.rules.items()}
        return {"status": "ok", "rules": rules, "design_loads": design_loads, "warnings": list(self.warnings)}

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False, figures: str = "png") -> None:
        """Save a report, rules.csv and check.json in a folder. See `Result.save`; `load_result` does not open it."""
        if Path(path).suffix.lower() == ".json":
            raise InputError(f"A check is saved in a folder, not a file such as {path}. For JSON, use to_dict().")
        document = self.to_dict() | {"case": self.case.to_dict()} | origin_of(self)
        with replacing(Path(path), overwrite, inputs_of(self)) as scratch:
            (scratch / "check.json").write_text(json.dumps(plain(document), indent=1), encoding="utf-8")
            folders.write_report(self, scratch, figures, "check")

    def table(self) -> Table:
        """One row for each rule. Columns that no rule fills are left out."""
        verdicts = list(self.rules.values())
        states = [state_of(rule_utilisation(v)) for v in verdicts]
        case = self.case
        loads = [growing_end_loads(case), *map(end_loads_of, (case.held_load, *case.design_loads))]
        columns = {
            "Rule": [v.name + ("?" if _doubts(v) else "") for v in verdicts],
            "In scope": ["yes" if v.in_scope else "no" for v in verdicts],
            "N, kN": [figures(v.axial_force, 1e3) for v in verdicts],
            "M, kN m": [figures(v.moment, 1e6) for v in verdicts],
            "Q, kN": [figures(v.shear if any(each.shear for each in loads) else None, 1e3) for v in verdicts],
            "T, kN m": [figures(v.torque if any(each.torque for each in loads) else None, 1e6) for v in verdicts],
            "p, kPa": [figures(v.pressure if self.case.pressure else None, 1e-3) for v in verdicts],
            "Load factor": [figures(v.load_factor) for v in verdicts],
            "Utilisation": [ratio(v.utilisation) for v in verdicts],
            "Safety factor": ["-" if v.safety_factor is None else f"{v.safety_factor:.2f}" for v in verdicts],
            "Design utilisation": [ratio(v.design_utilisation) for v in verdicts],
            "Verdict": [WORDS[state] for state in states],
            "Edition": [_edition(v) for v in verdicts],
        }
        kept = {name: cells for name, cells in columns.items() if set(cells) != {"-"}}
        return Table(list(zip(*kept.values(), strict=True)), list(kept), states=states)

    def design_load_table(self) -> Table:
        """The utilisation under each design load, and in brackets with the rule's safety factor.

        A rule that refuses the whole case is left out. One that refuses only some loads says why.
        """
        rows = [
            [label, name, *_design_load_cells(verdicts[name])]
            for label, verdicts in zip(self._labels(), self.design_loads, strict=True)
            for name, own in self.rules.items()
            if not own.reason or any(each[name].reason != own.reason for each in self.design_loads)
        ]
        rows = rows or [[label, "-", "-", "out of scope", ""] for label in self._labels()]
        return Table(rows, ["Load", "Rule", "Utilisation (with the safety factor)", "Verdict", "Remark"], names=2)

    def by_strake(self) -> dict[str, list[tuple[str, Verdict]]]:
        """For each rule that checks several strakes, its verdicts under the worst few loads, each with its label."""
        found = {}
        for name, own in self.rules.items():
            loads = [(label, each[name]) for label, each in zip(self._labels(), self.design_loads, strict=True)]
            if all(own.strakes != verdict.strakes for _, verdict in loads):
                loads.insert(0, ("stated loads", own))
            loads = [(label, v) for label, v in loads if v.strakes[1:] and v.design_utilisation is not None]
            worst = sorted(loads, key=lambda pair: -(pair[1].design_utilisation or 0.0))[:_MOST_COLUMNS]
            if worst:
                found[name] = [(label, verdict) for label, verdict in loads if any(verdict is v for _, v in worst)]
        return found

    def strake_tables(self) -> list[Table]:
        """From the top down, as the wall stands."""
        strakes, tables = self.case.strakes, []
        tops = list(accumulate(strake.height for strake in strakes))
        for name, loads in self.by_strake().items():
            rows = [
                [str(n + 1), f"{tops[n] / 1e3:.2f}", f"{strakes[n].thickness:.4g}"]
                + [_strake_cell(verdict, n) for _, verdict in loads]
                for n in reversed(range(len(strakes)))
            ]
            worst = f", under the {_MOST_COLUMNS} worst loads" * (len(self.design_loads) >= _MOST_COLUMNS)
            caption = f"Design utilisation of each strake by {name}{worst}"
            tables.append(Table(rows, ["Strake", "Top, m", "t, mm", *(label for label, _ in loads)], caption))
        return tables

    def remarks_table(self, editions: bool = False) -> Table:
        """Rules that are refused for the same reason share a row."""
        names: dict[str, list[str]] = {}
        for name, verdict in self.rules.items():
            applies = verdict.in_scope or any(each[name].in_scope for each in self.design_loads)
            edition = [f"{_edition(verdict)}."] * (editions and applies)
            if text := " ".join(edition + sentences(verdict)):
                names.setdefault(text, []).append(name)
        return Table([[", ".join(each), text] for text, each in names.items()])

    def values_table(self, refused: bool = True) -> Table:
        """Under `[load]`, and under the worst design load where they differ. `refused` adds how far such rules got."""
        found = []
        for name, own in self.rules.items():
            found += [(name, own.values)] * (refused or own.in_scope)
            loads = [(label, each[name]) for label, each in zip(self._labels(), self.design_loads, strict=True)]
            label, worst = max(loads, key=lambda pair: rule_utilisation(pair[1]) or 0.0, default=("", own))
            if worst.in_scope and (worst.values != own.values or not own.in_scope):
                found.append((f"{name}, {label}", worst.values))
        return Table([[name, _listed(values)] for name, values in found if values])

    def _labels(self) -> list[str]:
        return [load.label or f"Design load {n}" for n, load in enumerate(self.case.design_loads, 1)]

    def notes(self) -> list[str]:
        is_ratio = self.case.load is not None and self.case.load.axial is not None
        return [
            _UNFACTORED,
            *[_ON_A_RATIO] * is_ratio,
            *(note for note in self.of_the_table if "take the place" not in note),
        ]

    def summary(self, details: bool = False) -> str:
        """The tables and why any rule is out of scope; with `details`, also each rule's intermediate values."""
        lines = [self.case.title] if self.case.title else []
        lines += [str(self.table()), "", *self.notes()]
        if self.design_loads:
            lines += ["", str(self.design_load_table())]
        for table in self.strake_tables():
            lines += ["", table.caption, str(table)]
        remarks = [f"{names}: {text}" for names, text in self.remarks_table().rows]
        if details:
            remarks += [f"{name}: {text}" for name, text in self.values_table().rows]
        lines += [""] * bool(remarks) + [_wrapped(text) for text in remarks]
        return "\n".join(lines)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        loads = [self.design_load_table()] if self.design_loads else []
        tables = [self.table(), Table([["Note", _UNFACTORED]]), *loads, *self.strake_tables(), self.remarks_table()]
        return as_html(self.case.title, tables, self.warnings)


def _edition(verdict: Verdict) -> str:
    labels = ["historical"] * verdict.historical + ([_BASES[verdict.basis]] if verdict.basis in _BASES else [])
    return verdict.edition + (f" [{', '.join(labels)}]" if labels else "")


def _design_load_cells(verdict: Verdict) -> list[str]:
    if not verdict.in_scope:
        return ["-", "out of scope", verdict.reason or ""]
    factored = "" if verdict.design_utilisation is None else f" ({ratio(verdict.design_utilisation)})"
    remarks = [f"in strake {verdict.critical_strake}" * bool(verdict.strakes[1:]), _clause(verdict)]
    state = state_of(rule_utilisation(verdict))
    return [ratio(verdict.utilisation) + factored, WORDS[state], "; ".join(filter(None, remarks))]


def _strake_cell(verdict: Verdict, index: int) -> str:
    utilisation = verdict.strakes[index]["design_utilisation"]
    return ratio(utilisation) + f" {FAILS}" * (utilisation > 1) + ", governs" * (index + 1 == verdict.critical_strake)


def _clause(verdict: Verdict) -> str:
    """The standard's own ratio, where a hand check would not arrive at the design utilisation."""
    if verdict.clause is None or ratio(verdict.clause_ratio) == ratio(verdict.design_utilisation):
        return ""
    return f"{verdict.clause} gives {ratio(verdict.clause_ratio)}"


def _doubts(verdict: Verdict) -> str:
    return "; ".join(verdict.unconfirmed)


def sentences(verdict: Verdict) -> list[str]:
    sentences = [f"Out of scope: {verdict.reason}."] if verdict.reason else []
    if verdict.strakes[1:]:
        sentences.append(f"Under [load], strake {verdict.critical_strake} governs.")
    if verdict.unconfirmed:
        sentences.append(f"Unconfirmed (?): {_doubts(verdict)}.")
    if clause := _clause(verdict):
        sentences.append(f"By hand, {clause}; the design utilisation is in proportion to the loads, and that is not.")
    return [*sentences, *verdict.notes]


def _listed(values: dict[str, float]) -> str:
    """Non-breaking spaces keep each value beside its name."""
    return ", ".join(f"{name} = {value:.5g}".replace(" ", "\xa0") for name, value in values.items())


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 116, subsequent_indent="    ", break_on_hyphens=False).replace("\xa0", " ")


def rule_utilisation(verdict: Verdict) -> float | None:
    """With the rule's safety factor, if it has one."""
    return verdict.utilisation if verdict.design_utilisation is None else verdict.design_utilisation
