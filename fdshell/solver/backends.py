"""Where a structure is computed, and what happens when a GPU fails.

CUDA's libraries are not imported until a grid is large enough to want them.
"""

import logging
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import TYPE_CHECKING, Any, cast
from weakref import WeakKeyDictionary

from fdshell.cpu.compiled import Function
from fdshell.cuda import costs
from fdshell.cuda.failures import GpuError, explained, raised_by_gpu
from fdshell.errors import InputError
from fdshell.model.model import Model
from fdshell.shell.description import Loads
from fdshell.shell.grid import Grid, Spacing
from fdshell.shell.structure import ShellStructure
from fdshell.solver.resources import cost_of
from fdshell.solver.structures import require_room, structure_on

if TYPE_CHECKING:
    from fdshell.cuda.devices import Gpu

_ROOM = 2.0  # "auto" leaves this factor on the memory, for a grid that loses a symmetry on the way
_ITERATIVE = ("multigrid", "fourier")  # The GPU solves directly, so "auto" keeps these on the CPU.


@dataclass
class _Attempt:
    """One run of an analysis."""

    may_choose_gpu: bool = True
    # The structures on one spacing hand their states on to each other, so the first chooses for all.
    chosen: "WeakKeyDictionary[Spacing, Gpu | None]" = field(default_factory=WeakKeyDictionary)
    used_gpu: bool = False
    forced: bool = False
    warning: str = ""


_attempt: ContextVar[_Attempt | None] = ContextVar("attempt", default=None)
_rank: Callable[[], int] | None = None
_given_up = False  # whether "auto" has seen the GPU fail in this process, in a way that would repeat


def guarding_gpu(analysis: Function) -> Function:
    """Only within such an analysis does "auto" take a GPU. If that then fails, the analysis starts again on the CPU."""

    @wraps(analysis)
    def guarded(*arguments: Any, **options: Any) -> Any:
        if _attempt.get():
            return analysis(*arguments, **options)
        token = _attempt.set(attempt := _Attempt())
        try:
            try:
                return _with_warning(analysis(*arguments, **options), attempt.warning)
            except Exception as error:
                if attempt.forced and not isinstance(error, InputError) and raised_by_gpu(error):
                    raise explained(error) from error
                if attempt.forced or not attempt.used_gpu:
                    raise
                failure = explained(error)  # Unlike the error, it does not keep the arrays alive.
            _attempt.set(_Attempt(may_choose_gpu=False))
            answer = analysis(*arguments, **options)  # If this fails as well, the GPU was not to blame.
            return _with_warning(answer, _give_up(failure))
        finally:
            _attempt.reset(token)

    return cast(Function, guarded)


def _with_warning(answer: Any, warning: str) -> Any:
    if warning and hasattr(answer, "warnings"):
        return replace(answer, warnings=(*answer.warnings, warning))
    if warning:
        logging.getLogger("fdshell").warning(warning)
    return answer


def _give_up(failure: GpuError) -> str:
    global _given_up
    _given_up |= failure.lasting
    return f"The CPU took over from the GPU, which costs only time: {failure.advice}"


def make_structure(model: Model, grid: Grid, growing: Loads, held: Loads, exact: bool = False) -> ShellStructure:
    attempt = _attempt.get() or _Attempt(may_choose_gpu=False)
    if grid.spacing not in attempt.chosen:
        choose = _forced if model.settings.backend == "cuda" else _chosen
        attempt.chosen[grid.spacing] = choose(attempt, model, grid, exact)
    attempt.used_gpu |= attempt.chosen[grid.spacing] is not None
    return structure_on(attempt.chosen[grid.spacing], model, grid, growing, held, exact)


def _forced(attempt: _Attempt, model: Model, grid: Grid, exact: bool) -> "Gpu | None":
    from fdshell.solver.gpu_trial import Trial

    attempt.forced = True
    trial = Trial(cast("Gpu", _own_gpu(shared=True)), model.settings.solver, exact)
    trial.check()
    flops, timings = cost_of(model, grid.spacing).flops, trial.remembered()
    slower = flops < costs.FEWEST_FLOPS or (timings and timings.ratio_at(flops) < 1)
    attempt.warning = (  # The last grid is the finest, and takes most of the time.
        f'backend = "cuda" is likely to be slower than the CPU for a grid of only {grid.size} unknowns. The strength '
        'is not affected. backend = "auto" takes whichever is faster.'
        if slower
        else ""
    )
    return trial.gpu


def _chosen(attempt: _Attempt, model: Model, grid: Grid, exact: bool) -> "Gpu | None":
    if not attempt.may_choose_gpu or model.settings.backend == "cpu" or grid.symmetry.waves:
        return None
    if (flops := cost_of(model, grid.spacing).flops) < costs.FEWEST_FLOPS:
        return None
    try:
        gpu, timings = _timed_gpu(model.settings.solver, exact)
        if gpu is None or not timings.favour_gpu(flops):
            return None
        from fdshell.solver.gpu_trial import Trial

        require_room(gpu, model, grid, _ROOM)
        Trial(gpu, model.settings.solver, exact).check()
    except Exception as error:  # Each of CUDA's libraries fails in its own way.
        attempt.may_choose_gpu, attempt.warning = False, _give_up(explained(error))
        return None
    return gpu


def _timed_gpu(solver: str, exact: bool) -> "tuple[Gpu | None, costs.Timings]":
    from fdshell.cuda import devices

    if not _given_up and solver not in _ITERATIVE and devices.expected() and (gpu := _own_gpu(shared=False)):
        from fdshell.solver.gpu_trial import Trial

        return gpu, Trial(gpu, solver, exact).timings()
    return None, costs.Timings([], [])


def timed_gpus(solver: str) -> tuple[int, costs.Timings]:
    """How many GPUs "auto" can use with this solver, and how this worker's compares with its core."""
    try:
        gpu, timings = _timed_gpu(solver, False)
        return len(require_gpus()) if gpu else 0, timings
    except Exception:  # The first large case will meet the same failure, and report it.
        return 0, costs.Timings([], [])


def require_gpus() -> "tuple[Gpu, ...]":
    from fdshell.cuda.devices import survey

    gpus, obstacle = survey()
    if not gpus:
        cause, _, fix = str(obstacle).rpartition(". ")
        raise GpuError(cause, fix)
    return gpus


def become_worker(rank: Callable[[], int], trust_gpu: bool = True) -> None:
    """Make this process one of several on its machine. `rank` is asked for its number only when a GPU is wanted."""
    global _rank, _given_up
    _rank, _given_up = rank, _given_up or not trust_gpu


def _own_gpu(shared: bool) -> "Gpu | None":
    """One for each worker. The workers left over get none, unless they must share."""
    from fdshell.cuda import devices

    rank = _rank() if _rank else 0
    if rank and not shared and rank >= len(devices.survey().gpus):  # If there are none, the first worker says why.
        return None
    gpus = require_gpus()
    return gpus[rank % len(gpus)] if _rank else devices.current_gpu()
