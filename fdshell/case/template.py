"""The cases that `fdshell new` writes."""

from pathlib import Path

from fdshell.case.kinds import suggestion
from fdshell.errors import InputError

TEMPLATE = """\
# Bare numbers are mm, N, MPa and degrees. A string carries its own unit: "1 m", "0.375 in", "50 ksi".
# Compression and external pressure are positive. Remove a # to use the line behind it.
title = "Bridge pier, lowest strake"

[cylinder]
radius = 500                    # of the mid-surface; or outer_diameter
thickness = 10                  # or radius_over_thickness
length = "1 m"                  # or radius_over_length
ends = "clamped"                # "pinned", "BC2r", "BC2f", or { bottom = "clamped", top = "free" }

[material]
model = "perfectly_plastic"     # "elastic", "bilinear", "table", "ramberg_osgood", "two_surface"
youngs_modulus = 206000
poisson_ratio = 0.3
yield_stress = 235

[imperfection]                  # omit for a perfect shape; write [[imperfection]] to add up several
shape = "sine"                  # "typical", "weld_depression", "mode", "dimple", "out_of_round", "bow",
                                # "random", "survey"
amplitude = "0.0025 half_wave"  # a length, or a multiple of half_wave, length or thickness
sign = "worst"                  # solve with both signs and report the lower; or "given"
half_waves = "worst"            # try the numbers near the critical one and report the lowest; or a number

[weld]                          # omit for no residual stress
angle = 0                       # degrees from the most compressed fibre

[load]                          # N/Np : M/Mp, kept while the load grows; or force and moment
axial = 1
bending = 0

# [pressure]                    # linear from bottom to top; negative is internal
# bottom = "-50 kPa"
# top = 0
# held = true                   # applied first, and kept while [load] grows

[analysis]
strain = "logarithmic"          # or "engineering": the source paper's theory, which gives a little less
# tolerance = 0.01              # on the strength; the grid is chosen to meet it

# [[design_load]]               # checked by `fdshell verify`, and marked on an interaction diagram
# force = "3000 kN"
# moment = "800 kN*m"
# label = "Earthquake"

# [sweep]                       # for `fdshell sweep`: every combination of these lists
# radius_over_thickness = [25, 50, 100]
# "material.yield_stress" = [235, 355]
"""


def example_files() -> dict[str, Path]:
    """The manual's cases by name. They lie inside an installed package, and beside it in a checkout."""
    package = Path(__file__).parents[1]
    folder = package / "examples" if (package / "examples").is_dir() else package.parent / "examples"
    return {file.stem: file for file in sorted(folder.glob("*.toml"))}


def example(name: str) -> str:
    files = example_files()
    if name not in files:
        raise InputError(f'--example "{name}" is not known. {suggestion(name, files)}')
    return files[name].read_text(encoding="utf-8")
