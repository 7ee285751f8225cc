"""The page's case, without a browser."""

import tomllib

import pytest

import fdshell
from fdshell.case.keys import keys_of
from fdshell.case.kinds import Number, Text
from fdshell.case.layout import TABLES
from fdshell.case.template import example_files
from fdshell.web import lists
from fdshell.web.draft import Draft, case_of, open_case
from fdshell.web.sliders import scale_of

TUBE = "cylinder = { radius = 500, thickness = 10, length = 1000 }\n"
COUPON = b"strain,stress\n0,0\n0.001,206\n0.01,260\n0.1,400\n"
NAMING_A_FILE = [
    'material = { model = "table", file = "PATH" }',
    'material = { model = "table", " FILE" = "PATH" }',
    'material = { model = "table", "ｆｉｌｅ" = "PATH" }',
    'material.model = "table"\nsweep = { "material.file" = ["PATH"] }',
    'material.model = "table"\nsweep.material.file = ["PATH"]',
    'sweep.material = [{ model = "table", file = "PATH" }]',
    'material.yield_stress = 235\nimperfection = [{ shape = "survey", file = "PATH" }]',
]


@pytest.mark.parametrize("text", NAMING_A_FILE)
def test_a_path_in_an_upload_is_not_read(text, tmp_path):
    (file := tmp_path / "coupon.csv").write_bytes(COUPON)
    text = TUBE + text.replace("PATH", file.as_posix())
    with pytest.raises(fdshell.InputError, match="only files that you give it|one file name"):
        open_case({"case.toml": text.encode()})


def test_a_path_typed_into_a_field_is_not_read(tmp_path):
    (file := tmp_path / "coupon.csv").write_bytes(COUPON)
    given = {"cylinder": {"radius": 500}, "material": {"model": "table"}}
    given["strake"] = [{"height": 900, "thickness": 10, "material": {"file": str(file)}}]
    assert fdshell.Case(**given).material.curve
    with pytest.raises(fdshell.InputError, match="only files that you give it"):
        case_of(given)


def test_every_key_of_free_text_is_known_to_be_a_file_or_a_label():
    """A new key that names a file must end in "file", or the page would read it."""
    texts = {name for table in TABLES.values() for name, key in keys_of(table).items() if isinstance(key.kind, Text)}
    assert {name for name in texts if not name.endswith("file")} == {"label", "sheet"}


def test_a_case_opens_with_the_files_that_it_names(tmp_path):
    text = TUBE + "material = { model = 'table', file = 'tests\\coupon.csv' }"
    (tmp_path / "tests").mkdir()
    (tmp_path / "tests" / "coupon.csv").write_bytes(COUPON)
    (tmp_path / "case.toml").write_text(text)
    case, doubts = open_case({"coupon.csv": COUPON, "case.toml": text.encode("utf-16")})
    assert (case, doubts) == (fdshell.load(tmp_path / "case.toml"), [])
    with pytest.raises(fdshell.InputError, match=r"case.toml: material.file: coupon.csv"):
        open_case({"coupon.csv": b"", "case.toml": text.encode()})


@pytest.mark.parametrize("name", example_files())
def test_a_downloaded_case_is_the_same_case(name):
    case = fdshell.load(example_files()[name], {"title": 'a "b"\n橋脚 \\', "sweep.yield_stress": [235, 250]})
    assert fdshell.Case(**tomllib.loads(Draft(case).to_toml())) == case


def test_a_wall_can_be_cut_into_strakes_and_joined_again():
    draft = Draft(pier := fdshell.load(example_files()["pier"]))
    draft.add("strake")
    assert case_of(draft.raw)[0].strakes == pier.strakes
    draft.add("strake")
    draft.set("strake.2.thickness", 12)
    assert [strake.thickness for strake in case_of(draft.raw)[0].strakes] == [10, 12]
    draft.remove("strake.2")
    draft.remove("strake.1")
    assert case_of(draft.raw)[0].fingerprint() == pier.fingerprint()


@pytest.mark.parametrize("value", [0, 1, 8, -3, 0.3, 206000, 7.7e-5, "0.375 in", "0.0025 half_wave", "thick", [1]])
def test_both_ends_of_every_slider_are_values_that_its_key_takes(value):
    scales = dict.fromkeys(("half_wave", "length", "thickness"), 1.0)
    for table in TABLES.values():
        for name, key in keys_of(table).items():
            if isinstance(key.kind, Number) and (scale := scale_of(key.kind, value)):
                try:
                    key.kind.read(value, name, scales)
                except fdshell.InputError:
                    continue
                low, high = (key.kind.read(scale.written(end), name, scales) for end in (scale.low, scale.high))
                assert low < high, name


@pytest.mark.parametrize(
    ("key", "text", "values"),
    [
        ("R/t", "20 to 300", [20, 60, 100, 140, 180, 220, 260, 300]),
        ("R/t", "25,50", [25, 50]),
        ("R/L", "0.3 to 0.1 step 0.1", [0.3, 0.2, 0.1]),
        ("length", "1 to 2 m step 0.5", ["1 m", "1.5 m", "2 m"]),
        ("moment", "0, 800, 1 MN*m", ["0 kN m", "800 kN m", "1 MN*m"]),
        ("half_waves", "4, worst", [4, "worst"]),
        ("weld", "[], { angle = 90 }", [[], {"angle": 90}]),
        ("R/t", " ", []),
    ],
)
def test_the_values_of_a_sweep_are_read_and_shown_again(key, text, values):
    assert lists.values_of(key, text) == values == lists.values_of(key, lists.text_of(key, values))


@pytest.mark.parametrize("text", ["1 m to 5 ft", "1 to 1", "1 to 1e9 step 1", "thin to thick", "0,5, 1,5"])
def test_a_range_that_is_unclear_is_refused(text):
    with pytest.raises(fdshell.InputError):
        lists.values_of("length", text)


def test_a_path_typed_into_a_sweep_is_not_read(tmp_path):
    (file := tmp_path / "coupon.csv").write_bytes(COUPON)
    draft = Draft(fdshell.Case(**tomllib.loads(TUBE), material={"yield_stress": 235}))
    draft.sweep = {"material": lists.values_of("material", f'{{ model = "table", file = "{file.as_posix()}" }}')}
    with pytest.raises(fdshell.InputError, match="only files that you give it"):
        draft.swept()
