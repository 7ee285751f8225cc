"""Times analyses for `benchmarks.release`, with whichever fdshell is on the path: a line of JSON in, and one out."""

import json
import resource
import signal
import sys
import time
import warnings

import fdshell


def answer(analysis: str, case: dict | str, changes: dict, limit: float) -> dict:
    """Gives up after `limit` seconds of CPU time, which needs Unix. Some analyses report no progress for minutes."""
    posed = (fdshell.load(case) if isinstance(case, str) else fdshell.Case(**case)).replace(changes)
    options = {"workers": 1} if analysis == "gmnia" else {}
    started, clock = time.process_time(), time.perf_counter()

    signal.signal(signal.SIGPROF, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_PROF, min(limit, 1e6))
    try:
        found = getattr(fdshell, analysis)(posed, **options)
        outcome = {"load_factor": found.load_factor, "warned": bool(getattr(found, "warnings", ()))}
    except fdshell.AnalysisError:
        outcome = {"load_factor": None}
    except KeyboardInterrupt:
        outcome = {"load_factor": None, "stopped": True}
    signal.setitimer(signal.ITIMER_PROF, 0)
    memory = {"megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3}  # the most so far, on Linux
    return outcome | {"seconds": time.process_time() - started, "clock": time.perf_counter() - clock} | memory


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        print(json.dumps(answer(**json.loads(line))), flush=True)
