"""A table gives what it says, or a message with the option that settles it."""

import hashlib
import random
import tracemalloc

import openpyxl
import pytest
from typer.testing import CliRunner

import fdshell
from fdshell import InputError, InputWarning
from fdshell.batch.table import read_rows, read_table
from fdshell.batch.variants import Variants
from fdshell.case.imported import Cut, import_case
from fdshell.case.kinds import Number
from fdshell.case.model import record_of
from fdshell.cli import build_app
from fdshell.cli.options import overrides_of
from fdshell.design.table import with_table
from fdshell.evidence.reading import read_tests
from fdshell.readers import limits
from fdshell.readers.sheets import Choices
from fdshell.readers.units import LENGTH, MOMENT, STRESS

PIER = fdshell.Case(
    cylinder={"radius": 500, "thickness": 20, "length": 1000, "support": "cantilever"},
    material={"yield_stress": 355},
    imperfection={"amplitude": "0.2 thickness"},
)
SIX = "name,Fx (kN),Fy (kN),Fz (kN),Mx (kNm),My (kNm),Mz (kNm)\n"


@pytest.fixture
def saved(tmp_path):
    def save(content, name="table.csv"):
        path = tmp_path / name
        if isinstance(content, str):
            path.write_text(content, encoding="utf-8")
            return path
        book = openpyxl.Workbook(write_only=True)
        for title, rows in content.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(path)
        return path

    return save


def loads(path, **options):
    """N, M, Q and T in kN and kN m."""
    found = with_table(PIER, path, None, **options)[0].design_loads
    return [(each.force / 1e3, each.moment / 1e6, each.shear / 1e3, each.torque / 1e6) for each in found]


def wall(path, column=None, sheet=None, length=None, **cut):
    """Each strake's height in m and thickness in mm, and the notes."""
    case, _, notes = import_case(path, {"cylinder.length": length}, Choices(column, sheet), Cut(**cut))
    return [(strake.height / 1e3, strake.thickness) for strake in case.strakes], " ".join(notes)


@pytest.mark.parametrize("name", ["Total", "Max", "Sum", "合計", "Average", "moment"])
def test_every_row_is_a_load(saved, name):
    table = saved(f"name,N (kN),M (kNm)\nDead,12000,0\nWind,0,4000\n{name},12000,4000\n")
    assert loads(table)[2] == (12000, 4000, 0, 0)


@pytest.mark.parametrize(
    "text",
    [
        "case      N (kN)   M (kNm)   Q (kN)\nULS 1     4000     5000     500\n",
        "name,Fx,Fy,Fz,Mx,My,Mz\nUnits,kN,kN,kN,kNm,kNm,kNm\nA,300,400,-4000,3000,4000,0\n",
        "Time,N,M,Q,speed\ns,kN,kNm,kN,m/s\n3,4000,5000,500,12\n",
        "P (kN),M (daNm),V (kN)\n4000,500000,500\n",
        "Fxy (kN),Fz (kN),Mxy (kNm)\n500,-4000,5000\n",
        "Fx (kN),Fxy (kN),Fz (kN),My (kNm),Mxy (kNm)\n300,500,-4000,4000,5000\n",
        "Fx (kN),Fz (kN),My (kNm),V,T,t (s)\n500,-4000,5000,12,9,3\n",
        "Made by a program, on a Monday\nLoads of the north tower\nN (kN);M (kNm);Q (kN)\n4000;5000,0;500\n",
        "Name,Value\nSite,North\nRev,3\nBy,J. Doe\n\nN (kN);M (kNm);Q (kN)\n4000;5000;500\n",
        "Time\tYawBrFxp\tYawBrFzp\tYawBrMyp\tRotThrust\n(s)\t(kN)\t(kN)\t(kN-m)\t(kN)\n0.0\t5.0E+02\t-4000\t5000\t7\n",
    ],
)
def test_ordinary_load_tables(saved, text):
    assert loads(saved(text)) == [(4000, 5000, 500, 0)]


@pytest.mark.parametrize(
    ("text", "message", "options"),
    [
        ("Last,Biegung\n4000,5000\n", "row 1 has no load column", {"force": "Last (kN)", "moment": "2 (kNm)"}),
        ("4000 5000\n", "only numbers", {"force": "1 (kN)", "moment": "2 (kN m)"}),
        ("N (kN),P (kN),M (kNm)\n1,4000,5000\n", '"N .kN.", "P .kN."', {"force": "P"}),
        ("N (kN),M (kNm),T\n4000,5000,9\n", "ignore=T", {"ignore": "T"}),
        ("N (kN),M (kNm),Thrust (kN)\n4000,5000,9\n", "looks like a load", {"ignore": ["Thrust"]}),
        ("N (t),M (kNm)\n-4000,5000\n", "looks like a load", {"force": "-N (kN)"}),
        ("Fz,My\n-4000,5000\n", "has no unit", {"Fz": "Fz (kN)", "my": "My (kNm)"}),
        ("Kraft_kN,M (kNm)\n4000,5000\n", "looks like a load", {"force": "Kraft_kN"}),
    ],
)
def test_a_doubtful_column_is_settled_without_editing_the_file(saved, text, message, options):
    with pytest.raises(InputError, match=message):
        loads(saved(text))
    assert loads(saved(text), column=options) == [(4000, 5000, 0, 0)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name\tN [kN]\tM [kNm]\nA\t12.000\t4.000\nB\t950\t800\n", "ambiguous"),
        ("name  N [kN]\nA  12.000\n", "ambiguous"),
        ("N [kN]\n-12.000\n", "ambiguous.*Write -12000 or -12.0000"),
        ({"Loads": [["N (kN)"], ["12.000"]]}, "ambiguous"),
        ("channel,direction,unit,run,extreme\ntop moment,0,kNm,gust,900\n", "row 1 has no load column"),
        ("channel,unit,extreme\nMy,kNm,900\nFz,kN,-400\n", "row 1 has no load column"),
        ("case    N (kN)   M (kNm)   Q (kN)\nULS 1   4000               100\nULS 2   1   2   3\n", "row 2 has 3 cells"),
        ("N (kN)\n9000\n\nN (kN),M (kNm)\n100,200\n", "rows 1 and 4 both start a table"),
        ("N (kN),M (kNm)\n100,200\n\nN (MN),M (kNm)\n9,200\n", "row 4"),
    ],
)
def test_an_ambiguous_load_table_is_refused(saved, text, message):
    with pytest.raises(InputError, match=message):
        loads(saved(text))


@pytest.mark.parametrize("header", ["PSF", "factor", "gamma_f", "Safety Factor"])
def test_the_user_says_whether_factors_are_included(saved, header):
    table = saved(f"case\t{header}\tYawBrFzp\tYawBrMyp\n(-)\t(-)\t(kN)\t(kN-m)\nDLC2.2\t1.1\t-1000.0\t2000.0\n")
    with pytest.raises(InputError, match="--row-factors apply"):
        loads(table)
    assert loads(table, row_factors="apply") == [(1100, 2200, 0, 0)]
    assert loads(table, row_factors="included") == [(1000, 2000, 0, 0)]
    assert loads(saved(f"N (kN),{header}\n1000,1.35\n"), row_factors="apply") == [(1350, 0, 0, 0)]


def test_either_axis_gives_the_same_loads(saved):
    upright = with_table(PIER, saved(SIX + "A,300,40,-4000,500,2000,70\n"), None)[0]
    along = saved(SIX + "A,-4000,300,40,70,500,2000\n")
    assert with_table(PIER, along, None, axis="x")[0] == upright
    with pytest.raises(InputError, match="--axis x"):
        loads(along)
    assert loads(along, axis="z")[0][0] == -40
    assert "--axis x" in with_table(PIER, saved(SIX + "A,-4000,300,-40,70,500,2000\n"), None)[2][0]


def test_a_load_keeps_its_direction(saved):
    """Pushed towards +y, the top leans that way, as it does under a negative Mx."""
    table = saved(SIX + "A,0,100,0,-900,0,0\nB,-100,0,0,0,-900,0\nC,100,0,0,0,-900,0\n")
    found = with_table(PIER, table, None)[0].design_loads
    assert [(each.shear_angle, each.moment_angle) for each in found] == [(90, 90), (180, 180), (0, 180)]


def test_both_signs_of_a_moment_meet_the_held_one(saved):
    held = PIER.replace({"held_load.moment": "-3000 kN m"})
    table = saved(SIX + "plus,0,0,0,0,5000,0\nminus,0,0,0,0,-5000,0\n")
    plus, minus = fdshell.verify(held, loads=table, workers=1).design_loads
    assert (plus.utilisation, minus.utilisation) == pytest.approx((0.557, 1.680), rel=0.03)


def test_a_moment_finds_the_dent(saved):
    """The figure is that of the peak, which lies beyond the usual limit on rotation."""
    dent = {"shape": "dimple", "amplitude": 12, "angle": 180, "sign": "given"}
    found = fdshell.verify(
        PIER.replace({"thickness": 4, "imperfection": dent, "analysis.rotation_limit": 0.3}),
        loads=saved(SIX + "aft,0,0,0,0,-1100,0\n"),
        workers=1,
    )
    assert not found.passes and found.utilisation == pytest.approx(1.057, rel=0.03)


STATIONS = "height (m),outer diameter (m),thickness (mm)\n0,4,30\n10,4,30\n20,4,24\n30,4,18\n"
SECTIONS = "section,height (m),diameter (m),thickness (mm)\nbottom,20,4,30\nmiddle,25,4,22\ntop,30,4,16\n"
PILE = "Location,Height [m],OD [m],t [mm]\nTip,-30,5,50\nMud line,-10,5,50\nTower start,10,5,50\n,10.001,5,25\n,70,4,25"


@pytest.mark.parametrize(
    "header",
    [
        "z (m),OD (m),t (mm),flange thickness (mm)",
        "Elevation (mLAT),Tower Diameter (m),Wall Thickness (mm),bolt diameter (mm)",
        "Level (m MSL),D_o (m),thk,flange height (mm)",
        "z_m,radius_m,t_mm,t (s)",
    ],
)
def test_a_column_is_known_by_its_whole_header(saved, header):
    assert wall(saved(f"{header}\n0,2,12,60\n4,2,12,60\n"))[0] == [(4, 12)]


def test_a_radius_is_that_of_the_mid_surface_unless_it_says_outer(saved):
    for header, radius in (("radius", 2000), ("outer radius", 1990)):
        table = saved(f"z (m),{header} (m),t\n0,2,20\n9,2,20\n")
        assert import_case(table, {}, Choices(), Cut()).case.cylinder.radius == radius


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("z (m),OD (m),t,thickness", '"t", "thickness". Choose one, as in --column "thickness=t"'),
        ("z (m),OD (m),Wand,flange thickness", 'may be "flange thickness"'),
    ],
)
def test_where_two_columns_fit_or_none_the_user_chooses(saved, header, message):
    table = saved(f"{header}\n0,2,12,60\n4,2,12,60\n")
    with pytest.raises(InputError, match=message):
        wall(table)
    assert wall(table, {"thickness": 3})[0] == [(4, 12)]


def test_heights_of_sections_are_not_taken_for_levels(saved):
    for text in (SECTIONS, SECTIONS.replace("section", "name"), SECTIONS.replace("section,", "name,can ")):
        with pytest.raises(InputError, match="10 m high.*75 m in all"):
            wall(saved(text))
    assert wall(saved(SECTIONS), {"length": "height"})[0] == [(20, 30), (25, 22), (30, 16)]
    assert wall(saved(SECTIONS), {"height": "height"})[0] == [(5, 26), (5, 19)]
    assert "60 m in all" in wall(saved("height (m),OD (m),t\n10,4,30\n20,4,22\n30,4,16\n"))[1]


def test_the_order_of_sections(saved):
    cones = "length (m),bottom diameter (m),top diameter (m),t\n30,3.8,3,16\n20,4,3.8,30\n"
    assert wall(saved(cones))[0] == [(20, 30), (30, 16)]
    tubes = saved("length (m),OD (m),t\n30,4,16\n20,4,30\n")
    with pytest.raises(InputError, match="--order down"):
        wall(tubes)
    assert wall(tubes, order="down")[0] == [(20, 30), (30, 16)]


@pytest.mark.parametrize(
    ("plate", "plates"), [("mean", [30, 27, 21]), ("below", [30, 24, 18]), ("above", [30, 30, 24])]
)
def test_which_plate_a_station_gives(saved, plate, plates):
    assert wall(saved(STATIONS), plate=plate)[0] == [(10, each) for each in plates]


def test_a_tower_is_taken_off_its_pile(saved):
    whole, notes = wall(saved(PILE))
    assert len(whole) == 3 and "Soil" in notes and '--base "Tower start"' in notes
    for base in ("tower start", "10 m"):
        tower, notes = wall(saved(PILE), base=base)
        assert tower == [(60, 25)] and "Soil" not in notes
    assert wall(saved(PILE), base="-20 m", top="Tower start")[0] == [(10, 50), (20, 50)]
    with pytest.raises(InputError, match="needs its unit"):
        wall(saved(PILE), base="10")


def test_relative_heights_need_a_length(saved):
    table = saved(
        "Steel,,\nYield,355,[MPa]\n,,\nRelative height,Wall Thickness,Tower Diameter\n[-],[mm],[m]\n"
        "0,30,4\n0.5,30,4\n0.5,20,4\n1,20,3\n"
    )
    with pytest.raises(InputError, match="length=60 m"):
        wall(table)
    assert wall(table, length="60 m")[0] == [(30, 30), (30, 20)]


@pytest.mark.parametrize("drivetrain", ["nacelle: {drivetrain: {%s}}", "drivetrain: {outer_shape: {%s}}"])
def test_a_tower_that_does_not_reach_its_hub(saved, drivetrain):
    text = f"""
        assembly: {{hub_height: 67}}
        components:
          {drivetrain % "distance_tt_hub: 2"}
          tower:
            reference_axis: {{z: {{grid: [0, 1], values: [5, 55]}}}}
            outer_shape: {{outer_diameter: {{grid: [0, 1], values: [3, 3]}}}}
            structure: {{layers: [{{material: steel, thickness: {{grid: [0, 1], values: [0.015, 0.015]}}}}]}}
        materials: [{{name: steel, E: 2.1e11}}]
    """
    strakes, notes = wall(saved(text, "mast.yaml"))
    assert strakes == [(50, 15)] and '--set "length=60 m"' in notes
    assert wall(saved(text, "mast.yaml"), length="60 m")[0] == [(60, 15)]
    assert "disagrees" not in wall(saved(text.replace("67", "57"), "mast.yaml"))[1]


def test_the_sheet_with_the_table_is_found_or_asked_for(saved):
    tower = [["Height [m]", "OD [m]", "Thickness [mm]"], [0, 4, 20], [30, 3.5, 20]]
    sheets = {"Blade": [["Span", "Chord [m]", "Thickness [%]"], [0, "=1+1", 100]], "Tower": tower}
    assert wall(saved(sheets, "a.xlsx"))[0] == [(30, 20)]
    both = saved(sheets | {"Floating": [*tower[:2], [40, 3.5, 20]]}, "b.xlsx")
    with pytest.raises(InputError, match='Tower, Floating each hold.*--sheet "Tower"'):
        wall(both)
    assert wall(both, sheet="floating")[0] == [(40, 20)]
    with pytest.raises(InputError, match="It has Blade, Tower, Floating"):
        wall(both, sheet="Mast")


def test_the_command_shows_what_it_read_with_the_height_and_the_mass(saved, tmp_path):
    table = saved("z (m),OD (m),Wand\n0,2.012,12\n4,2.012,12\n")
    words = ["import", str(table), "--out", str(tmp_path / "case.toml"), "--column", "thickness=Wand (mm)"]
    ended = CliRunner().invoke(build_app(), words)
    assert 'height from "z" in m, diameter from "OD" in m, thickness from "Wand" in mm' in ended.stderr
    assert "4 m high, 2.4 t" in ended.stdout  # pi 2 m 12 mm 4 m 7850 kg/m3


def test_a_case_remembers_its_files(saved):
    table = saved("N (kN)\n4000\n")
    (reading,) = record_of(with_table(PIER, table, None)[0].replace({"t": 22})).readings
    assert reading.checksum == hashlib.sha256(table.read_bytes()).hexdigest() and '"N" in kN' in reading.content


def test_columns_of_a_coupon_and_a_survey_are_named_by_keys(saved):
    first, second = (saved(f"e_true,Sigma\n0,0\n{fy / 206e3},{fy}\n0.1,520\n", f"{fy}.csv") for fy in (355, 420))
    with pytest.raises(InputError, match="column.strain"):
        PIER.replace({"model": "table", "material.file": first})
    case = PIER.replace({"material": {"model": "table", "file": first, "column": {"strain": "e_true"}}})
    assert case.material.curve[1][1] == 355 and case.replace({"material.file": second}).material.curve[1][1] == 420
    with pytest.raises(InputError, match="Set the file with it"):
        case.replace({"material.column.stress": "e_true"})
    columns = {"angle": "1 (rad)", "position": "2 (m)", "deviation": "-3"}
    survey = {"shape": "survey", "file": saved("0 0 -0.5\n3.14159265 0.25 0.5\n"), "column": columns}
    assert PIER.replace({"imperfection": survey}).imperfections[0].points[1] == pytest.approx((250, 180, -0.5))


@pytest.mark.parametrize("header", ["Rm", "R_m", "Rm (MPa)", "RM"])
def test_the_tensile_strength_is_no_radius(saved, header):
    table = saved(f"name,t,fy,{header}\nP1,20,355,630\n")
    with pytest.raises(InputError, match="ambiguous.*tensile strength"):
        read_table(table)
    assert "cylinder.radius" not in read_table(table, Choices({"ignore": header}))[0]
    assert read_table(table, Choices({"R": "4 (mm)"}))[0]["cylinder.radius"] == "630 mm"
    assert read_rows([{"Rm (mm)": 630}]) == [{"cylinder.radius": "630 mm"}]


def test_columns_of_a_table_of_tests(saved):
    table = saved("id,radius,Wand,yield_stress,Last\nA,500,5,300,4000\n")
    (test,), _ = read_tests(table, {"thickness": "Wand", "force": "Last (kN)"})
    assert (test.radius_over_thickness, test.buckling_stress) == pytest.approx((100, 254.65), rel=1e-4)


@pytest.mark.parametrize(
    ("text", "dimension", "size"),
    [
        ("100 mmH2O", STRESS, 980.665e-6),
        ("2 mH₂O", STRESS, 19613.3e-6),
        ("1 in H2O", STRESS, 249.08891e-6),
        ("3 daNm", MOMENT, 3e4),
        ("3 daN.m", MOMENT, 3e4),
        ("15 mLAT", LENGTH, 15e3),
    ],
)
def test_units_of_tanks_and_masts(text, dimension, size):
    assert Number(dimension).read(text, "", {}) == pytest.approx(size)


def test_settings_apply_in_order():
    study = PIER.replace({"sweep": {"R/L": [1, 2], "fy": [235, 355]}, "weld": {"angle": 30}})

    def after(*settings):
        return study.replace(overrides_of(list(settings)))

    assert after("sweep=", "R/L=1", "sweep.R/t=[25,50]").sweep == {"cylinder.radius_over_thickness": (25, 50)}
    assert not after("sweep.R/t=[25,50]", "sweep=").sweep
    assert after("weld=", "weld.angle=90").welds[0].angle == 90 and not after("weld.angle=90", "weld=").welds
    assert after("weld.angle=90", "weld={angle=10}").welds[0].angle == 10
    assert after("weld=false", "weld.angle=90").welds[0].angle == 90


def test_false_removes_a_table_in_a_sweep(saved):
    variants = Variants(PIER.replace({"sweep": {"weld": [{"angle": 0}, False], "weld.angle": [90]}}))
    assert [len(variants.base.replace(changes).welds) for changes in variants] == [1, 0]
    assert not PIER.replace(*read_table(saved("t,imperfection\n12,FALSE\n"))).imperfections
    with pytest.warns(InputWarning, match="write false"):
        PIER.replace({"sweep.weld": [{"angle": 0}, {}]})


# Words that hold a name, or look like one, and are none.
UNRELATED = (
    "flange thickness (mm)", "bolt diameter (mm)", "door height (m)", "Mass Density (kg/m)", "t (s)", "wind (m/s)",
    "V (m/s)", "T (°C)", "seed", "yaw error (deg)", "coating thickness (µm)", "Remarks", "cost", "inner diameter (m)",
)  # fmt: skip
LABELS = ("Total", "Max", "min", "Sum", "force", "thickness", "N", "kN", "12", "a, b", "x;y", "Mx", "height", "平均")


@pytest.mark.filterwarnings("ignore::fdshell.InputWarning")
@pytest.mark.parametrize("seed", range(40))
def test_unrelated_columns_and_labels_change_nothing(saved, seed):
    rng = random.Random(seed)
    extra = rng.sample(UNRELATED, rng.randint(1, 5))

    def cluttered(text):
        rows = [line.split(",") for line in text.split()]
        columns = [*zip(*rows, strict=True), ["name", *rng.choices(LABELS, k=len(rows) - 1)]]
        columns += [[name, *(f"{rng.uniform(0, 90):.2f}" for _ in rows[1:])] for name in extra]
        rng.shuffle(columns)
        mark = rng.choice(",;\t")
        lines = (mark.join(f'"{cell}"' if mark in cell else cell for cell in row) for row in zip(*columns, strict=True))
        return saved(rng.choice(["", "Tower 4, north field\n", "Rev; B\n\n"]) + "\n".join(lines), "cluttered.csv")

    for text in ("N_kN,M_kNm 4000,900 3000,1200 7000,2100", "Fx_kN,Fz_kN,My_kNm 30,-4000,900 40,-3000,1200"):
        assert loads(cluttered(text)) == loads(saved(text.replace(" ", "\n")))
    assert wall(cluttered("z_m,OD_m,t_mm 0,4,30 10,4,30 20,3.5,24"))[0] == [(10, 30), (10, 27)]
    rows = read_table(cluttered("t_mm,fy 10,235 12,355"), Choices({"ignore": extra}))
    assert [(row["cylinder.thickness"], row["material.yield_stress"]) for row in rows] == [
        ("10 mm", 235),
        ("12 mm", 355),
    ]


def test_limits_are_met_before_memory_is_taken(saved):
    too_long = {
        loads: (saved("N (kN)\n" + "900\n" * 150_000, "loads.csv"), limits.REPEATED_TABLES),
        wall: (saved("z,OD,t\n" + "0,900,9\n" * 100_000, "stations.csv"), limits.STATIONS),
        fdshell.load: (saved("a." * 20_000 + "b = 1", "key.toml"), limits.KEY_PARTS),
        lambda path: fdshell.load(path): (saved("[[ring]]\n" * 50_000, "rings.toml"), limits.REPEATED_TABLES),
    }
    loads(saved("N (kN)\n900\n"))  # so that imports do not count
    tracemalloc.start()
    try:
        for read, (path, limit) in too_long.items():
            with pytest.raises(InputError, match=f"limit.* {limit}|{limit} parts"):
                read(path)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()
