"""Threads share the work, and leave every bit of the answer as it is."""

import numpy as np
import pytest

import fdshell
from fdshell.cpu import threads
from fdshell.linalg import band, banded
from fdshell.shell import part

STEPPED = {
    "cylinder": {"radius": 500, "ends": {"bottom": "clamped", "top": "pinned"}},
    "strake": [{"height": 300, "thickness": 8}, {"height": 300, "thickness": 6}],
    "ring": [{"position": 200, "depth": 40, "thickness": 8}],
    "material": {"yield_stress": 355},
    "load": {"axial": 1, "bending": 1},
}


@pytest.mark.parametrize("angle", [0, 50], ids=["half ring", "closed ring"])
def test_any_number_of_threads_gives_the_same_path(angle, monkeypatch):
    monkeypatch.setattr(banded, "_ENTRIES_A_THREAD", 1000)
    monkeypatch.setattr(banded, "_WIDTH_A_THREAD", 8)
    monkeypatch.setattr(banded, "_ENTRIES_TO_SUBSTITUTE", 1000)
    monkeypatch.setattr(part, "_POINTS_A_THREAD", 50)
    shared, pool = [], threads._pool
    monkeypatch.setattr(threads, "_pool", lambda process: shared.append(process) or pool(process))
    case, paths = fdshell.Case(**STEPPED, weld={"angle": angle}), []
    for count, row_bytes in (("1", 10**9), ("2", 10**9), ("5", 200)):  # The last shares each end's rows, in groups.
        monkeypatch.setattr(band, "_ROW_BYTES", row_bytes)
        monkeypatch.setenv("OMP_NUM_THREADS", count)
        paths.append(fdshell.run(case).path.load_factor)
        assert bool(shared) == (count != "1")
        np.testing.assert_array_equal(paths[-1], paths[0])


@pytest.mark.parametrize(("given", "count"), [("1", 1), ("3,2", 3), ("0", 1), ("500", 8), ("", 5), ("all", 5)])
def test_the_number_of_threads(given, count, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", given)
    monkeypatch.setattr(threads, "_cores", lambda: 5)
    assert threads.thread_count() == count
