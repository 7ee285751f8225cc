"""The page: a form on one side, and what follows from it on the other."""

import asyncio
import re
import tomllib
from collections.abc import Awaitable, Callable
from importlib.resources import files

from nicegui import background_tasks, events, ui

from fdshell import AnalysisError, Case, InputError
from fdshell.case.template import example, example_files
from fdshell.web.draft import Draft, case_of, open_case
from fdshell.web.form import Form, file_button
from fdshell.web.panels import Diagram, LiveBanner, Strength, Trend
from fdshell.web.ranges import Ranges
from fdshell.web.workers import Workers
from fdshell.wording.verdict import Verdict

_TABS = ("Strength", "N-M diagram", "Sweep")


def example_case(name: str) -> Case:
    return Case(**tomllib.loads(example(name)))


def _button(text: str, action: Callable[[], Awaitable[None]]) -> None:
    ui.button(text, on_click=action).props("outline no-caps")


class Page:
    """One for each tab of the browser."""

    def __init__(self, case: Case, workers: Workers) -> None:
        self._edits = 0
        self._is_valid = True
        self._checked = asyncio.Event()  # set while `_is_valid` is about the latest edit
        ui.add_css((files(__package__) / "page.css").read_text(encoding="utf-8"))
        ui.colors(primary="#1f4e79")
        self._toolbar()
        self._notice = ui.label().classes("notice").props("id=notice role=alert")
        with ui.element().classes("desk"):
            self._form = Form(Draft(case), self._changed, self._tell)
            with ui.element().classes("results"):
                self._banner = LiveBanner("verdict")
                self._doubts = ui.label().classes("notice")
                self._results(workers)
        ui.context.client.on_connect(lambda: None if self._edits else self._changed())
        ui.context.client.on_delete(self._stop)
        # A reload or a closed tab says so at once. A connection that is merely lost may return, and keeps its work.
        ui.add_body_html('<script>addEventListener("pagehide", () => emitEvent("leaving"))</script>')
        ui.on("leaving", self._stop)

    def _toolbar(self) -> None:
        with ui.row(align_items="center").classes("toolbar"):
            ui.label("fdshell").classes("brand")
            with ui.dropdown_button("Examples", auto_close=True).props("flat no-caps"):
                for name in example_files():
                    ui.item(name, on_click=lambda name=name: self._start_from(example_case(name), []))
            file_button("Open", lambda text: self._tell([text]), multiple=True, on_multi_upload=self._open)
            ui.button("Download case", icon="download", on_click=self._download_case).props("flat no-caps")
            ui.button("Download report", icon="description", on_click=self._download_report).props("flat no-caps")
            ui.button("Download table", icon="table_chart", on_click=self._download_table).props("flat no-caps")

    def _results(self, workers: Workers) -> None:
        with ui.tabs().props("dense no-caps align=left") as self._tabs:
            for name in _TABS:
                ui.tab(name)
        self._ranges = Ranges(self._ranges_changed)
        self._ranges.start_from(self._form.draft)
        self._ranges.box.bind_visibility_from(self._tabs, "value", lambda tab: tab != _TABS[0])
        with ui.tab_panels(self._tabs, value=_TABS[0], animated=False, on_change=self._draw_if_new):
            with ui.tab_panel(_TABS[0]):
                self._strength = Strength(workers, self._banner)
            with ui.tab_panel(_TABS[1]):
                with ui.row():
                    _button("Draw the diagram", lambda: self._draw(self._diagram, swept=False))
                    _button("Draw one for each swept case", lambda: self._draw(self._diagram))
                self._diagram = Diagram("diagram", workers, lambda: self._strength.result)
            with ui.tab_panel(_TABS[2]):
                _button("Run the sweep", lambda: self._draw(self._trend))
                self._trend = Trend("sweep", workers, lambda: self._strength.result)
        self._panels = dict(zip(_TABS, (self._strength, self._diagram, self._trend), strict=True))

    def _changed(self) -> None:
        self._edits += 1
        self._checked.clear()
        for panel in (self._strength, self._diagram, self._trend):
            panel.outdate()
        background_tasks.create_lazy(self._validate(), name=f"validate {id(self)}")

    async def _validate(self) -> None:
        """In a thread, since a case with a large survey takes a while to check."""
        edits, draft = self._edits, self._form.draft
        try:
            (case, doubts), error = await asyncio.to_thread(case_of, draft.raw), ""
        except InputError as refusal:
            case, doubts, error = draft.case, [], str(refusal)
        if edits != self._edits:
            return
        draft.case, self._is_valid = case, not error
        self._checked.set()
        self._doubts.text = " ".join(doubts)
        self._form.refresh()
        self._ranges.offer(draft)
        self._form.show_error(error)
        if error:
            self._strength.stop()
            self._banner.show(Verdict("fails", "The input needs a correction", [error]))
        else:
            self._strength.solve(case)

    async def _has_valid_input(self) -> bool:
        """A click that leaves a field comes before that field's edit has been checked."""
        while not self._checked.is_set():
            await self._checked.wait()
        if not self._is_valid:
            ui.notify("Correct the input first.")
        return self._is_valid

    def _ranges_changed(self) -> None:
        for panel in (self._diagram, self._trend):
            if panel.is_swept:
                panel.outdate()

    async def _draw(self, panel: Diagram | Trend, swept: bool = True) -> None:
        if not await self._has_valid_input():
            return
        self._stop_studies()
        draft, case = self._form.draft, self._form.draft.case
        try:
            if swept:
                draft.sweep = self._ranges.read()
                needs_a_range = panel is self._trend or not draft.sweep
                case = await asyncio.to_thread(draft.swept, self._ranges.first_key if needs_a_range else None)
        except InputError as error:
            panel.refuse(str(error))
        else:
            panel.draw(case)

    async def _draw_if_new(self) -> None:
        if self._tabs.value == _TABS[1] and not self._diagram.is_current:
            await self._draw(self._diagram, swept=False)
        elif self._tabs.value == _TABS[2] and not self._trend.is_current:
            await self._draw(self._trend)

    def _stop_studies(self) -> None:
        """Only one runs at a time, so that a worker is always free for the form."""
        self._diagram.stop()
        self._trend.stop()

    def _stop(self) -> None:
        self._strength.stop()
        self._stop_studies()

    def _tell(self, messages: list[str]) -> None:
        self._notice.text = " ".join(messages)

    def _start_from(self, case: Case, doubts: list[str]) -> None:
        self._tell(doubts)
        self._form.start_from(Draft(case))
        self._ranges.start_from(self._form.draft)
        self._tabs.value = _TABS[0]
        self._changed()

    async def _open(self, event: events.MultiUploadEventArguments) -> None:
        uploads = {file.name: await file.read() for file in event.files}
        try:
            self._start_from(*await asyncio.to_thread(open_case, uploads))
        except InputError as error:
            self._tell([f"Not opened. {error}"])

    async def _download_case(self) -> None:
        try:
            self._form.draft.sweep = self._ranges.read()
        except InputError as error:
            ui.notify(f"Correct the sweep first. {error}")
            return
        if await self._has_valid_input():
            ui.download.content(self._form.draft.to_toml(), f"{self._file_stem()}.toml")

    async def _download_report(self) -> None:
        await self._download("html")

    async def _download_table(self) -> None:
        await self._download("csv")

    async def _download(self, ending: str) -> None:
        """The report or the table of the tab in view."""
        try:
            saved = await self._panels[self._tabs.value].files()
        except (InputError, AnalysisError) as error:
            self._tell([f"The file could not be written: {error}"])
            return
        if saved is None:
            ui.notify("There is no result for this input yet.")
        else:
            ui.download.content(saved[ending], f"{self._file_stem()}.{ending}")

    def _file_stem(self) -> str:
        return re.sub(r"\W+", "-", self._form.draft.case.title).strip("-")[:60].lower() or "case"
