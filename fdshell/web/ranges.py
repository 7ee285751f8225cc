"""The part of the page that says what to sweep."""

from collections.abc import Callable
from typing import Any

from nicegui import ui

from fdshell import InputError
from fdshell.case.layout import address, kind_of
from fdshell.web import lists
from fdshell.web.draft import Draft
from fdshell.web.units import unit_of
from fdshell.wording.inputs import key_label

_USUAL = ("cylinder.radius_over_thickness", "cylinder.radius_over_length")
_HINTS = ("20 to 300 step 20; if empty, half to twice the case's own", "0.5, 1, 2; if empty, it is not swept")


class Ranges:
    """A key and its values in each line: those of the case's [sweep], and two at least."""

    def __init__(self, on_change: Callable[[], None]) -> None:
        self._on_change = on_change
        self._lines: list[tuple[ui.select, ui.input]] = []
        self.box = ui.element().classes("ranges")

    def start_from(self, draft: Draft) -> None:
        given = list(draft.sweep.items())
        given += [(key, []) for key in _USUAL if key not in draft.sweep][: max(0, 2 - len(given))]
        self._lines.clear()
        with self.box.clear():
            for number, (key, values) in enumerate(given):
                with ui.element().classes("field range").props(f"data-range={number + 1}"):
                    ui.label("And over" if number else "Sweep over")
                    menu = ui.select([key], value=key).props("dense outlined options-dense")
                    box = ui.input(value=lists.text_of(key, values), placeholder=_HINTS[bool(number)])
                    box.props("dense outlined")
                menu.props["aria-label"], box.props["aria-label"] = "Swept key", "Values"
                menu.on_value_change(self._on_change)
                box.on_value_change(self._on_change)
                self._lines.append((menu, box))
        self.offer(draft)

    def offer(self, draft: Draft) -> None:
        """The menus follow the tables of the form."""
        keys = lists.sweepable(draft.raw)
        for menu, _ in self._lines:
            names = {key: _name(key) for key in (*keys, menu.value)}
            if names != menu.options:
                menu.set_options(names)

    @property
    def first_key(self) -> str:
        return self._lines[0][0].value

    def read(self) -> dict[str, list[Any]]:
        """The lists of the lines that have values. Raises InputError."""
        found: dict[str, list[Any]] = {}
        for menu, box in self._lines:
            if values := lists.values_of(menu.value, box.value or ""):
                if menu.value in found:
                    raise InputError(f"{_name(menu.value)} is swept twice. Choose another key, or empty one line.")
                found[menu.value] = values
        return found


def _name(key: str) -> str:
    unit, _ = unit_of(kind_of(address(key)))
    return key_label(key, unit=False) + f" ({unit})" * bool(unit)
