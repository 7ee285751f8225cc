"""The three tabs of results: the strength, which follows the form, and the diagram and the sweep, on request."""

import asyncio
import json
import math
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from nicegui import background_tasks, ui

from fdshell import AnalysisError, Case, InputError, Result
from fdshell.reports import verdicts
from fdshell.reports.views import von_mises
from fdshell.web import figures, jobs
from fdshell.web.workers import Workers
from fdshell.wording.table import Table
from fdshell.wording.verdict import Verdict

_PATIENCE = 0.35  # seconds that stale work may still take, so that quick answers show while a slider is dragged
_QUICK = 6  # seconds for all the cases, below which more processes take longer to start than they save
_STARTING = "Starting the solver. The first start after an installation compiles for about a minute."


def _files_in(folder: str, table: str) -> dict[str, bytes]:
    return {"html": Path(folder, "report.html").read_bytes(), "csv": Path(folder, table).read_bytes()}


class Banner:
    """A verdict."""

    def __init__(self, name: str) -> None:
        self._box = ui.element().classes("verdict").props(f"id={name} role=status")
        with self._box:
            self._headline = ui.label().classes("headline")
            self._details = ui.label()

    def show(self, verdict: Verdict) -> None:
        self._headline.text, self._details.text = verdict.headline, " ".join(verdict.details)
        self._box.classes(replace=f"verdict {verdict.state}")


class LiveBanner(Banner):
    """One that is always in view, and greyed while it belongs to earlier input.

    It writes straight into the document. An ordinary update would render the whole form again, which takes 50 ms.
    """

    def show(self, verdict: Verdict) -> None:
        texts = json.dumps([f"verdict {verdict.state}", verdict.headline, " ".join(verdict.details)])
        self._run(f"[box.className, box.children[0].textContent, box.children[1].textContent] = {texts}")

    def grey(self) -> None:
        self._run('box.classList.add("stale")')

    def _run(self, statement: str) -> None:
        name = json.dumps(self._box.props["id"])
        self._box.client.run_javascript(f"{{ const box = document.getElementById({name}); {statement}; }}")


class _Panel:
    """Progress, a button to stop, and room for plots, warnings and tables."""

    def __init__(self, workers: Workers) -> None:
        self._workers = workers
        self._task: asyncio.Task[Any] | None = None
        self._started = 0.0
        with ui.row(align_items="center").classes("progress") as self._progress:
            self._stage = ui.label()
            ui.button("Stop", on_click=self.stop).props("flat dense no-caps")
        self._progress.visible = False
        with ui.element().classes("findings") as self._findings:
            self._plots = ui.element().classes("plots")
            self._text = ui.element()

    def stop(self) -> None:
        if self._task is not None:
            self._task.cancel()
        self._progress.visible = False

    def outdate(self) -> None:
        """The input has changed."""
        self._findings.classes("stale")

    async def files(self) -> dict[str, bytes] | None:
        """The report and the table, by their endings. None if there is no result for the present input."""
        raise NotImplementedError

    def _begin(self) -> None:
        self._stage.text = "Solving" if self._workers.ready else _STARTING
        self._progress.visible, self._started = True, time.monotonic()

    def _on_news(self, news: jobs.News) -> None:
        """Each change makes the browser go through the whole page, which a quick case should not wait for."""
        if time.monotonic() - self._started > _PATIENCE or "compil" in news.stage.lower():
            self._stage.text = f"Solving: {news.stage}"

    def _write(self, warnings: Sequence[str], tables: Sequence[Table]) -> None:
        with self._text.clear():
            for warning in warnings:
                ui.label(warning).classes("warning")
            for table in tables:
                ui.html(table.__html__(), sanitize=False).classes("table")  # a Table escapes its cells


class Strength(_Panel):
    """Solves the latest case that it is given. `result` is None unless it belongs to that case."""

    def __init__(self, workers: Workers, banner: LiveBanner) -> None:
        super().__init__(workers)
        self._banner = banner
        self._wanted: Case | None = None  # that of the form; None while the form is not known to be valid
        self._shown: Result | None = None
        self.result: Result | None = None
        with self._plots:
            self._path = ui.plotly(figures.plane()).props("id=path")
            with ui.element():
                self._shape = ui.plotly(figures.plane()).props("id=shape")
                self._colouring = ui.toggle(list(figures.COLOURINGS), value=figures.COLOURINGS[0])
                self._colouring.props("flat dense no-caps spread").on_value_change(self._draw_shape)

    def solve(self, case: Case) -> None:
        self._wanted, self.result = case, None
        self._begin()
        if self._task is None or self._task.done() or self._task.cancelling():
            self._task = background_tasks.create(self._follow())

    def outdate(self) -> None:
        self._wanted = self.result = None
        self._banner.grey()
        super().outdate()

    def stop(self) -> None:
        if self._progress.visible and self.result is None:
            self._banner.show(Verdict("plain", "Stopped", ["Change any value to solve again."]))
        super().stop()

    async def files(self) -> dict[str, bytes] | None:
        if self.result is None:
            return None
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            await self._workers.call(jobs.save, self.result, Path(folder), on_news=self._on_news)
            return _files_in(folder, "path.csv")

    async def _follow(self) -> None:
        case = None
        while self._wanted is not None and self._wanted is not case:
            case = self._wanted
            job = asyncio.create_task(self._workers.call(jobs.strength, case, on_news=self._on_news))
            try:
                while not (await asyncio.wait([job], timeout=_PATIENCE))[0] and self._wanted is case:
                    pass
                if job.done():
                    await self._show(job.result(), case)
            except (InputError, AnalysisError) as error:
                await self._show(Result.without_analysis(case, str(error)), case)
            finally:
                job.cancel()

    async def _show(self, result: Result, case: Case) -> None:
        self._banner.show(verdicts.of_run(result))
        if self._wanted is case:
            self.result = result
        else:
            self._banner.grey()
        await asyncio.sleep(0.03)  # the browser shows the number before it turns to the plots
        if self._wanted is case:
            self._progress.visible = False
            self._findings.classes(remove="stale")
        self._shown = result
        self._path.update_figure(figures.load_path(result))
        has_stress = result.shape is not None and von_mises(result.shape) is not None
        self._colouring.set_options([name for name in figures.COLOURINGS if has_stress or name != "Stress"])
        self._draw_shape()
        self._write(result.warnings, result.tables())

    def _draw_shape(self) -> None:
        if self._shown is not None:
            self._shape.update_figure(figures.buckled_shape(self._shown, self._colouring.value))


class _Study(_Panel):
    """Many cases, drawn as they arrive. `current` gives the strength of the form's case, if that is known."""

    points_per_case = 1

    def __init__(self, name: str, workers: Workers, current: Callable[[], Result | None]) -> None:
        self._banner = Banner(f"{name}-verdict")
        super().__init__(workers)
        self._current = current
        self._case: Case | None = None
        self._files: dict[str, bytes] | None = None
        with self._plots:
            self._plot = ui.plotly(figures.plane()).props(f"id={name}").classes("tall")

    def stop(self) -> None:
        if self._progress.visible:
            self._banner.show(Verdict("plain", "Stopped before the end"))
        super().stop()

    def outdate(self) -> None:
        self.stop()
        if self._case is not None:
            self._banner.show(Verdict("plain", "The case has changed", ["Press the button above to draw this again."]))
        self._case = self._files = None
        super().outdate()

    def refuse(self, reason: str) -> None:
        self.outdate()
        self._banner.show(Verdict("fails", "The sweep needs a correction", [reason]))

    @property
    def is_swept(self) -> bool:
        return bool(self._case and self._case.sweep)

    @property
    def is_current(self) -> bool:
        return self._case is not None

    async def files(self) -> dict[str, bytes] | None:
        return self._files

    def _start(self, job: Callable[..., Any], case: Case, draw: Callable[..., figures.Figure]) -> None:
        points: list[Result] = []

        def on_news(news: jobs.News) -> None:
            self._on_news(news)
            points.extend(news.points)
            self._plot.update_figure(draw(case, points, None))

        async def solve() -> None:
            known = self._current()
            cases = math.prod(map(len, case.sweep.values())) * self.points_per_case
            processes = 1 if known is None or cases * known.seconds < _QUICK else None
            try:
                with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
                    whole = await self._workers.call(job, case, processes, Path(folder), on_news=on_news)
                    self._files = _files_in(folder, "table.csv")
            except (InputError, AnalysisError) as error:
                self._banner.show(verdicts.no_answer(str(error)))
            else:
                self._banner.show(self._verdict(whole))
                self._plot.update_figure(draw(case, points, whole))
                self._write(whole.warnings, whole.tables())
            self._progress.visible = False

        self.stop()
        self._case, self._files = case, None
        self._banner.show(Verdict("plain", ""))
        self._plot.update_figure(draw(case, points, None))
        self._write((), ())
        self._findings.classes(remove="stale")
        self._begin()
        self._task = background_tasks.create(solve())

    def _verdict(self, whole: Any) -> Verdict:
        raise NotImplementedError


class Diagram(_Study):
    points_per_case = 9

    def draw(self, case: Case) -> None:
        self._start(jobs.diagram, case, figures.diagram)

    def _verdict(self, whole: Any) -> Verdict:
        return verdicts.of_interaction(whole)


class Trend(_Study):
    def draw(self, case: Case) -> None:
        self._start(jobs.sweep, case.replace({"design_load": None}), figures.trend)

    def _verdict(self, whole: Any) -> Verdict:
        return verdicts.of_sweep(whole)
