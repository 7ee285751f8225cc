import datetime
import locale
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fdshell.batch.table import read_table
from fdshell.case import Case, load
from fdshell.errors import InputError, InputWarning
from fdshell.readers import limits
from fdshell.readers.measurements import read_coupon, read_survey

PIER_FILE = Path(__file__).parents[2] / "examples" / "pier.toml"
PIER_TEXT = PIER_FILE.read_text(encoding="utf-8")
PIER = load(PIER_FILE)
TABLE = "title,thickness (in),yield_stress\nA,0.375,235\nB,0.5,355.5\n"
ROWS = [
    {"title": "A", "cylinder.thickness": "0.375 in", "material.yield_stress": 235},
    {"title": "B", "cylinder.thickness": "0.5 in", "material.yield_stress": 355.5},
]


@pytest.fixture
def saved(tmp_path):
    def save(content, name="file", encoding="utf-8"):
        path = tmp_path / name
        if isinstance(content, list):
            book = openpyxl.Workbook()
            for row in content:
                book.active.append(row)
            book.save(path)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


@pytest.mark.filterwarnings("ignore:.*encoding was guessed")
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("encoding", "title"),
    [(name, "Brücke 橋脚") for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")]
    + [("cp1252", "Größe, éléments “A”"), ("cp932", "橋脚の最下段、表")],
)
def test_encodings_and_line_ends(saved, encoding, title, line_end):
    text = PIER_TEXT.replace(PIER.title, title).replace("\n", line_end)
    assert load(saved(text, encoding=encoding)) == PIER.replace({"title": title})
    table = TABLE.replace("A", f'"{title}"').replace("\n", line_end)
    assert read_table(saved(table, encoding=encoding)) == [ROWS[0] | {"title": title}, ROWS[1]]


@pytest.mark.parametrize("own", [False, True], ids=["from abroad", "in this computer's code page"])
@pytest.mark.parametrize(
    ("encoding", "title"), [("cp1251", "Опора моста"), ("cp936", "桥墩"), ("cp949", "교각"), ("cp1250", "Łódź")]
)
def test_a_guessed_encoding_is_owned_up_to_and_changes_no_number(saved, monkeypatch, encoding, title, own):
    monkeypatch.setattr(locale, "getencoding", lambda: encoding if own else "UTF-8")
    with pytest.warns(InputWarning, match="guessed.*line 1.*as UTF-8"):
        case = load(saved(PIER_TEXT.replace(PIER.title, title), encoding=encoding))
    with pytest.warns(InputWarning, match="guessed.*line 2"):
        first, second = read_table(saved(TABLE.replace("A", title), encoding=encoding))
    assert case.fingerprint() == PIER.fingerprint() and [first | {"title": "A"}, second] == ROWS
    assert (case.title == first["title"] == title) == own


@pytest.mark.filterwarnings("error")
def test_a_sign_in_a_unit_raises_no_doubt(saved):
    assert read_coupon(saved("strain,stress (N/mm²)\n0.001,206\n", encoding="cp1252")) == [[0.001, 206]]


@pytest.mark.filterwarnings("ignore:.*encoding was guessed")
def test_half_a_character_never_moves_cells(saved):
    text = "title|length|radius\n東|900|\n"  # in GBK, the second byte of 東 is that of "|"
    for encoding in ("utf-8", "utf-16"):
        assert read_table(saved(text, encoding=encoding)) == [{"title": "東", "cylinder.length": 900}]
    with pytest.raises(InputError, match="Save the file as UTF-8"):
        read_table(saved(text, encoding="gbk"))


def test_a_case_copied_with_its_fence(saved):
    assert load(saved(f"```toml\n{PIER_TEXT}```")) == PIER


def test_letter_case_and_spaces_in_a_case_file(saved):
    text = PIER_TEXT.replace("[cylinder]", "[ Cylinder ]").replace("yield_stress =", '" Yield Stress"\xa0=')
    assert load(saved(text.replace("clamped", "Clamped "))).fingerprint() == PIER.fingerprint()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("thickness = 10 mm", "line 5.*needs quotes"),
        ("thickness = 1,000", "thousands separator"),
        ("thickness = “10 mm”", "straight quotes"),
        ("thickness = 10\nThickness = 12", "twice"),
        ("thickness = 10\nthickness = 12", "twice"),
        ("thickness = 10\n[materail]", "Did you mean material"),
        ("thickness = " + "[" * 5000, "not valid TOML"),
    ],
    ids=range(7),
)
def test_a_bad_case_file_is_explained(saved, line, message):
    with pytest.raises(InputError, match=f"pier.toml: .*{message}"):
        load(saved(PIER_TEXT.replace("thickness = 10", line), "pier.toml"))


@pytest.mark.parametrize(
    "content",
    [
        TABLE.replace(",", "\t"),
        f"```csv\n{TABLE}```\n",
        TABLE.replace(",", ";").replace(".", ","),
        TABLE.replace("0.375", '"0,375"').replace("0.5", '"0,5"').replace("355.5", '"355,5"'),
        "Piers; north side, 2026\n\n" + TABLE.replace("\nB", "\n,,\n\nB"),
        TABLE.replace("thickness (in),yield_stress", " Cylinder.Thickness [in] , YIELD STRESS ,Notes"),
        TABLE.replace(" (in)", "").replace("\nA", "\n-,in,-\nA"),
        TABLE.replace(" (in)", " (mm)").replace("0.375", "3/8 in").replace("0.5", "0.5in"),
        [["Piers"], [], ["title", "thickness (in)", "yield_stress"], ["A", 0.375, 235], [], ["B", "0.5", 355.5]],
    ],
    ids=["tabs", "fence", "semicolons", "quoted commas", "title", "spelling", "row of units", "units in cells", "xlsx"],
)
def test_tables_as_people_save_them(saved, content):
    assert read_table(saved(content)) == ROWS


@pytest.mark.parametrize("footer", ["Total,0.875,590.5", ",Sum,590.5", "合計,0.875,590.5", "Max,0.5,355.5"])
def test_a_row_named_like_a_summary_is_a_case_and_is_questioned(saved, footer):
    with pytest.warns(InputWarning, match="every row is run as a case, even row 4"):
        assert read_table(saved(TABLE + footer))[:-1] == ROWS


def test_a_footnote_is_questioned(saved):
    with pytest.warns(InputWarning, match="only text in row 4"):
        assert len(read_table(saved(TABLE + "Source: sheet 12"))) == 3


def test_repeated_headers_are_not_cases(saved):
    assert read_table(saved(TABLE * 8)) == ROWS * 8


def test_a_summary_is_no_point_of_a_curve(saved):
    record = [["time", "strain", "stress"], [1, 0.1, 400], [2, 0.2, 380]]
    with pytest.warns(InputWarning, match="Maximum.*left out"):
        assert read_coupon(saved([*record, ["Maximum", 0.2, 400]])) == [[0.1, 400], [0.2, 380]]
    with pytest.warns(InputWarning, match="Maximum.*like any other"):
        assert read_coupon(saved([*record, ["Maximum", 0.3, 370]]))[-1] == [0.3, 370]


def test_other_numbers_settle_what_a_comma_means(saved):
    assert [row["cylinder.thickness"] for row in read_table(saved("thickness\n1,250\n2,5\n"))] == [1.25, 2.5]


def test_a_bad_cell_spoils_only_its_row(saved):
    bad, dated, good = read_table(
        saved([["thickness", "ends"], ["n/a"], [datetime.date(2026, 3, 8)], [None, "pinned"]])
    )
    assert PIER.replace(good).cylinder.thickness == 10
    for row in (bad, dated):
        with pytest.raises(InputError, match="cylinder.thickness"):
            PIER.replace(row)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('radius,length\n500,"1,000"\n', "row 2, length.*thousands separator"),
        ("radius;length\n500;1.000\n", "thousands separator"),
        ("thickness;length\n9,5;1.000\n", "thousands separator"),
        ("radius,length\n500,1,000\n", "row 2 has 3 cells"),
        ("radius,lenght\n500,1000\n", "Did you mean length"),
        ("radius,cylinder.radius\n1,2\n", "two columns"),
        ("thickness (mm),radius\nin,in\n1,2\n", "thickness \\(mm\\)"),
        ('title,radius\n"A,500\nB,600\n', "quote"),
        (TABLE.replace("B", "B\0"), "line 3 has the control character 0x00"),
        ("radius\n", "no rows"),
        ("", "no header"),
        ([["radius"], ["=2*250"]], "A2 has a formula"),
        (b"PK\x03\x04 cut short", "xlsx"),
    ],
)
def test_a_doubtful_table_is_refused(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_table(saved(content))


def test_limits_and_missing_files(saved, tmp_path):
    for path, message in [
        (saved(b" " * (limits.FILE_BYTES + 1), "large"), "20 MB"),
        (saved("radius\n" + "5\n" * (limits.TABLE_ROWS + 1), "long"), "200000 rows"),
        (tmp_path / "absent", "no such file"),
        (tmp_path, "folder"),
    ]:
        with pytest.raises(InputError, match=message):
            read_table(path)


def test_a_survey_is_found_beside_the_case_and_embedded(saved):
    survey = saved(
        "Scan 4\nAngle (°);Position (m);Radial deviation [mm]\n0;0;0,5\n90;0,5;-1,25\n", "scan.csv", "cp1252"
    )
    before, _, rest = PIER_TEXT.partition("[imperfection]")
    text = before + '[imperfection]\nshape = "survey"\nfile = "scan.csv"\n' + rest[rest.index("[weld]") :]
    case = load(saved(text))
    survey.unlink()
    assert Case(**case.to_dict()).imperfections[0].points == ((0, 0, 0.5), (500, 90, -1.25))


@pytest.mark.parametrize(
    "text",
    [
        "Time,Tensile strain (Extensometer),Tensile stress\n(s),(%),(GPa)\n1,0.1,0.206\n",
        "stress_kPa,strain_pct\n206000,0.1\n",
        "Strain (mm/mm)\tStress (N/mm²)\n0,001\t206\n",
    ],
)
def test_coupon_headers(saved, text):
    assert read_coupon(saved(text)) == [[0.001, 206]]


def test_a_cell_shown_as_per_cent_is_scaled_once(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["strain (%)", "stress"])
    book.active.append([0.001, 206])
    book.active["A2"].number_format = "0.00%"
    book.save(tmp_path / "coupon.xlsx")
    assert read_coupon(tmp_path / "coupon.xlsx") == [[0.001, 206]]


@pytest.mark.filterwarnings("ignore::fdshell.InputWarning")
@pytest.mark.parametrize(("reader", "text"), [(load, PIER_TEXT), (read_table, TABLE)], ids=["case", "table"])
def test_damaged_files_are_read_or_refused(saved, reader, text):
    pieces = st.sampled_from([*(bytes([b]) for b in b'\0\n\r",;.[]()=\x81\xff9'), b""])
    refused = set()

    @settings(max_examples=400)
    @given(st.lists(st.tuples(st.integers(0, len(text) - 1), st.integers(0, 3), pieces), min_size=1, max_size=3))
    def read(damage):
        data = bytearray(text.encode())
        for at, length, piece in damage:
            data[at : at + length] = piece
        try:
            reader(saved(bytes(data)))
            refused.add(False)
        except InputError:
            refused.add(True)

    read()
    assert refused == {False, True}


def merged(path, *areas):
    book = openpyxl.load_workbook(path)
    for area in areas:
        book.active.merge_cells(area)
    book.save(path)
    return path


def test_a_merged_cell_holds_for_all_that_it_covers(saved):
    cells = [["title", "thickness", "length", "pressure.bottom", "pressure.top"], ["A", 20, 400, 1], ["B", None, 600]]
    first, second = read_table(merged(saved(cells, "t.xlsx"), "B2:B3", "D2:E3"))
    assert list(first.values()) == ["A", 20, 400, 1, 1] and list(second.values()) == ["B", 20, 600, 1, 1]


def test_merged_titles_headers_and_units(saved):
    cells = [
        ["Piers"],
        [None, "Cylinder"],
        ["title", "radius", "length"],
        [None, "m"],
        ["A", 0.5, 1],
        [],
        ["B", 0.6, 2],
    ]
    path = merged(saved(cells, "t.xlsx"), "A1:F1", "B2:C2", "A3:A4", "B4:C4", "A5:A6", "B5:B6", "C5:C6")
    assert [list(row.values()) for row in read_table(path)] == [["A", "0.5 m", "1 m"], ["B", "0.6 m", "2 m"]]


def test_a_cover_sheet_is_no_table(saved):
    book = openpyxl.load_workbook(path := saved([["t"], [12]], "t.xlsx"))
    book.create_sheet("Cover").append(["Name", "Description"])
    book.save(path)
    assert read_table(path) == [{"cylinder.thickness": 12}]


@pytest.mark.parametrize("separator", [",", ";", "\t", None])
def test_too_many_columns_are_named_as_such(saved, separator):
    cells = [["thickness", *["notes"] * 201], ["10"] * 202]
    with pytest.raises(InputError, match="202 columns. The limit is 200"):
        read_table(saved("\n".join(map(separator.join, cells)) if separator else cells))


@pytest.mark.parametrize(
    "content",
    [
        "strain stress\n0 0\n0.0017 350\n",
        "# Strain (%)   Stress (MPa)\n  0.00  0\n  0,17  350\n",
        "Specimen 4\nTime s   Tensile strain   Tensile stress\n0 0 0\n1 1.7e-3 350\n",
        "0,0\n0.0017,350\n",
        "0;0\n0,0017;350\n",
        "0 0\n0,0017 350\n",
        [[0, 0], [0.0017, 350]],
        "Strain (µε),Stress (MPa)\n0,0\n1700,350\n",
        "strain,stress\nµm/m,N/mm²\n0,0\n1700,350\n",
        "Microstrain,Stress\n0,0\n1700,350\n",
        "σ [MPa],ε [‰]\n0,0\n350,1.7\n",
        "Strain ε,Stress σ\n0,0\n0.0017,350\n",
    ],
)
def test_forms_of_a_coupon_test(saved, content):
    assert read_coupon(saved(content)) == [[0, 0], [0.0017, 350]]


def test_a_coupon_with_no_header_cannot_be_read_the_wrong_way_round(saved):
    with pytest.raises(InputError, match="starts with a slope"):
        PIER.replace({"model": "table", "material.file": saved("0,0\n350,0.0017\n355,0.02\n")})


@pytest.mark.parametrize(
    "content",
    [
        "Height (mm),Theta (deg),w (mm)\n0,0,1\n0,90,2\n200,0,3\n200,90,-4\n",
        "θ [°];z [m];Δr [mm]\n0;0;1\n90;0;2\n0;0,2;3\n90;0,2;-4\n",
        "x phi dr\n0 0 1\n0 90 2\n200 0 3\n200 90 -4\n",
        "position,0,90\n0,1,2\n200,3,-4\n",
        "Height (m),0°,90°\n0,1,2\n0.2,3,-4\n",
        "z \\ θ\t0\t90\n0\t1\t2\n200\t3\t-4\n",
        [["angle", 0, "0.2 m"], [0, 1, 3], [90, 2, -4]],
    ],
)
def test_forms_of_a_survey(saved, content):
    assert sorted(read_survey(saved(content))) == [[0, 0, 1], [0, 90, 2], [200, 0, 3], [200, 90, -4]]


@pytest.mark.parametrize(
    ("reader", "content", "message"),
    [
        (read_coupon, "1,0.001,206\n2,0.002,300\n", "only numbers.*column.strain"),
        (read_coupon, "strain:stress\n0.001:206\n", "row 1 has no column of strain"),
        (read_coupon, "strain,stress\n0.001,\n", "row 2, stress.*is empty"),
        (read_survey, "0,0,1\n0,90,2\n", "only numbers.*column.position"),
        (read_survey, ",0,90\n0,1,2\n200,3,4\n", "matrix.*corner"),
        (read_survey, "w (mm),0,90\n0,1,2\n200,3,4\n", "matrix.*corner"),
        (read_survey, "z,theta,radius\n0,0,501\n", "no column is known as the deviation"),
    ],
)
def test_an_unreadable_measurement_names_the_cause(saved, reader, content, message):
    with pytest.raises(InputError, match=message):
        reader(saved(content))
