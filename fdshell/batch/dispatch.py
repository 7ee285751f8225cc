"""Dealing cases out on a machine with GPUs: the largest to the workers that have one, and the rest to the others."""

from bisect import insort
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from fdshell.batch.order import SORTED, flops_of, repeats
from fdshell.batch.tasks import Outcome, Task
from fdshell.case import Case
from fdshell.cuda import costs


class _Job(NamedTuple):
    task: Task
    effort: float  # its time on a core, in no particular unit
    flops: float  # of one factorization, or 0 if it is too small for a GPU or may not have one


class Dispatch:
    """Worker n has GPU n, if there is one. Until `learn` is told of them, the largest cases are left for last."""

    def __init__(self, tasks: Iterable[Task], workers: int) -> None:
        self._tasks, self._workers = iter(tasks), workers
        self._waiting: list[_Job] = []  # the longest first
        self._timings: costs.Timings | None = None
        self._on_gpus: dict[int, _Job | None] = {}  # by worker
        self._draw()

    def largest(self) -> Case | None:
        """A case that a GPU might speed up."""
        return next((job.task[1] for job in self._waiting if job.flops), None)

    def learn(self, gpus: int, timings: costs.Timings) -> None:
        self._timings, self._on_gpus = timings, dict.fromkeys(range(min(gpus, self._workers)))

    def has_gpu(self, worker: int) -> bool:
        return worker in self._on_gpus

    def take(self, worker: int) -> Task | None:
        """None if there is nothing left, or nothing that a GPU would not finish sooner."""
        place = 0 if self.has_gpu(worker) else self._place_for_core()
        if place >= len(self._waiting) or not self._waiting:
            return None
        job = self._waiting.pop(place)
        if self.has_gpu(worker):
            self._on_gpus[worker] = job
        self._draw()
        return job.task

    def finish(self, worker: int, outcome: Outcome, lost: bool = False) -> None:
        """A GPU that is `lost`, or did not solve its case, is no longer waited for."""
        if self.has_gpu(worker):
            job = self._on_gpus.pop(worker)
            if not (lost or (job and self._gain(job) > 1 and getattr(outcome, "backend", None) != "cuda")):
                self._on_gpus[worker] = None

    def _place_for_core(self) -> int:
        """The longest case, after those that the GPUs can finish sooner than a core could or than the sweep ends."""
        if self._timings is None:
            return next((place for place, job in enumerate(self._waiting) if not job.flops), -1)
        if not self._on_gpus:
            return 0
        end = sum(job.effort for job in self._waiting) / self._workers
        booked = sum(job.effort / self._gain(job) for job in self._on_gpus.values() if job)
        for place, job in enumerate(self._waiting):
            booked += job.effort / (gain := self._gain(job))
            if gain == 1 or booked / len(self._on_gpus) > max(job.effort, end):
                return place
        return len(self._waiting)

    def _gain(self, job: _Job) -> float:
        return self._timings.ratio_at(job.flops) if self._timings and self._timings.favour_gpu(job.flops) else 1.0

    def _draw(self) -> None:
        for number, case in islice(self._tasks, SORTED - len(self._waiting)):
            flops = flops_of(case)
            suits_gpu = case.analysis.backend == "auto" and flops >= costs.FEWEST_FLOPS
            job = _Job((number, case), repeats(case) * flops, flops if suits_gpu else 0.0)
            insort(self._waiting, job, key=lambda each: -each.effort)
