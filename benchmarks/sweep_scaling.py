"""How well a sweep uses two cores, and whether its memory grows with its length.

The yardstick is two independent processes that each run half of the 60 cases in a plain loop, saving nothing.
The sweep is the real command with two workers, start-up, saved cases, plots and report included.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path

import psutil

CASE = """
[cylinder]
radius = 500
thickness = 10
length = 1000
[material]
yield_stress = 235
[imperfection]
amplitude = "0.0025 half_wave"
[weld]
"""
LISTS = {
    "radius_over_thickness": [30, 45, 60, 75, 90],
    "radius_over_length": [0.5, 1, 2],
    "material.yield_stress": [235, 315, 355, 420],
}
PLAIN_LOOP = """
import json, sys, fdshell
case = fdshell.load(sys.argv[1])
for changes in json.loads(sys.argv[2]):
    fdshell.run(case.replace(changes))
"""
ONE_THREAD = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


def independent(case: Path, rows: list[dict]) -> float:
    """The mean time of the two halves, so that an unlucky split does not flatter the sweep."""
    started = time.perf_counter()
    commands = [[sys.executable, "-c", PLAIN_LOOP, str(case), json.dumps(rows[half::2])] for half in (0, 1)]
    running, seconds = [subprocess.Popen(command, env=ONE_THREAD) for command in commands], []
    while running:
        time.sleep(0.02)
        for process in [process for process in running if process.poll() is not None]:
            assert process.returncode == 0
            running.remove(process)
            seconds.append(time.perf_counter() - started)
    return statistics.mean(seconds)


def sweep(case: Path, lists: dict, *settings: str) -> tuple[float, float, float]:
    """Seconds for the whole command and for its solving alone, and the peak MB of all its processes together."""
    with tempfile.TemporaryDirectory() as out:
        settings += tuple(f"sweep.{key}={values}" for key, values in lists.items())
        command = [sys.executable, "-m", "fdshell", "sweep", str(case), "--out", out, "--workers", "2"]
        command += [word for setting in settings for word in ("--set", setting)]
        started, peak = time.perf_counter(), 0
        process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while True:
            try:
                status = process.wait(timeout=0.25)
                break
            except psutil.TimeoutExpired:
                peak = max(peak, memory_of(process))
        assert status == 0, f"the sweep ended with status {status}"
        whole = time.perf_counter() - started
        return whole, json.loads((Path(out) / "result.json").read_text(encoding="utf-8"))["seconds"], peak / 1e6


def memory_of(process: psutil.Process) -> int:
    try:
        return sum(each.memory_info().rss for each in (process, *process.children(recursive=True)))
    except psutil.NoSuchProcess:
        return 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--long", type=int, default=1000, help="cases in the longer sweep of the memory test")
    options = parser.parse_args()
    rows = [dict(zip(LISTS, values, strict=True)) for values in product(*LISTS.values())]
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder) / "case.toml"
        case.write_text(CASE, encoding="utf-8")
        independent(case, rows[:2])  # compiles the kernels
        runs = [(independent(case, rows), *sweep(case, LISTS)[:2]) for _ in range(options.repeats)]
        plain, whole, solving = map(statistics.median, zip(*runs, strict=True))
        print(f"{len(rows)} cases, median of {options.repeats}")
        print(f"  two independent processes    {plain:6.1f} s")
        print(f"  two workers, solving alone   {solving:6.1f} s  {solving / plain - 1:+.1%}")
        print(f"  two workers, whole command   {whole:6.1f} s  {whole / plain - 1:+.1%}")

        print("Peak memory of all processes")
        for count in (options.long // 10, options.long):
            lists = {"material.yield_stress": [round(235 + 100 * i / count, 3) for i in range(count)]}
            *_, peak = sweep(case, lists, "radius_over_thickness=25", "radius_over_length=2")
            print(f"  {count:5} cases  {peak:6.0f} MB")


if __name__ == "__main__":
    main()
