"""The form. Its tables and fields are read from the Case model, so a new key appears here by itself."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from nicegui import events, ui

from fdshell import InputError
from fdshell.case import parse_override
from fdshell.case.keys import HOW_TO_READ, Inner, Key, Table, keys_of, numbered
from fdshell.case.kinds import Choice, Flag, Number, Text, is_bare
from fdshell.case.layout import REPEATABLE, TABLES
from fdshell.readers import limits
from fdshell.web.draft import SET_BY_STRAKES, Draft, look_up
from fdshell.web.sliders import Scale, scale_of
from fdshell.web.units import as_toml, familiar, meant, unit_of
from fdshell.wording.symbols import key_title, table_title

_ALWAYS = ("cylinder", "material", "analysis", "grid")
_FOLDED = ("analysis", "grid")
_MOST_TABLES = 40  # of one kind; a browser cannot hold thousands
_LONGEST_TEXT = 400
_TYPING_PAUSE = 400  # ms


class Form:
    """Edits `draft`, and calls `on_change` after each edit. `on_doubts` gets the warnings about an uploaded file."""

    def __init__(self, draft: Draft, on_change: Callable[[], None], on_doubts: Callable[[list[str]], None]) -> None:
        self.draft, self._on_change, self._on_doubts = draft, on_change, on_doubts
        self._fields: dict[str, _Field] = {}
        self._is_open: dict[str, bool] = {}
        self._edited = ""
        self._box = ui.element().classes("form")
        self.rebuild()

    def start_from(self, draft: Draft) -> None:
        self.draft = draft
        self.rebuild()

    def rebuild(self) -> None:
        self._fields.clear()
        self._edited = ""
        with self._box.clear():
            self._field("title", Key(Text(), "Heads the report"))
            for name in TABLES:
                tables = numbered(self.draft.raw, name) or [(name, {})] * (name in _ALWAYS)
                for where, table in tables[:_MOST_TABLES]:
                    self._table(name, where, table)
                if tables[_MOST_TABLES:]:
                    ui.label(f"{len(tables) - _MOST_TABLES} more [[{name}]] tables are used, but not shown.")
            absent = [name for name in TABLES if name in REPEATABLE or name not in (*self.draft.raw, *_ALWAYS)]
            with ui.dropdown_button("Add", icon="add", auto_close=True).props("flat no-caps"):
                for name in absent:
                    ui.item(table_title(name), on_click=lambda name=name: self._restructure(self.draft.add, name))
        self.refresh()

    def refresh(self) -> None:
        """Show the draft's values, and in empty fields those that follow from the others."""
        for key, field in self._fields.items():
            field.show(look_up(self.draft.raw, key), look_up(self.draft.case, key), key == self._edited)

    def show_error(self, message: str) -> None:
        """Beside the field just edited if the message names it, or else the first that it names. "" clears it."""
        named = [key for key in re.findall(r"\w+(?:\.\w+)+", message) if key in self._fields]
        culprit = named[0] if named and self._edited not in named else self._edited
        for key, field in self._fields.items():
            field.error.text = message if key == culprit else ""

    def _table(self, name: str, where: str, given: dict[str, Any]) -> None:
        title = f"{table_title(name)} {where.partition('.')[2]}"
        box = ui.expansion(title, value=self._is_open.get(where, name not in _FOLDED)).props("dense")
        with box.on_value_change(lambda event: self._is_open.update({where: event.value})):
            self._keys(TABLES[name], where, given)
            if name not in _ALWAYS:
                remove = ui.button(f"Remove {title.lower()}", color="grey-8").props("flat dense no-caps size=sm")
                remove.on_click(lambda: self._restructure(self.draft.remove, where))

    def _keys(self, table: type[Table], where: str, given: dict[str, Any]) -> None:
        keys, chosen = keys_of(table), None
        if table.selector:
            chosen = table.model_fields[table.selector].default
            chosen = keys[table.selector].kind.read(given.get(table.selector, chosen), where, {})
        for name, key in keys.items():
            is_set_by_strakes = where == "cylinder" and name in SET_BY_STRAKES and "strake" in self.draft.raw
            if is_set_by_strakes or name in HOW_TO_READ or (key.only and chosen not in key.only):
                continue
            if isinstance(key.kind, Inner) and key.kind.shorthand:
                self._keys(key.kind.table, f"{where}.{name}", {})
            elif name.endswith("file"):
                self._upload(f"{where}.{name}", key)
            else:
                self._field(f"{where}.{name}", key, name == table.selector, table.model_fields[name].default is None)

    def _field(self, key: str, spec: Key, rebuilds: bool = False, is_optional: bool = False) -> None:
        def edit(value: Any) -> None:
            self._edited = key
            try:
                self.draft.set(key, value)
            except InputError as error:
                self.show_error(str(error))
                return
            if rebuilds:
                self.rebuild()
            self._on_change()

        self._fields[key] = _Field(key, spec, edit, is_optional)

    def _upload(self, key: str, spec: Key) -> None:
        async def attach(event: events.UploadEventArguments) -> None:
            try:
                self._on_doubts(self.draft.attach(key, event.file.name, await event.file.read()))
            except InputError as refusal:
                error.text = str(refusal)
                return
            self.rebuild()
            self._on_change()

        with ui.element().props(f'data-key="{key}"'):
            file_button(f"Read a file: {spec.meaning.lower()}", lambda text: error.set_text(text), on_upload=attach)
            error = ui.label().classes("error").props("role=alert")

    def _restructure(self, action: Callable[[str], None], where: str) -> None:
        action(where)
        self.rebuild()
        self._on_change()


def file_button(text: str, on_error: Callable[[str], Any], **options: Any) -> ui.button:
    """A button that uploads files, within the readers' limit."""
    too_large = f"The file is larger than the limit of {limits.FILE_BYTES // 10**6} MB."
    upload = ui.upload(
        auto_upload=True, max_total_size=limits.FILE_BYTES, on_rejected=lambda: on_error(too_large), **options
    )
    upload.classes("hidden-upload").on("finish", upload.reset, args=[])
    button = ui.button(text, icon="folder_open").props("flat no-caps")
    # A browser opens its file dialog only from within the click itself.
    return button.on("click", js_handler=f"() => getElement({upload.id}).$refs.qRef.pickFiles()")


class _Field:
    """A label, a box or a menu, a slider for a number, and room for an error."""

    def __init__(self, key: str, spec: Key, edit: Callable[[Any], None], is_optional: bool) -> None:
        self._key, self._kind, self._edit = key, spec.kind, edit
        self._showing = False
        self._scale: Scale | None = None
        self._slider: ui.slider | None = None
        self._box: Any
        title = key_title(key)
        with ui.element().classes("field").props(f'data-key="{key}"'):
            ui.label(title).props["title"] = f"{key}: {spec.meaning}"
            if isinstance(spec.kind, Choice):
                # A synonym, such as "clamped", is shown beside the name that it stands for.
                names = {name: name.replace("_", " ") for name in spec.kind.meanings.values()}
                names |= {n: f"{s} ({n})" for s, n in spec.kind.meanings.items() if s != n and n != n.lower()}
                self._box = ui.select(names, on_change=self._chosen).props("dense outlined options-dense")
                self._box.props.set_bool("clearable", is_optional)
            elif isinstance(spec.kind, Flag):
                self._box = ui.switch(on_change=self._chosen).props("dense")
            else:
                self._box = ui.input(on_change=self._typed).props(f"dense outlined debounce={_TYPING_PAUSE}")
            self._box.props["aria-label"] = title
            if isinstance(spec.kind, Number):
                self._slider = ui.slider(min=0, max=1, on_change=self._slid).props("dense")
                self._slider.props["aria-label"] = title
            else:
                self._box.classes("wide")
            self.error = ui.label().classes("error").props("role=alert")

    def show(self, given: Any, resolved: Any, just_edited: bool) -> None:
        """The field being edited keeps its text, and its slider keeps its range while it is dragged."""
        self._showing = True
        given = familiar(self._kind, given)
        try:
            if isinstance(self._kind, Choice | Flag):
                self._box.value = resolved if given is None else self._kind.read(given, self._key, {})
            elif not just_edited:
                self._show_text(given)
            if isinstance(self._kind, Number):
                _, size = unit_of(self._kind)
                self._box.props["placeholder"] = f"{resolved / size:.6g}" if type(resolved) in (int, float) else ""
                self._show_slider(self._kind, familiar(self._kind, resolved) if given is None else given, just_edited)
        finally:
            self._showing = False

    def _show_text(self, given: Any) -> None:
        text = given if isinstance(given, str) else "" if given is None else as_toml(given)
        is_long = isinstance(given, list) and len(text) > _LONGEST_TEXT
        self._box.value = f"{len(given)} entries" if is_long else text
        self._box.enabled = not is_long

    def _show_slider(self, kind: Number, value: Any, just_edited: bool) -> None:
        assert self._slider is not None
        if just_edited and self._scale and value == self._scale.written(self._slider.value):
            return
        self._scale = None
        with suppress(InputError):
            self._scale = scale_of(kind, value)
        self._slider.visible = self._scale is not None
        has_unit = isinstance(value, str) and not is_bare(self._box.value or 0)
        self._box.props["suffix"] = "" if has_unit else unit_of(kind)[0].replace("degrees", "°")
        if self._scale:
            self._slider.props.update(min=self._scale.low, max=self._scale.high, step=self._scale.step)
            self._slider.value = self._scale.value

    def _chosen(self, event: Any) -> None:
        if not self._showing:
            self._edit(event.value)

    def _typed(self, event: Any) -> None:
        if not self._showing:
            self._edit(meant(self._kind, parse_override(f"{self._key}={event.value or ''}")[1]))

    def _slid(self, event: Any) -> None:
        if self._showing or self._scale is None:
            return
        value = self._scale.written(event.value)
        self._showing = True
        self._show_text(value)
        self._showing = False
        self._edit(value)
