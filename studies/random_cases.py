"""Does every cylinder get a strength, and does its error estimate hold? On cylinders that nobody picked.

    python -m studies.random_cases [--count 1000] [--checked 200] [--workers 2]

Each seeded case is solved with logarithmic strain and otherwise default settings. The first are solved again on a grid
twice as fine as their last in both directions, with twice the layers and steps half as long; or 1.5 times as fine,
where twice would pass --most-flops. A solution that takes more than --most-seconds is given up, and counts as a
miss. Finished cases are kept in out/ until the solver changes, so an interrupted study goes on.
"""

import argparse
import json
import math
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import loky
import numpy as np
from fdshell.solver.levels import step_fineness

import fdshell
from fdshell.batch.fingerprint import solver_fingerprint
from fdshell.model.problem import problem_of, with_room_for_flaws
from fdshell.notices import withholding
from fdshell.solver.refinement import nominal_spacing
from fdshell.solver.resources import cost_of
from references.samples import random_tables

FOLDER = Path("out/random_cases") / solver_fingerprint()


def random_case(seed: int) -> fdshell.Case:
    return fdshell.Case(**random_tables(seed), analysis={"strain": "logarithmic"})


def solved(case: fdshell.Case, most_seconds: float = math.inf) -> dict:
    started = time.process_time()

    def watch(stage: str, fraction: float) -> None:
        if time.process_time() > started + most_seconds:
            raise TimeoutError

    try:
        with withholding():
            result = fdshell.run(case, progress=watch)
    except (fdshell.AnalysisError, fdshell.InputError) as error:  # A fine grid may not fit the memory.
        return {"status": str(error), "seconds": time.process_time() - started}
    except TimeoutError:
        return {"status": "given up", "seconds": most_seconds}
    grids = [(grid.axial, grid.circumferential, grid.layers, grid.load_factor) for grid in result.grids]
    return result.to_row() | {"seconds": time.process_time() - started, "grids": grids, "warnings": result.warnings}


def kept(name: str, solve: Callable[[], dict]) -> dict:
    if not (file := FOLDER / f"{name}.json").exists():
        file.write_text(json.dumps(solve()))
    return json.loads(file.read_text())


def default(seed: int, most_seconds: float) -> dict:
    return kept(str(seed), lambda: solved(random_case(seed), most_seconds)) | {"seed": seed}


def finer(row: dict, most_flops: float, most_seconds: float) -> dict:
    if row["status"] != "ok":
        return row
    axial, around, layers, _ = row["grids"][-1]
    changes = {"analysis.stop_at": 1, "analysis.step": step_fineness(len(row["grids"]) - 1) / 2}
    for factor in (2.0, 1.5):
        grid = {"axial": round(factor * axial), "layers": 2 * layers}
        grid |= {"circumferential": 2 * round(factor * around / 2)} if around else {}
        case = random_case(row["seed"]).replace(changes | {"grid": grid})
        problem = with_room_for_flaws(problem_of(case))
        if not around or cost_of(problem, nominal_spacing(problem)).flops <= most_flops:
            break
    return kept(f"{row['seed']}-{factor}", lambda: solved(case, most_seconds)) | {"factor": factor}


def report(rows: list[dict]) -> None:
    seconds = [row["seconds"] for row in rows]
    print(f"{sum(row['status'] == 'ok' for row in rows)} of {len(rows)} end with a strength")
    print(f"{sum(bool(row.get('warnings')) for row in rows)} carry a warning")
    print(f"seconds: median {np.median(seconds):.2f}, mean {np.mean(seconds):.2f}, longest {max(seconds):.0f}")
    for row in rows:
        if row["status"] != "ok" or row["seconds"] > 60:
            print(f"  seed {row['seed']}: {row['status']} in {row['seconds']:.0f} s", flush=True)


def report_estimates(rows: list[dict], fine: list[dict]) -> None:
    pairs = [(row, other) for row, other in zip(rows, fine, strict=True) if other["status"] == "ok"]
    errors = np.array([row["load_factor"] / other["load_factor"] - 1 for row, other in pairs])
    estimates = np.array([row["error_estimate"] for row, _ in pairs])
    within, twice = ((abs(errors) <= times * estimates).sum() for times in (1, 2))
    print(f"of {len(rows)}, {len(pairs)} have a fine solution, {sum(b['factor'] < 2 for _, b in pairs)} of them at 1.5")
    print(f"{within} lie within the estimate, and {twice} within twice it; its median is {np.median(estimates):.2%}")
    print(f"error: median size {np.median(abs(errors)):.2%}, from {errors.min():+.2%} to {errors.max():+.2%}")
    for (row, _), error, estimate in zip(pairs, errors, estimates, strict=True):
        if abs(error) > estimate:
            print(f"  seed {row['seed']}: {error:+.2%}, with an estimate of {estimate:.2%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="seed")
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--checked", type=int, default=200)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--most-flops", type=float, default=2e9)
    parser.add_argument("--most-seconds", type=float, default=240)
    options = parser.parse_args()
    FOLDER.mkdir(parents=True, exist_ok=True)
    with loky.ProcessPoolExecutor(options.workers, env={"OMP_NUM_THREADS": "1"}) as pool:
        seeds = range(options.first, options.first + options.count)
        report(rows := list(pool.map(partial(default, most_seconds=options.most_seconds), seeds)))
        if checked := rows[: options.checked]:
            limited = partial(finer, most_flops=options.most_flops, most_seconds=options.most_seconds)
            report_estimates(checked, list(pool.map(limited, checked)))


if __name__ == "__main__":
    main()
