"""A published capacity curve, from a table to its fit: python -m studies.capacity_curve [--clamped]

The published cylinders have a top edge that is free to warp (BC2r). --clamped holds it plane, as ends = "clamped" does.
The report goes to results/capacity_curve/, and a second run solves nothing.
"""

import argparse
import time
from dataclasses import asdict
from pathlib import Path

import fdshell
from fdshell.design.fitting import fit_capacity
from references.capacity_curve import CYLINDER, PUBLISHED, TABLE

RESULTS = Path(__file__).parents[1] / "results" / "capacity_curve"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clamped", action="store_true")
    case = CYLINDER.replace({"ends": "clamped"} if parser.parse_args().clamped else {})
    started = time.process_time()
    found = fdshell.curve(case, table=TABLE, workers=1, out=RESULTS, overwrite=True)
    print(f"{found.fits_table()}\n{time.process_time() - started:.0f} s of one core")

    difference = found.table.load_factor / PUBLISHED.gmna_over_np - 1
    for name, rows in (("up to 550", PUBLISHED.r_over_t <= 550), ("from 600", PUBLISHED.r_over_t > 550)):
        print(f"R/t {name}: {difference[rows].min():+.2%} to {difference[rows].max():+.2%} from the published values")
    theirs, *_ = fit_capacity(PUBLISHED.classical_over_np**-0.5, PUBLISHED.gmna_over_np)
    print("The same fit to the published points, against the classical load:", asdict(theirs))


if __name__ == "__main__":
    main()
