"""Where the time of compression-50 goes, on one thread: python -m studies.profile_run"""

import cProfile
import pstats
from collections import Counter
from pathlib import Path

from threadpoolctl import threadpool_limits

import fdshell

CASE = Path(__file__).parents[1] / "tests" / "data" / "calculix" / "compression-50.toml"
# Compiled kernels, by the name that the profiler gives them.
KERNELS = {
    "_add": "assembly",
    "_into_lines": "assembly",
    "every_point": "strains and return mapping",
    "_differences": "differences, G and its transpose",
    "_forces": "differences, G and its transpose",
    "_factor": "factorization",
    "_solve": "back substitution",
    **dict.fromkeys(("products", "compress", "_locate", "_least_coupled"), "setting up the passes"),
}


def main() -> None:
    case = fdshell.load(CASE)
    with threadpool_limits(1):
        for stop_at in (1, case.analysis.stop_at):
            results = [fdshell.run(case.replace({"analysis.stop_at": stop_at})) for _ in range(6)]
            print(f"analysis.stop_at = {stop_at}: {min(result.seconds for result in results):.3f} s")
        profile = cProfile.Profile()
        profile.runcall(lambda: [fdshell.run(case) for _ in range(5)])
    for grid in results[0].grids:
        print(
            f"  {grid.axial} x {grid.circumferential} x {grid.layers}: {grid.steps} steps, "
            f"{grid.iterations} residuals, {grid.factorizations} factorizations"
        )
    seconds: Counter[str] = Counter()
    for (_, _, name), (_, _, own, _, _) in pstats.Stats(profile).stats.items():
        seconds[KERNELS.get(name, "Python and NumPy")] += own
    for name, own in seconds.most_common():
        print(f"  {name:34} {own / seconds.total():4.0%}")


if __name__ == "__main__":
    main()
