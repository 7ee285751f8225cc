"""Uemura and Morita's 100 critical pressures: python -m studies.pressure_buckling"""

import time
from collections import defaultdict

from fdshell.wording.table import Table
from references.pressure_buckling import compare, group_of, rows


def main() -> None:
    started, groups = time.process_time(), defaultdict(list)
    for prebuckling in ("membrane", "nonlinear"):
        for row in rows():
            if group := group_of(row, prebuckling):
                groups[prebuckling, *group].append(compare(row, prebuckling))
    lines, failures = [], 0
    for (prebuckling, name, allowed), found in sorted(groups.items()):
        differences, lobes = zip(*found, strict=True)
        failures += sum(abs(difference) > allowed or abs(off) > 1 for difference, off in found)
        spread = f"{min(differences):+.1%} to {max(differences):+.1%}"
        lines.append([prebuckling, name, str(len(found)), spread, f"{allowed:.1%}", str(lobes.count(0))])
    print(Table(lines, ["State", "Shells", "Rows", "Difference", "Allowed", "Same lobes"]))
    print(f"{failures} outside the allowance or off by more than one lobe; {time.process_time() - started:.0f} s")
    raise SystemExit(bool(failures))


if __name__ == "__main__":
    main()
