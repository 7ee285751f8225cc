"""Framed doors in CalculiX, with ever smaller bricks beside the frame: python -m studies.calculix.frames [NAME ...]

The wall yields and slips along a frame, and coarse bricks carry too much across that slip. A door takes ten minutes.
"""

import argparse
import json
import math
from pathlib import Path

import fdshell
from fdshell.analyses.export import model_of
from fdshell.decks.model import Density
from references.walls import CALCULIX
from studies.calculix.peak import peak

DOOR = fdshell.Case(**json.loads((CALCULIX / "openings_and_ribs.json").read_text())["framed-door"]["case"])
DOORS = {
    "framed-door": DOOR,
    "rectangle": DOOR.replace({"opening.shape": "rectangle", "opening.corner_radius": 100}),
    "light": DOOR.replace({"frame_depth": 60, "frame_thickness": 10}),
    "deep": DOOR.replace({"frame_depth": 200}),
    "thick": DOOR.replace({"frame_depth": 100, "frame_thickness": 30}),
    "heavy": DOOR.replace({"frame_depth": 160, "frame_thickness": 40}),
    "tower-door": fdshell.load(Path(__file__).parents[2] / "examples" / "tower-door.toml"),
}
# The bricks' length in sqrt(R t), those round half the wall, and the increments in the second half of the way.
LENGTH, AROUND, INCREMENTS = 0.75, 12, 12


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=DOORS)
    parser.add_argument("--sizes", nargs="+", type=float, default=[10, 2], help="of bricks, in wall thicknesses")
    parser.add_argument("--through", type=int, default=2, help="bricks through the wall")
    options = parser.parse_args()
    for name in options.names:
        case = DOORS[name].replace({"flaw": 0})
        ours, wall = fdshell.run(case), case.cylinder
        print(f"{name}: fdshell {ours.load_factor:.4f}, with an estimate of {ours.error_estimate:.1%}", flush=True)
        for size in options.sizes:
            length = LENGTH * math.sqrt(wall.radius * wall.thickness)
            density = Density(length, AROUND, options.through, beside_openings=size * wall.thickness)
            theirs = peak(model_of(case), density, ours, INCREMENTS)
            print(f"  bricks of {size:g} t: {theirs:.4f}, {ours.load_factor / theirs - 1:+.1%}", flush=True)


if __name__ == "__main__":
    main()
