"""Critical torques beside published ones: python -m studies.torsion"""

import csv

import fdshell
from references.samples import DATA
from references.torsion import case_of

if __name__ == "__main__":
    with open(DATA / "torsion_critical.csv", newline="") as file:
        for row in csv.DictReader(file):
            found = fdshell.buckle(case_of(row), modes=1)
            print(
                f"R/t {row['R_over_t']}, L/R {row['L_over_R']}, N/Ncl {found.n_over_ncl:.2f}: "
                f"{found.load_factor - 1:+.2%}, {found.lobes} lobes, {found.seconds:.1f} s",
                flush=True,
            )
