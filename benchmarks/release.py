"""This code and an earlier commit side by side: python -m benchmarks.release [part ...] [--commit aad52ea]

The commit comes from the project's history, and runs with the same libraries. The two take turns, case by case, with
default settings and one thread. Times are CPU times. A run is stopped after half a minute, and counts with that.
"""

import argparse
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean, median

from references.samples import Tables, random_tables, samples
from references.structures import KINDS, random_structure, structures, tower

ROOT = Path(__file__).parents[1]
THREADS = "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"
UNSEEN = range(5000, 5060)  # seeds that no test or study uses
WARMING = range(6000, 6004)  # They load the kernels, and are not timed.
OTHER_KERNELS = {
    "material": {"model": "ramberg_osgood", "yield_stress": 355, "exponent": 20},
    "cylinder.support": "cantilever",
    "pressure.top": 0.1,
}
MOST_SECONDS = 30


class Program:
    """The fdshell in one folder, in a process of its own with its kernels loaded."""

    def __init__(self, folder: Path, threads: int = 1) -> None:
        self.example = folder / "examples" / "pier.toml"
        self.environment = os.environ | dict.fromkeys(THREADS, str(threads)) | {"PYTHONPATH": str(folder)}
        command = [sys.executable, str(ROOT / "benchmarks" / "timed.py")]
        self._process = subprocess.Popen(command, -1, None, subprocess.PIPE, subprocess.PIPE, env=self.environment)
        for seed in WARMING:
            self.ask("run", random_tables(seed, thinnest=60))
            self.ask("buckle", random_tables(seed, thinnest=60))
        self.ask("run", random_tables(WARMING[0], thinnest=60), OTHER_KERNELS)

    def ask(self, analysis: str, case: Tables | Path, changes: dict | None = None, limit: float = MOST_SECONDS) -> dict:
        request = {"analysis": analysis, "case": case, "changes": changes or {}, "limit": limit}
        self._process.stdin.write(json.dumps(request, default=str).encode() + b"\n")
        self._process.stdin.flush()
        return json.loads(self._process.stdout.readline())

    def afresh(self) -> "Program":
        return Program(self.example.parents[1])

    def command_seconds(self, cache: str) -> float:
        started, command = time.perf_counter(), ["-m", "fdshell", "run", str(self.example)]
        environment = self.environment | {"NUMBA_CACHE_DIR": cache}
        subprocess.run([sys.executable, *command], cwd=cache, env=environment, check=True, capture_output=True)
        return time.perf_counter() - started


def compare(name: str, cases: list[Tables], old: Program, new: Program) -> list[float]:
    """Quick cases get a second turn, against noise. That is in new processes, so that nothing of the first is kept."""
    pairs = [[program.ask("run", case) for program in (old, new)] for case in cases]
    again = old.afresh(), new.afresh()
    for case, pair in zip(cases, pairs, strict=True):
        for side, program in enumerate(again):
            if pair[side]["seconds"] < 1:
                pair[side] = min(pair[side], program.ask("run", case), key=lambda each: each["seconds"])
    before, after = ([each["seconds"] for each in side] for side in zip(*pairs, strict=True))
    ratios = [b / a for b, a in zip(before, after, strict=True)]
    lacking = [sum(each["load_factor"] is None for each in side) for side in zip(*pairs, strict=True)]
    print(
        f"{name}, {len(cases)} cases: {geometric_mean(ratios):.2f} times as fast by the geometric mean "
        f"({min(ratios):.1f} to {max(ratios):.1f}), {sum(before) / sum(after):.2f} in total ({sum(before):.1f} s, now "
        f"{sum(after):.1f}); median {median(before):.3f} s, now {median(after):.3f}; "
        f"no answer {lacking[0]}, now {lacking[1]}; now at most {max(pair[1]['megabytes'] for pair in pairs):.0f} MB",
        flush=True,
    )
    return ratios


def built(old: Program, new: Program) -> None:
    ratios = compare("structures", [each.tables for each in structures().values()], old, new)
    for kind in KINDS:
        own = [ratio for name, ratio in zip(structures(), ratios, strict=True) if name.startswith(kind)]
        print(f"  {kind}: {geometric_mean(own):.1f}", flush=True)


def tall(new: Program) -> None:
    """This code alone. Each tower has a process of its own, for its memory."""
    for strakes in (4, 40):
        program = new.afresh()
        turns = [program.ask("run", tower(strakes)) for _ in range(2)]
        seconds = min(each["seconds"] for each in turns)
        print(f"{strakes} strakes: {seconds:.2f} s, and {turns[0]['megabytes']:.0f} MB in all", flush=True)


def start(old: Program, new: Program) -> None:
    """The whole command on the example, by the clock: with no compiled kernels, and then with them."""
    with tempfile.TemporaryDirectory() as before, tempfile.TemporaryDirectory() as after:
        first, *later = [(old.command_seconds(before), new.command_seconds(after)) for _ in range(8)]
    warm = map(min, zip(*later, strict=True))
    print("first run {:.1f} s, now {:.1f}; later ones {:.2f} s, now {:.2f}".format(*first, *warm), flush=True)


def threads(new: Program) -> None:
    """This code alone, by the clock, on one thread and on two."""
    two = Program(ROOT, threads=2)
    for name, case in (("silo", structures()["silo-13"].tables), ("tall tower", tower(40))):
        turns = [[program.ask("run", case)["clock"] for program in (new, two)] for _ in range(2)]
        alone, shared = map(min, zip(*turns, strict=True))
        print(f"{name}: {alone:.2f} s, and {shared:.2f} s on two threads: {alone / shared:.2f}", flush=True)


PARTS = {
    "ordinary": lambda *both: compare("ordinary", [each.tables for each in samples("ordinary")], *both),
    "unseen": lambda *both: compare("unseen", [random_tables(seed, thinnest=200) for seed in UNSEEN], *both),
    "diagram": lambda *both: compare("diagram", [each.tables for each in samples("diagram")], *both),
    "structures": built,
    "unseen-structures": lambda *both: compare("unseen structures", list(map(random_structure, range(12))), *both),
    "tall": lambda old, new: tall(new),
    "start": start,
    "threads": lambda old, new: threads(new),
}


def unpack(commit: str, folder: str) -> Path:
    archive = subprocess.run(
        ["git", "archive", commit, "fdshell", "examples"], cwd=ROOT, check=True, stdout=subprocess.PIPE
    )
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return Path(folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="|".join(PARTS))
    parser.add_argument("--commit", default="aad52ea")
    options = parser.parse_args()
    folder = ROOT / "results" / f"commit-{options.commit}"  # It stays, so that its kernels are compiled once.
    old, new = Program(folder if folder.exists() else unpack(options.commit, str(folder))), Program(ROOT)
    for part in options.parts or PARTS:
        PARTS[part](old, new)


if __name__ == "__main__":
    main()
