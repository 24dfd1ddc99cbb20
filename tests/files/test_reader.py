import io
import re
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.tables import SHARED
from striation import FieldError, read_log
from striation.files import grid
from striation.files.cracks.schema import LOG as SCHEMA
from striation.files.hints import Hints
from striation.files.logs import parse_log
from striation.files.table import headings
from tests.support import needs_shared

ONE = {"log": [(0, 9.0), (1500, 9.25), (12000, 10.5)]}
TWO = {"V1": [(0, 9.0), (1500, 9.25)], "V2": [(0, 9.1), (1500, 9.5), (3000, 9.9)]}
ROWS = "0,9\n1500,9.25\n12000,10.5\n"


def label(data):
    """A workbook's bytes hold the time, and parallel workers must agree on each test's name."""
    return "xlsx" if data[:2] == b"PK" else ascii(data[:24])


def parse(data, **hints):
    return parse_log(data if isinstance(data, bytes) else data.encode(), "log", Hints(**hints))


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        "N,a (mm)\n" + ROWS,
        "Cycle,Length, mm\n" + ROWS,
        'Test 7, 3 May\n# a "quote\n\nCYCLES,CRACK LENGTH\n-,mm\n' + ROWS + ",\nEnd of test\n",
        "Cycles,Crack length\ncycles,mm\n" + ROWS,
        "Width (mm),152\nFinal crack length (mm),49\nLoad,5,kN\nN,a (mm)\n" + ROWS,
        "# N,a (mm)\n" + ROWS,
        "N\t\ta (mm)\n0\t\t9\n1500\t\t9.25\n12000\t10.5\n",
        "N a(mm) note\n0 9\n1500 9.25 checked\n12000 10.5\n",
        "sep=;\r\nN;a [mm]\r\n0;9\r\n1.500;9,250\r\n12.000;10,5\r\n",
        'N,a (mm)\n0,9\n"1,500",9.250\n"12,000",10.500\n',
        "N\ta (mm)\n0\t9,000\n1\xa0500\t9,250\n12 000\t10,500\n",
        "Cycle Length, mm\n0 9\n1500 9,25\n12000 10,5\n",
        "    N  crack length [mm]  load\n    0   9.00   4\n 1500   9.25   4\n12000  10.50   4\n",
        "cycles crack length (mm)\n0 9\n1500 9.25\n12000 10.5\n",
        "Load (N),a (mm),da/dN (mm/cycle),id,N\n5,9,,1,0\n5,9.25,1e-4,2,1500\n5,10.5,1e-4,3,12000",
        "N,a (mm),B (mm),W (mm)\n0,9,10,40\n1500,9.25,10,40\n12000,10.5,10,40\n",
        "kcycles,a (cm)\n0,0.9\n1.5,0.925\n12,1.05\n",
        "N (×10³),a (µm)\n0,9000\n1.5,9250\n12,10500\n",
        "N (x1000),a/m\n0,9e-3\n1.5,9.25E-03\n12,0.0105\n",
        "Cycles (millions),CrackLengthMm\n0,9\n0.0015,9.25\n0.012,10.5\n",
        "N,a\nthousands,mm\n0,9\n1.5,9.25\n12,10.5\n",
        "N,a\n0,9 mm\n1500,9.25 mm\n12000,1.05 cm\n",
        "N,a\n0 cycles,9 mm\n1500 cycles,9.25 mm\n12000 cycles,10.5 mm\n",
        "N,a,unit\n0,9,mm\n1500,9.25,mm\n12000,1.05,cm\n",
        "N,a (mm)\n12000,10.5\n0,9\n1500,9.25\n",
        "N,a (mm)\n0,9\n700,#N/A\n1500,9.25\nN,a (mm)\n9000,\n12000,10.5\nMean,9.6\n",
        "Цикл;Длина, мм\n0;9\n1500;9,25\n12000;10,5\n".encode("cp1251"),
        "N,a (µm)\n0,9000\n1500,9250\n12000,10500\n".encode("cp1252"),
        *[("N,a (mm)\n" + ROWS).encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be")],
        workbook(
            About=[["Notes"]], Data=[[], [None, "N", "a (mm)"], *[[None, *r] for r in ONE["log"]]]
        ),
    ],
    ids=label,
)
def test_a_log_reads_the_same_however_it_was_saved(text):
    assert parse(text).readings == ONE


@pytest.mark.parametrize(
    "text",
    [
        "a (mm),Specimen ID,N\n9,V1,0\n9.1,V2,0\n9.25,V1,1500\n9.5,v2,1500\n9.9,V2,3000\n",
        "Sample,N,a (mm)\nV1,0,9\n,1500,9.25\nV2,0,9.1\n,1500,9.5\n,3000,9.9\n",
        "N,V1 (mm),V2 (mm)\n0,9,9.1\n1500,9.25,9.5\n3000,,9.9\n",
        "Crack length (mm)\nN,V1,V2\n0,9,9.1\n1500,9.25,9.5\n3000,,9.9\n",
        "N,crack_mm_V1,crack_mm_V2\n0,9,9.1\n1500,9.25,9.5\n3000,,9.9\n",
        "N     V1    V2\n-     mm    mm\n0     9     9.1\n1500  9.25  9.5\n3000        9.9",
        "V1,,V2,\nN,a (mm),N,a (mm)\n0,9,0,9.1\n1500,9.25,1500,9.5\n,,3000,9.9\n",
        "a (mm),V1,V2\n9,0,\n9.1,,0\n9.25,1500,\n9.5,,1500\n9.9,,3000\n",
        workbook(**{name: [["N", "a (mm)"], *rows] for name, rows in TWO.items()}),
    ],
    ids=label,
)
def test_specimens_are_told_apart_in_any_layout(text):
    assert parse(text).readings == TWO


@pytest.mark.parametrize("names", [["A", "B", "C"], ["A1", "B1", "B2"], ["1", "2", "3"]])
def test_a_specimen_called_a_is_not_the_only_crack(names):
    text = f"Cycles,{','.join(names)}\n0,9,9.1,9.2\n1500,9.5,9.6,9.7\n"
    assert list(parse(text, length_unit="mm").readings) == names


@pytest.mark.parametrize(
    ("text", "flag", "hints"),
    [
        ("N,a\n" + ROWS, "--length-unit", {"length_unit": "mm"}),
        ("N,a (?m)\n" + ROWS, "--length-unit", {"length_unit": "mm"}),
        ("N,a (10^-3 m)\n" + ROWS, "--length-unit", {"length_unit": "mm"}),
        (ROWS, "--length-unit", {"length_unit": "mm"}),
        ("N,a (mm)\n0,9\n1.5,9.25\n12,10.5\n", "--cycle-scale", {"cycle_scale": 1000}),
        ("N,a (mm)\n0,9\n15,9.25\n120,10.5\n", "--cycle-scale", {"cycle_scale": 100}),
        ("N x 10^-3,a (mm)\n0,9\n1.5,9.25\n12,10.5\n", "--cycle-scale", {"cycle_scale": 1000}),
        ("N,2a (mm)\n0,18\n1500,18.5\n12000,21\n", "--crack-column", {"crack_column": ["2a"]}),
        ("Cycles in thousands\nN,a (mm)\n" + ROWS, "--cycle-scale", {"cycle_scale": 1}),
        ("Lengths are 2a\nN,x (mm)\n" + ROWS, "--no-halve", {"halve": False}),
        ("N,Total crack length (mm)\n" + ROWS, "--no-halve", {"halve": False}),
        ("N;a (um)\n0;9.000\n1500;9.250\n12000;10.500\n", "--decimal", {"decimal": "comma"}),
        *[
            (
                f"N,{pair}\n0,8,9\n1500,8.5,9.25\n12000,9,10.5\n",
                "--crack-column",
                {"crack_column": ["3"]},
            )
            for pair in ("a1 (mm),a2 (mm)", "Front (mm),Back (mm)", "a (mm),optical (mm)")
        ],
        (
            "Block cycles,Total cycles,a (mm)\n0,0,9\n1500,1500,9.25\n10500,12000,10.5",
            "--cycle-column",
            {"cycle_column": "total cycles"},
        ),
    ],
)
def test_what_is_ambiguous_names_the_flag_that_settles_it(text, flag, hints):
    with pytest.raises(FieldError, match=flag):
        parse(text)
    assert parse(text, **hints).readings == ONE


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("N,a (mm)\n0,\n1500,\n", "crack column is empty"),
        ("N;a\n0;\n1500;NA\n", "crack column is empty"),
        ("N,a (mm)\n", "crack column is empty"),
        ("", "is empty"),
        ("N,a (mm)\n0,9\n1500,1O.5\n", "line 3"),
        ("N,a (mm)\n0,9\n1500,9,25\n", "line 3"),
        ("N,a (mm)\n0,9\n1500,-999\n", "line 3"),
        ('N,a (mm),note\n0,9,"open\n1500,9.25,\n3000,9.5,shut"\n', "quote"),
        ("N,a (mm)\n" + ROWS + ROWS, "run backwards"),
        ("N,a (mm)\n" + ROWS + "N,a (in)\n20000,0.5\n", "another table"),
        ("N V1(mm) V2(mm)\n0 9 9.1\n1500 9.25 9.5\n3000 9.9\n", "line 4"),
        ("Lot,N,a (mm)\nx,0,9\ny,0,9.1\nx,1500,9.2\ny,1500,9.3\n", "--specimen-column"),
        ("N,V1 (mm),V2 (mm)\n0,,\n1500,,\n", "crack column is empty"),
        ("N\ta (mm)\nabout 0\t9\n1500\t9.2\n3000\t9.4\n", "'about 0'"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_what_would_be_misread_is_refused(text, complaint):
    with pytest.raises(FieldError, match=complaint):
        parse(text)


def test_whole_cycles_may_be_grouped_by_the_decimal_mark():
    assert parse("N\ta (mm)\n986\t9,1\n1,036\t9,2\n").readings == {"log": [(986, 9.1), (1036, 9.2)]}


def test_thousands_commas_are_not_taken_for_the_delimiter():
    log = parse("N   a (mm)\n1,000   9.1\n8,630,303   9.2\n")
    assert log.readings == {"log": [(1000, 9.1), (8630303, 9.2)]}


def test_every_row_left_out_is_named_and_noise_and_repeats_stay():
    log = parse("Title\nN,a (mm)\n0,9\n# pause\n1500,\n2000,8.9\n2000,8.9\n,9.4\n")
    assert log.readings == {"log": [(0, 9), (2000, 8.9), (2000, 8.9)]}
    assert sorted(note[-2] for note in log.notes if "Left out" in note) == list("1458")
    assert len({event.id for event in log.measurements(0.1)}) == 3


@pytest.mark.parametrize(
    ("header", "role", "unit"),
    [
        ("crack length [in]", "crack", "in"),
        ("Crack length in mm", "crack", "mm"),
        ("Half crack length, a (inches)", "crack", "in"),
        ("No. of cycles", "cycles", None),
        ("Force, N", "other", None),
        ("Δa (mm)", "other", "mm"),
        ("Gauge length (mm)", "other", "mm"),
    ],
)
def test_headers(header, role, unit):
    assert (SCHEMA.role_of(header), headings.parse(header).length_unit) == (role, unit)


@settings(max_examples=150)
@given(
    st.lists(st.tuples(st.integers(1000, 10**7), st.floats(0.1, 99)), min_size=2, max_size=6),
    st.sampled_from(["\t", ";", "   "]),
    st.sampled_from([",.", ".,", " ,", "'."]),
    st.integers(1, 4),
)
def test_numbers_survive_any_locale(rows, delimiter, marks, digits):
    rows = sorted((cycles, round(mm, digits)) for cycles, mm in rows)
    local = str.maketrans(",.", marks)
    lines = [f"{n:,}{delimiter}{mm:.{digits}f}".translate(local) for n, mm in rows]
    assert parse("\n".join([f"N{delimiter}a (mm)", *lines])).readings == {"log": rows}


@settings(max_examples=400)
@given(
    st.lists(st.sampled_from([*'\n\n\n,,,;\t "#-', "N", "a (mm)", "mm", "id", "V1", "1500", "9.5"]))
)
def test_nonsense_is_read_or_refused_and_never_crashes(pieces):
    for start in ("", "N,a (mm)\n"):
        try:
            assert parse(start + "".join(pieces)).readings
        except FieldError as error:
            assert error.message  # noqa: PT017


def test_a_file_over_the_limit_is_refused():
    with pytest.raises(FieldError, match="16 MiB"):
        parse(b" " * (grid.MAX_BYTES + 1))


@needs_shared
@pytest.mark.parametrize("name", ["ct1", "ct2"])
def test_the_compact_tension_logs_read_exactly(name):
    path = SHARED / f"data/ct-logs/{name}.txt"
    rows = [line.replace(",", ".").split() for line in path.read_text().splitlines()[1:]]
    assert read_log(path).readings == {name: [(int(n), float(a)) for n, a in rows]}


def test_a_column_of_specimens_with_an_unknown_header_is_settled_by_a_flag(tmp_path):
    (path := tmp_path / "log.csv").write_text("Path,N,a (mm)\n1,0,9\n1,5000,10\n2,0,9\n2,5000,11\n")
    with pytest.raises(FieldError, match="--specimen-column"):
        read_log(path)
    assert list(read_log(path, specimen_column="Path").readings) == ["1", "2"]


def resaved(data, *edits):
    """The workbook with its XML edited, as another program would have saved it."""
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(file := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            text = old.read(name).decode()
            for pattern, replacement in edits:
                text = re.sub(pattern, replacement, text)
            new.writestr(name, text)
    return file.getvalue()


LOG = [["N", "a (mm)"], [0, 9], [1500, 9.25], [12000, 10.5]]
FORMULA = workbook(log=[*LOG[:3], [12000, "=B3+1.25"]])
NO_VALUE, RECALCULATE = r"<v ?/>|<v></v>", r' fullCalcOnLoad="1"'


@pytest.mark.parametrize(
    "data",
    [
        FORMULA,
        resaved(FORMULA, (NO_VALUE, "<v>0</v>")),
        workbook(log=[*LOG, ["=A4+1", "=B4+1"]]),
        workbook(log=[LOG[0], [0, "=9"], [1500, "=9.25"]]),
        workbook(log=[["N", "V1 (mm)", "V2 (mm)"], [0, 9, "=B2"], [1500, 9.25, "=B3"]]),
        workbook(one=LOG, two=[LOG[0], ["=0", "=9"]]),
    ],
    ids=["a cell", "a placeholder", "a row", "the column", "a specimen", "a sheet"],
)
def test_a_formula_with_no_saved_value_is_refused(data):
    with pytest.raises(FieldError, match=r"no saved value.*recalculate"):
        parse(data)


@pytest.mark.parametrize(
    "data",
    [
        resaved(FORMULA, (NO_VALUE, "<v>10.5</v>")),
        resaved(
            workbook(log=[*LOG, [13000, '=""']]),
            (RECALCULATE, ""),
            ('<c r="B5"', '<c r="B5" t="str"'),
        ),
        workbook(log=[["=TODAY()"], [*LOG[0], "Rate"], *([*row, "=1"] for row in LOG[1:])]),
        workbook(log=[*LOG, ["Mean", "=AVERAGE(B2:B4)"]]),
    ],
    ids=["saved", "saved as empty text", "not needed", "a total"],
)
def test_other_formulas_do_no_harm(data):
    assert parse(data).readings == ONE
