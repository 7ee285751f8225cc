"""Plots for a paper: their names, styles and legends, overlays, maps, and vector files."""

from dataclasses import replace
from itertools import product
from pathlib import Path
from xml.etree import ElementTree

import matplotlib.style
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import fdshell

SAVED = Path(__file__).parents[1] / "data" / "saved"
RESULT, DIAGRAM, SWEEP = (fdshell.load_result(SAVED / f"{name}-2.json") for name in ("result", "interaction", "sweep"))
SOLVED = next(row for row in SWEEP.rows if row["status"] == "ok")


def axes():
    return Figure().add_subplot()


def legend(ax):
    return [text.get_text() for text in ax.get_legend().texts]


def plane(ratios=(50, 100, 150), lengths=(0.5, 1, 2), welds=([],)):
    """A sweep whose strength is a known plane."""
    keys = ("radius_over_thickness", "radius_over_length", "weld")
    rows = [dict(zip(keys, values, strict=True)) for values in product(ratios, lengths, welds)]
    rows = [SOLVED | row | {"n_over_np": 1 - row[keys[0]] / 500 + row[keys[1]] / 10} for row in rows]
    return replace(SWEEP, keys=keys, rows=tuple(rows), rules=())


@pytest.mark.parametrize("result", [RESULT, DIAGRAM, plane(lengths=[1])], ids=["path", "diagram", "sweep"])
def test_results_overlay_with_their_own_names_and_styles(result):
    ax = result.plot(axes(), label="first", color="red", ls=":")
    first, count = ax.lines[0], len(ax.lines)
    result.plot(ax)
    assert (first.get_color(), first.get_linestyle()) == ("red", ":") and first.get_label().startswith("first")
    assert {first.get_label(), ax.lines[count].get_label()} <= set(legend(ax))
    assert len(set(legend(ax))) == len(legend(ax))


def test_two_unnamed_sweeps_are_told_apart_and_both_are_in_view():
    ax = plane(lengths=[1]).plot(axes())
    plane(ratios=[200, 400], lengths=[1]).plot(ax)
    assert len(legend(ax)) == 2 and ax.lines[0].get_color() != ax.lines[1].get_color() and ax.get_xlim()[1] > 400
    with pytest.warns(fdshell.InputWarning, match="already show"):
        plane().plot(ax, y="N")


@pytest.mark.parametrize("count", [2, 11, 15])
def test_every_curve_of_a_family_has_its_own_look_and_name(count):
    ax = plane(lengths=np.arange(1, count + 1).tolist(), welds=([], {})).plot(axes())
    assert len({(str(line.get_color()), line.get_linestyle()) for line in ax.lines}) == len(legend(ax)) == 2 * count
    assert legend(ax)[:2] == ["R/L = 1, no seam weld", "R/L = 1, seam weld"]


def test_symbols_name_the_axes_and_a_style_sheet_sets_the_colours():
    with matplotlib.style.context("ggplot"):
        ax = plane().plot(axes(), x="R/a", y="N")
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.lines[0].get_color()) == ("R/a", "Axial force N (kN)", "#E24A33")
    assert ax.lines[0].get_xydata()[1].tolist() == [1, SOLVED["axial_force"] / 1e3]
    with pytest.raises(fdshell.InputError, match="N/Np"):
        plane().plot(axes(), y="strength")


def test_the_contours_of_a_map_lie_where_the_strength_has_their_value():
    contours = plane().plot_map(axes(), x="R/t", y="R/L", levels=[0.7, 0.9, 1.2]).collections[1]
    ratio, length = contours.get_paths()[1].vertices.T
    assert len(ratio) and 1 - ratio / 500 + length / 10 == pytest.approx(0.9)
    with pytest.raises(fdshell.InputError, match="weld in `where`"):
        plane(welds=([], {})).plot_map(axes())
    assert plane(welds=([], {})).plot_map(axes(), where={"weld": []}).get_title() == "no seam weld"
    with pytest.raises(fdshell.InputError, match="two swept keys"):
        plane(lengths=[1]).plot_map(axes())


def test_vector_figures_keep_their_text_and_the_table_is_tidy(tmp_path):
    sweep = plane(ratios=(50, 100), lengths=(1, 2))
    sweep.save(tmp_path, figures="svg")
    assert not list(tmp_path.glob("*.png"))
    for name in ("against_radius_over_thickness", "map"):
        assert "R/t" in [text.text for text in ElementTree.parse(tmp_path / f"{name}.svg").iterfind(".//{*}text")]
    assert list(pd.read_csv(tmp_path / "table.csv")) == list(sweep.table)
    sweep.save(tmp_path, figures="pdf", overwrite=True)
    content = (tmp_path / "map.pdf").read_bytes()
    assert b"/FontFile2" in content and b"/Type3" not in content and not list(tmp_path.glob("*.svg"))


def test_a_path_is_a_table():
    assert RESULT.path.table.axial_force.tolist() == RESULT.path.axial_force.tolist()
