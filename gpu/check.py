"""Checks a real GPU, stage by stage. It needs no installation and no network. See README.md beside it."""

import argparse
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

from gpu import wheels

ROOT = Path(__file__).parents[1]
# In their order, with the seconds that each may take. The sum is under eight minutes.
LIMITS = {"smoke": 100, "timings": 90, "runs": 170, "tests": 110}
NO_GPU = 4  # as an exit status


def run_stage(command: list[str], limit: float, file: Path, environment: dict[str, str]) -> str:
    """The stage writes its rows to `file` as it goes, so they survive a crash of the driver. Returns its status."""
    file.write_text(json.dumps({"status": "unfinished", "rows": []}))
    started = time.monotonic()
    with subprocess.Popen([*command, str(file)], env=environment, cwd=ROOT, start_new_session=True) as process:
        try:
            code = process.wait(limit)
            status = {0: "ok", 1: "failed", NO_GPU: "no GPU"}.get(code, f"crashed with the exit status {code}")
        except subprocess.TimeoutExpired:
            status = f"stopped after {limit} s"
        finally:
            if process.poll() is None:  # With the workers of a sweep, where the system has groups of processes.
                os.killpg(process.pid, signal.SIGKILL) if os.name == "posix" else process.kill()
    found = json.loads(file.read_text()) | {"status": status, "seconds": time.monotonic() - started}
    file.write_text(json.dumps(found, indent=1))
    return status


def stage_environment() -> dict[str, str]:
    """This tree comes first, then its wheels. The CPU may use every core."""
    paths = [ROOT, *wheels.unpacked(), *filter(None, [os.environ.get("PYTHONPATH")])]
    kept = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    return kept | {"PYTHONPATH": os.pathsep.join(map(str, paths)), "PYTHONUNBUFFERED": "1"}


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m gpu.check", description=__doc__)
    parser.add_argument("--stage", choices=LIMITS, action="append", help="one to run; by default all")
    parser.add_argument("--out", type=Path, default=Path("results/gpu-check"), help="the folder for the findings")
    options = parser.parse_args(arguments)
    options.out.mkdir(parents=True, exist_ok=True)
    environment, statuses = stage_environment(), {}
    for name in options.stage or LIMITS:
        print(f"== {name}, for at most {LIMITS[name]} s", flush=True)
        command, file = [sys.executable, "-m", "gpu.stages", name], options.out.resolve() / f"{name}.json"
        status = statuses[name] = run_stage(command, LIMITS[name], file, environment)
        if status == "no GPU":
            return NO_GPU
        if name == "smoke" and status == "failed":
            break  # The other stages would fail in the same way.
    print("; ".join(f"{name}: {status}" for name, status in statuses.items()) + f". See {options.out}.")
    return int(set(statuses.values()) != {"ok"})


if __name__ == "__main__":
    sys.exit(main())
