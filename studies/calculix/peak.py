"""The peak of a deck, with few increments before it and none after it."""

import contextlib
import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import fdshell
from fdshell.decks.model import Density, Model, Stage
from fdshell.decks.plates import driver_force, elastic_travel, rim_loads
from fdshell.decks.writer import write_deck


def peak(model: Model, density: Density, guide: fdshell.Result, increments: int = 10) -> float:
    """The load factor. The `guide` only sizes the increments: so many lie in the second half of its way to the peak."""
    path, at = guide.path, guide.path.load_factor.argmax()
    moved = np.array([path.shortening, model.radius * path.rotation, path.sway, model.radius * path.twist])
    travel = rim_loads(model, model.growing)[:4] @ (moved[:, at] - moved[:, 0]) / driver_force(model)
    reach = travel / elastic_travel(model)
    stages = [Stage(reach / 2, 2), Stage(2 * reach, 3 * increments)]
    return run_to_peak(write_deck(model, density, stages, "calculix", settle=False))[0]


def run_to_peak(text: str, poll: float = 1.0, must_fall: bool = True) -> tuple[float, float]:
    """The load factor, and the CPU time of CalculiX up to the first look, every `poll` seconds, after it has fallen."""
    started = os.times()
    with tempfile.TemporaryDirectory() as folder:
        deck = Path(folder, "job.inp")
        deck.write_text(text)
        one_thread = os.environ | {"OMP_NUM_THREADS": "1"}
        with subprocess.Popen(["ccx", "job"], cwd=folder, env=one_thread, stdout=subprocess.DEVNULL) as ccx:
            try:
                while ccx.poll() is None and not _has_fallen(deck):
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        ccx.wait(poll)
            finally:
                ccx.terminate()
        found = fdshell.read_calculix(deck)
    ended = os.times()
    seconds = ended.children_user + ended.children_system - started.children_user - started.children_system
    return float(found.load_factor[found.peak()] if must_fall else found.load_factor.max()), seconds


def _has_fallen(deck: Path) -> bool:
    try:
        return fdshell.read_calculix(deck).falls
    except (fdshell.InputError, fdshell.AnalysisError):  # nothing printed yet
        return False
