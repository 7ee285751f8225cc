"""Processes that solve for the page, so that no case can block it and any work can be stopped."""

import asyncio
import multiprocessing
import os
import signal
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from fdshell import AnalysisError, InputError
from fdshell.web import jobs

_COUNT = 2  # one for the sliders, and one for a diagram or a sweep
_GRACE = 1.5  # seconds for a job to stop by itself; about what it costs to start a new process


class _Stop(BaseException):
    """Not an Exception, which a sweep would take for the failure of one case."""


class Workers:
    def __init__(self) -> None:
        self._idle: asyncio.Queue[_Worker] = asyncio.LifoQueue()  # The last one used has the warmest caches.
        self._all: set[_Worker] = set()
        self._chores: set[asyncio.Task[None]] = set()
        self._closed = self.ready = False

    async def start(self) -> None:
        """One after the other, so that only the first compiles the kernels."""
        for _ in range(_COUNT):
            await self._add()
            self.ready = True

    def close(self) -> None:
        self._closed = True
        for chore in self._chores:
            chore.cancel()
        for worker in self._all:
            worker.kill()

    async def call(self, job: Callable[..., Any], *arguments: Any, on_news: Callable[[jobs.News], None]) -> Any:
        """Run `job(tell, *arguments)`, and pass on what it tells. Cancelling this call stops the job."""
        worker = await self._idle.get()
        try:
            worker.begin(job, arguments)
            return await worker.answer(on_news)
        finally:
            chore = asyncio.create_task(self._take_back(worker))
            self._chores.add(chore)
            chore.add_done_callback(self._chores.discard)

    async def _add(self) -> None:
        if self._closed:  # A job that `close` has ended asks for a new worker, and the server would wait for it.
            return
        worker = _Worker()
        self._all.add(worker)
        worker.begin(jobs.warm_up, ())
        with suppress(AnalysisError):  # the first real job will show it
            await worker.answer()
        self._idle.put_nowait(worker)

    async def _take_back(self, worker: "_Worker") -> None:
        if await worker.stop():
            self._idle.put_nowait(worker)
        else:
            worker.kill()
            self._all.remove(worker)
            await self._add()


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        self._process = context.Process(target=_work, args=(far_end,))
        self._process.start()
        far_end.close()
        self._inbox: asyncio.Queue[Any] = asyncio.Queue()
        self._busy = self._compiling = self._dead = False
        threading.Thread(target=self._listen, args=(asyncio.get_running_loop(),), daemon=True).start()

    def begin(self, job: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self._busy = True
        self._send((job, arguments))

    async def answer(self, on_news: Callable[[jobs.News], None] = lambda news: None) -> Any:
        while not self._dead and isinstance(message := await self._inbox.get(), jobs.News):
            self._compiling = "compil" in message.stage.lower()
            on_news(message)
        self._busy = self._compiling = False
        if self._dead or isinstance(message, EOFError):
            self._dead = True
            raise AnalysisError("the solver's process ended, perhaps for lack of memory. Raise analysis.tolerance.")
        if isinstance(message, Exception):
            raise message
        return message

    async def stop(self) -> bool:
        """Whether the process is fit for another job. Compiling may go on, since the next job would repeat it."""
        if self._busy:
            self._send(None)
            with suppress(TimeoutError, InputError, AnalysisError):
                await asyncio.wait_for(self.answer(), 60 if self._compiling else _GRACE)
        return not (self._busy or self._dead)

    def kill(self) -> None:
        self._process.kill()
        self._process.join()

    def _send(self, message: Any) -> None:
        with suppress(OSError):  # the listener reports a death
            self._pipe.send(message)

    def _listen(self, loop: asyncio.AbstractEventLoop) -> None:
        with suppress(RuntimeError):  # the loop has closed
            try:
                while True:
                    loop.call_soon_threadsafe(self._inbox.put_nowait, self._pipe.recv())
            except (EOFError, OSError):
                loop.call_soon_threadsafe(self._inbox.put_nowait, EOFError())


def _work(pipe: Any) -> None:
    """Answer each job with news and then one result or error. Any message during a job asks it to stop."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server
    warnings.simplefilter("ignore")  # the page shows those of each result
    threading.Thread(target=_end_with_parent, daemon=True).start()

    def tell(news: jobs.News) -> None:
        if pipe.poll():
            raise _Stop
        pipe.send(news)

    with suppress(EOFError, OSError):
        while True:
            if (order := pipe.recv()) is None:
                continue
            job, arguments = order
            try:
                answer = job(tell, *arguments)
            except _Stop:
                answer = None
            except (InputError, AnalysisError) as error:
                answer = type(error)(str(error))
            except Exception as error:
                answer = AnalysisError(f"the analysis failed: {error!r}")
            pipe.send(answer)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
