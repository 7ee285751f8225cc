"""The files and the report of one run."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from fdshell.reports import failure, verdicts
from fdshell.reports.pages import sections
from fdshell.reports.pages.page import Block, Picture, Section, write_report
from fdshell.reports.pier import skeleton_of
from fdshell.reports.plots.comparison import rules_figure
from fdshell.reports.plots.history import history_figure
from fdshell.reports.plots.path import path_figure
from fdshell.reports.plots.shape import shape_figure, stress_figure
from fdshell.reports.views import can_sway, radii_at, von_mises
from fdshell.reports.vtu import write_vtu
from fdshell.results.result import Result
from fdshell.results.spreadsheet import write_csv
from fdshell.wording.table import Table, figures


def write(result: Result, folder: Path) -> None:
    columns = asdict(result.path)
    if history := result.history:
        columns |= {"inner_strain": history.bulge.inner_strain, "outer_strain": history.bulge.outer_strain}
        cycles = [{"cycle": number, **asdict(cycle)} for number, cycle in enumerate(history.cycles, 1)]
        write_csv(folder / "cycles.csv", ["cycle", "start", "end", "peak", "trough", "dissipated_energy"], cycles)
        if skeleton := skeleton_of(result):
            write_csv(folder / "skeleton.csv", list(skeleton[0]._fields), [peak._asdict() for peak in skeleton])
    states = zip(*(values.tolist() for values in columns.values()), strict=True)
    write_csv(folder / "path.csv", list(columns), (dict(zip(columns, state, strict=True)) for state in states))
    for name, shape in (("shape", result.shape), ("final_shape", result.final_shape)):
        if shape is not None:
            write_vtu(folder / f"{name}.vtu", shape, radii_at(result.case, shape.x), result.case)
    subject = "Ultimate strength of a steel cylinder"
    write_report(folder, result.case, subject, result.version, verdicts.of_run(result), _sections(result))


def _sections(result: Result) -> Iterator[Section]:
    yield sections.warnings(result.warnings)
    yield Section("Strength", [result.strength_table().without("Time")])
    yield sections.structure(result.case, failure.place_of(result))
    yield sections.inputs([result.case])
    yield failure_section(result)
    yield _history_section(result)
    if result.rules:
        picture = Picture.of(rules_figure(result), "rules", sections.RULES_UNFACTORED)
        yield Section("Design rules", [picture, *result.rules_tables()])
    yield sections.assumptions([result.case])
    yield sections.settings([result.case], *_grids(result))


def failure_section(result: Result) -> Section:
    case, place = result.case, failure.place_of(result)
    blocks: list[Block] = []
    if place is not None:
        opening = "The wall has bulged furthest" if result.critical_height is None else "The wall fails"
        blocks.append(f"{opening} {failure.in_words(case, place)}.")
        if cause := failure.cause_of(result):
            blocks.append(f"What fails is {cause}.")
    if place is not None and (shape := result.shape) is not None:
        blocks.append(failure.state_table(case, shape, place))
        blocks.append(Picture.of(shape_figure(case, shape), "shape", "At the limit."))
        if von_mises(shape) is not None:
            caption = "At the limit. σx, σθ and τ are means through the wall, and tension is positive."
            blocks.append(Picture.of(stress_figure(case, shape, place), "stress", caption))
        elif case.analysis.theory == "axisymmetric":
            blocks.append('For the stresses in the wall, run the case with analysis.theory = "shell".')
    if len(result.path.load_factor):
        caption = "Each dot is a state of equilibrium. Deformations are those of one end relative to the other."
        caption += " The sway is that of the point where the shear acts." * can_sway(case)
        blocks.append(Picture.of(path_figure(result), "path", caption))
    if result.final_shape is not None:
        figure = shape_figure(case, result.final_shape)
        blocks.append(Picture.of(figure, "final_shape", "At the end of the path."))
    return Section("Where and how it fails" if result.status == "ok" else "The path so far", blocks)


def _history_section(result: Result) -> Section:
    blocks: list[Block] = [*result.history.tables()] if result.history else []
    if result.history and result.history.cycles:
        caption = "The meridian through the bulge as the history goes on, and the axial strain of its two faces there."
        blocks.append(Picture.of(history_figure(result, "profiles", "strain"), "bulge", caption))
        if result.history.cycles[1:]:
            caption = "The strength and the dissipated energy of each cycle."
            blocks.append(Picture.of(history_figure(result, "peaks", "energy"), "cycles", caption))
    if skeleton_of(result):
        caption = "The loops over the yield shear and the yield sway, and the peak of each half cycle."
        blocks.append(Picture.of(history_figure(result, "skeleton"), "skeleton", caption))
    return Section("History", blocks)


def _grids(result: Result) -> list[Block]:
    header = ["Axial", "Around", "Layers", "Symmetry", "Unknowns", "Steps", "Iterations", "Load factor"]
    rows = [
        [*map(str, (g.axial, g.circumferential, g.layers, g.symmetry, g.unknowns, g.steps, g.iterations))]
        + [figures(g.load_factor)]
        for g in result.grids
    ]
    cost = f"The {result.solver} solver took {result.seconds:.2f} s ({result.backend})."
    return [f"{sections.GRIDS} {cost}", Table(rows, header)] if rows else []
