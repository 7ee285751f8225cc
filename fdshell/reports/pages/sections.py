"""Sections that any report can use."""

from collections.abc import Sequence

from fdshell.case import Case
from fdshell.reports.failure import Place
from fdshell.reports.pages.page import Block, Cards, Picture, Section
from fdshell.reports.plots.sketch import sketch_figure
from fdshell.reports.views import can_sway
from fdshell.wording.inputs import SETTINGS, STRUCTURE, entries, input_tables, reference_table, shared

RULES_UNFACTORED = "Rules have no safety factor. Most assume imperfections of their own, in place of those of the case."
GRIDS = "These solutions give the error estimate. Intervals count over the whole cylinder."
_MOST_WARNINGS = 100
_THEORIES = {
    "shell": "The wall is a thin Kirchhoff-Love shell with Washizu's nonlinear strains, which hold for small strains "
    "and moderate rotations of the wall.",
    "axisymmetric": "The wall is a thin shell of revolution with large rotations. It is kept axisymmetric, so buckling "
    "into lobes is left out.",
}
_MATERIALS = {
    "elastic": "The steel stays elastic, however high the stress.",
    "perfectly_plastic": "The steel yields by the von Mises criterion in plane stress, and does not harden.",
}
_HARDENING = "The steel yields by the von Mises criterion in plane stress, and hardens as [material] says."
_FLAWS = "If the wall yields, tiny random flaws (analysis.flaw times t) are added, and the lowest strength is given."


def warnings(messages: Sequence[str]) -> Section:
    lines = list(messages[:_MOST_WARNINGS])
    if messages[_MOST_WARNINGS:]:
        lines.append(f"{len(messages) - _MOST_WARNINGS} more are in result.json.")
    return Section("Warnings", [lines] if lines else [], alert=True)


def structure(case: Case, failure: Place | None = None, note: str = "") -> Section:
    figure = sketch_figure(case, failure and (failure.height, failure.angle))
    caption = f"{note} The radius is that of the mid-surface. A positive moment compresses the side at 0°."
    caption += " A positive shear pushes the top that way." * can_sway(case)
    return Section("The structure", [Picture.of(figure, "sketch", caption.strip())])


def inputs(cases: Sequence[Case], *notes: str, tables: Sequence[str] = STRUCTURE) -> Section:
    """Those of one case or of several, and the reference loads if they all have the same."""
    first, *others = map(reference_table, cases)
    cards = input_tables(shared([entries(case, tables) for case in cases]))
    cards += [first] * all(other == first for other in others)
    note = "Values in [brackets] are defaults, or follow from others. Compression and external pressure are positive."
    return Section("Inputs", [" ".join((note, *notes)), Cards(sorted(cards, key=lambda card: bool(card.header)))])


def settings(cases: Sequence[Case], *blocks: Block) -> Section:
    values = shared([entries(case, SETTINGS) for case in cases])
    line = "; ".join(f"{key} = {entry.text}" for key, entry in values.items())
    return Section("Solver settings", [f"{line}.", *blocks])


def assumptions(cases: Sequence[Case]) -> Section:
    """What holds for the cases; a line that holds only for some of them says so."""
    lists = [_assumptions(case) for case in cases]
    lines = dict.fromkeys(line for each in lists for line in each)
    return Section(
        "Assumptions", [[line if all(line in each for each in lists) else f"In some cases: {line}" for line in lines]]
    )


def _assumptions(case: Case) -> list[str]:
    imposed = case.analysis.mirror or case.analysis.symmetry == "quarter"
    flawed = bool(case.analysis.flaw and case.plastic_force and case.analysis.theory == "shell" and not case.history)
    return [
        "Results are those of the model as given. No safety factor, and no allowance of a design code, is applied.",
        _THEORIES[case.analysis.theory],
        _MATERIALS.get(case.material.model, _HARDENING),
        "The imperfection is free of stress, and has just the shape and size given. Another shape may be worse."
        if case.imperfections
        else "The shape is perfect. A real cylinder is weaker, a thin one much weaker.",
        *[_FLAWS] * flawed,
        *["Ribs and frames may yield and trip, but their cross-sections keep their shape. They have no weld stress."]
        * bool(case.ribs or any(opening.frame_depth for opening in case.openings)),
        *["An opening carries nothing: a door leaf and the pressure on it are left out."] * bool(case.openings),
        "Each seam weld leaves an axial residual stress, uniform along the seam and through the wall."
        if case.welds
        else "There is no residual stress.",
        *["The foundation is rigid. End loads keep their direction as the top sways."] * can_sway(case),
        *["Symmetry is imposed, and modes that break it are not tested."] * imposed,
        "Loading is static. Fracture, fatigue and failure of the welds or the supports are not modelled.",
        "The error estimate covers the numerical solution alone, not the theory or the inputs.",
    ]
