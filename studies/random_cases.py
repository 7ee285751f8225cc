"""Does the error estimate hold, on walls that nobody picked? python -m studies.random_cases [cylinders | structures]

Each seeded case is solved with default settings, and again with a tenth of the tolerance: on finer grids, with more
layers, and with steps a third as long. A finer solution that takes more than --most-seconds is given up.
"""

import argparse
import time

import numpy as np

import fdshell
from fdshell.notices import withholding
from references.samples import random_tables
from references.structures import random_structure

FINER = {"analysis.tolerance": 0.001, "analysis.stop_at": 1}
CASES = {"cylinders": random_tables, "structures": random_structure}


def solved(case: fdshell.Case, most_seconds: float) -> fdshell.Result | None:
    started = time.process_time()

    def watch(stage: str, fraction: float) -> None:
        if time.process_time() > started + most_seconds:
            raise TimeoutError

    try:
        return fdshell.run(case, progress=watch)
    except (fdshell.AnalysisError, TimeoutError) as error:
        print(f"  {error!r}")
        return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", nargs="?", choices=CASES, default="cylinders")
    parser.add_argument("--first", type=int, default=4000, help="seed")
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--most-seconds", type=float, default=60)
    options, rows = parser.parse_args(), []
    for seed in range(options.first, options.first + options.count):
        with withholding():
            case = fdshell.Case(**CASES[options.kind](seed))
            usual, finer = (solved(each, options.most_seconds) for each in (case, case.replace(FINER)))
        if usual and finer:
            rows.append((usual.load_factor / finer.load_factor - 1, usual.error_estimate, finer.error_estimate))
            print("seed {}: {:+.2%}, estimate {:.2%}, and {:.2%} of the finer one".format(seed, *rows[-1]), flush=True)
        else:
            print(f"seed {seed}: no {'finer' if usual else 'default'} solution", flush=True)
    errors, estimates, own = np.transpose(rows)
    within, twice = ((abs(errors) <= times * estimates).sum() for times in (1, 2))
    print(f"of {len(rows)}, {within} lie within the estimate, and {twice} within twice it")
    print("medians: error {:.2%}, estimate {:.2%}, finer {:.2%}".format(*np.median([abs(errors), estimates, own], 1)))
    print(f"errors from {errors.min():+.2%} to {errors.max():+.2%}")
    print(f"correlation of error and estimate: {np.corrcoef(abs(errors), estimates)[0, 1]:.2f}")


if __name__ == "__main__":
    main()
