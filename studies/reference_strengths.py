"""The reference cylinders and the fabricated tubes: python -m studies.reference_strengths (needs the dev extra)"""

from statistics import mean

import fdshell
from references.strengths import LIKE_CALCULIX, REFERENCES, TUBES, strength, tube_tables


def main() -> None:
    print("| Cylinder | As in CalculiX | From CalculiX | Default | From CalculiX | From the shell program |")
    print("|---" * 6 + "|")
    errors = []
    for name, row in REFERENCES.items():
        alike, default, solid = strength(name, **LIKE_CALCULIX), strength(name), float(row["calculix"])
        errors.append(alike / solid - 1)
        differences = f"{default / solid - 1:+.1%} | {default / float(row['trial_shell']) - 1:+.1%}"
        print(f"| {name} | {alike:.3f} | {errors[-1]:+.1%} | {default:.3f} | {differences} |")
    print(f"\nMean difference, as in CalculiX: {mean(map(abs, errors)):.2%}")
    print("\n| Tube | Tested N/Np | fdshell | Difference |\n|---|---|---|---|")
    for specimen, row in TUBES.items():
        found, tested = fdshell.run(fdshell.Case(**tube_tables(specimen))).n_over_np, float(row["tested_n_over_np"])
        print(f"| {specimen} | {tested:.3f} | {found:.3f} | {found / tested - 1:+.1%} |")


if __name__ == "__main__":
    main()
