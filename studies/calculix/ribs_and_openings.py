"""Case files in fdshell and in their exported decks, with the CPU time of each.

    python -m studies.calculix.ribs_and_openings [FILE ...] [--refine FACTOR]

With no file, it takes the two examples with an opening. Each takes minutes of CalculiX, which is stopped at the peak.
"""

import argparse
import tempfile
import time
from pathlib import Path

import fdshell
from studies.calculix.peak import run_to_peak

EXAMPLES = Path(__file__).parents[2] / "examples"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", default=[EXAMPLES / "ribbed-pier.toml", EXAMPLES / "tower-door.toml"])
    parser.add_argument("--refine", type=float, default=0.75)
    options = parser.parse_args()
    for file in map(Path, options.files):
        case = fdshell.load(file)
        with tempfile.TemporaryDirectory() as folder:  # The export also loads the kernels, which is not timed.
            deck = fdshell.export(case, Path(folder, "job.inp"), refine=options.refine).read_text()
        theirs, their_seconds = run_to_peak(deck)
        print(f"{file.stem}: CalculiX {theirs:.4f} in {their_seconds:.0f} s", flush=True)
        started = time.process_time()
        ours = fdshell.run(case).load_factor
        seconds = time.process_time() - started
        print(f"{file.stem}: fdshell {ours:.4f} in {seconds:.1f} s, {ours / theirs - 1:+.1%}", flush=True)


if __name__ == "__main__":
    main()
