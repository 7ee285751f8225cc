import pandas as pd
import pytest

from fdshell import InputError
from fdshell.case.loads import DesignLoad
from fdshell.readers.load_tables import read_load_table

ENVELOPE = """\
tower,location,case,Fx_kN,Fy_kN,Fz_kN,Mx_kNm,My_kNm,Mz_kNm,dlc,factor_included
A,tower top,max Fx,300,-400,-2000,1200,-500,-700,DLC13,1.35
A,tower root,max Fx,300,400,-5000,0,9000,10,DLC13,1.35
B,tower top,gust,0,0,-1000,0,0,0,,
"""


@pytest.fixture
def read(tmp_path):
    def read(text, **where):
        (tmp_path / "loads.csv").write_text(text, encoding="utf-8")
        return read_load_table(tmp_path / "loads.csv", where, {}, 1000)

    return read


def loads(table):
    return [DesignLoad(**DesignLoad.read(row, "")) for row in table.rows]


def test_components_become_resultants_with_their_directions(read):
    table = read(ENVELOPE)
    first = loads(table)[0]
    assert (first.force, first.shear, first.moment, first.torque) == (2e6, 5e5, 1.3e9, -7e8)
    assert (first.shear_angle, first.moment_angle) == pytest.approx((306.8699, 247.3801))
    assert first.label == "A, tower top, max Fx" and "already include" in table.notes[0]
    towers, places = table.doubts
    assert "tower = A, B" in towers and '--where "location=tower top"' in places


def test_rows_can_be_chosen(read):
    table = read(ENVELOPE, location="tower top", tower=["A"])
    assert [row["label"] for row in table.rows] == ["max Fx"] and not table.doubts
    assert "put on the top" in read(ENVELOPE, location="tower root").doubts[-1]
    with pytest.raises(InputError, match="They have tower top, tower root"):
        read(ENVELOPE, location="top")


@pytest.mark.parametrize(
    "text",
    [
        "label,force,moment,shear,torque\ngale,1.5 MN,2000 kN*m,250 kN,0\n",
        "Tower loads\n\nLoad case;N_Ed [MN];M_Ed [MN m];V_Ed [kN]\ngale;1,5;2;250\n",
        "\tFx\tFy\tFz\tMx\tMy\tMz\tMxy\n\tkN\tkN\tN\tkNm\tkNm\tkNm\tkNm\ngale\t250\t0\t-1.5e6\t0\t2000\t0\t2000\n",
    ],
)
def test_tables_as_people_write_them(read, text):
    table = read(text)
    assert loads(table) == [DesignLoad(force=1.5e6, moment=2e9, shear=2.5e5, label="gale")] and not table.doubts


def test_a_workbook_and_a_data_frame_read_alike(tmp_path):
    frame = pd.DataFrame({"Fz (kN)": [1500.5, 20.0], "My (kN m)": [None, 40.0]})
    frame.to_excel(tmp_path / "loads.xlsx", index=False)
    saved, direct = read_load_table(tmp_path / "loads.xlsx", {}, {}, 1000), read_load_table(frame, {}, {}, 1000)
    for table in (saved, direct):
        assert [(load.force, load.moment) for load in loads(table)] == [(-1500500, 0), (-20000, 4e7)]
        empty, absent = table.doubts
        assert "empty cell" in empty and "no Fx, Fy, Mx, Mz" in absent


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Fz,My\n-2000,500\n", "has no unit"),
        ("Fz (kN),My (kN)\n-2000,500\n", '"My .kN." looks like a load'),
        ("force (kN),momnet (kN m)\n2000,500\n", "momnet"),
        ("force (kN),Mx (kN m)\n2000,500\n", "cannot be mixed"),
        ("force (kN),N (kN)\n2000,500\n", "two columns"),
        ("Fz (kN),My (kN m)\n-2000,n/a\n", "row 2, My"),
        ("a,b\n1,2\n", "no header row"),
    ],
)
def test_no_load_is_passed_over_or_guessed(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)
