"""Where the time goes, and how near the kernels come to the machine's limits: python -m benchmarks.profile_run

Set OMP_NUM_THREADS=1. The limits are those that NumPy reaches here: a large matrix product, and a scalar product of
as many bytes as the band.
"""

import cProfile
import pstats
import time
from collections import Counter
from collections.abc import Callable

import numpy as np

import fdshell
from fdshell.model.problem import problem_of
from fdshell.notices import withholding
from fdshell.solver.flaws import with_symmetry_for_strength
from fdshell.solver.strength import weakest
from references.samples import samples
from references.structures import structures

# Compiled kernels, by the name that the profiler gives them.
KERNELS = {
    "_add": "assembly",
    "_factor": "factorization",
    "_substitute": "substitution",
    **dict.fromkeys(("in_lanes", "one_by_one"), "strains and return mapping"),
    **dict.fromkeys(("_differences", "_forces"), "differences"),
}


def shares(cases: list[fdshell.Case]) -> Counter[str]:
    """The mean over the cases."""
    found: Counter[str] = Counter()
    for case in cases:
        fdshell.run(case)
        (profile := cProfile.Profile()).runcall(fdshell.run, case)
        stats = pstats.Stats(profile)
        for (_, _, name), (_, _, own, _, _) in stats.stats.items():
            found[KERNELS.get(name, "Python, NumPy and setting up")] += own / stats.total_tt / len(cases)
    return found


def least_seconds(work: Callable[[], object], before: Callable[[], object] = lambda: None) -> float:
    times = []
    for _ in range(10):
        before()
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def near_the_limits(case: fdshell.Case) -> None:
    solution = weakest(with_symmetry_for_strength(problem_of(case)), lambda stage, fraction: None)
    structure, state, kept = solution.structure, solution.path.state_at(solution.limit.at), []
    solver, band, eliminate = structure.solver, structure.solver._band, structure.solver._eliminate
    solver._eliminate = lambda: kept.append(band.copy()) or eliminate()
    structure.factor(state)
    flops = 8**3 * sum(((np.arange(len(end.first)) + 1.0 - end.first) ** 2).sum() for end in solver._ends)
    speed = flops / least_seconds(eliminate, lambda: np.copyto(band, kept[0]))
    square = np.ones((1000, 1000), band.dtype)
    most = 2e9 / least_seconds(lambda: square @ square)
    print(f"{solver.size} unknowns, {band.dtype}: factorization {speed / 1e9:.0f} GFlop/s, {speed / most:.0%} of BLAS")
    speed = 2 * band.nbytes / least_seconds(lambda: solver.solve(state.load))
    most = band.nbytes / least_seconds(lambda: band @ band)
    print(f"substitution {speed / 1e9:.0f} GB/s, {speed / most:.0%} of a scalar product")


def main() -> None:
    ordinary = [fdshell.Case(**each.tables) for each in samples("ordinary")]
    built = {name: fdshell.Case(**each.tables) for name, each in structures().items()}
    with withholding():
        for name, cases in (("ordinary", ordinary), ("structures", list(built.values()))):
            print(name, *(f"  {work:30} {share:4.0%}" for work, share in shares(cases).most_common()), sep="\n")
        near_the_limits(built["silo-1"])


if __name__ == "__main__":
    main()
