import io
import zipfile

import numpy as np
import pytest
import xlwt
from scipy.io import savemat

from striation import FieldError
from striation.files import grid
from striation.files.grid import File
from striation.files.stresses import read_stresses
from striation.files.stresses.schema import StressHints
from tests.files.test_reader import LOG, ONE, ROWS, TWO, label, parse


def read_history(path, **hints):
    return read_stresses(File.at(path), StressHints(**hints))


def xls(rows, merged=None):
    """`merged` is a range: its first and last lines, and the indexes of its columns."""
    sheet = (book := xlwt.Workbook()).add_sheet("log")
    for line, row in enumerate(rows):
        for index, cell in enumerate(row):
            if cell in ("#REF!", "#N/A!", "#VALUE!"):
                sheet.row(line).set_cell_error(index, cell)
            elif cell is not None:
                sheet.write(line, index, cell)
    if merged:
        sheet.merge(merged[0] - 1, merged[1] - 1, *merged[2:])
    book.save(file := io.BytesIO())
    return file.getvalue()


def ods(rows, more="", merged=None):
    def cell(x, line, index):
        start = "<table:table-cell"
        if merged and (line, index) == merged[::2]:
            start += f' table:number-rows-spanned="{merged[1] - line + 1}"'
            start += f' table:number-columns-spanned="{merged[3] - index + 1}"'
        if x is None:
            return "<table:covered-table-cell/>"
        if not isinstance(x, str):
            return f'{start} office:value-type="float" office:value="{x}"/>'
        kind = '"float" office:value="0"' if x.startswith(("#", "FALSE")) else '"string"'
        note = "<office:annotation><text:p>A note</text:p></office:annotation>"
        note += "<draw:frame><draw:text-box><text:p>A box</text:p></draw:text-box></draw:frame>"
        return f"{start} office:value-type={kind}>{note}<text:p>{x}</text:p></table:table-cell>"

    cells = ("".join(cell(x, n, i) for i, x in enumerate(row)) for n, row in enumerate(rows, 1))
    body = "".join(f"<table:table-row>{each}</table:table-row>" for each in cells)
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="log">{body}{more}</table:table>')
    return file.getvalue()


def matlab(**variables):
    savemat(file := io.BytesIO(), variables, do_compression=True)
    return file.getvalue()


N, A = np.array(ONE["log"]).T


@pytest.mark.parametrize(
    "data",
    [xls(LOG), ods(LOG), matlab(N=N, a=A, width=40.0), matlab(data=np.array([N, A]).T)],
    ids=["xls", "ods", "vectors", "matrix"],
)
def test_other_formats(data):
    assert parse(data, length_unit="mm").readings == ONE


def test_each_matlab_struct_is_a_specimen():
    structs = {n: dict(zip(("N", "a_mm"), np.array(x).T, strict=True)) for n, x in TWO.items()}
    assert parse(matlab(**structs)).readings == TWO


HUGE = (
    '<table:table-row table:number-rows-repeated="900000"><table:table-cell '
    'table:number-columns-repeated="9000" office:value-type="float" office:value="1"/>'
    "</table:table-row>"
)
UNSAVED = '<table:table-row><table:table-cell table:formula="of:=1"/></table:table-row>'


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        (grid.XLS + b"cut short", "damaged"),
        (ods(LOG, HUGE), "5,000,000 cells"),
        (ods(LOG, UNSAVED), "no saved value"),
        (b"MATLAB 7.3 MAT-file", "-v7"),
    ],
    ids=["damaged", "huge", "unsaved", "hdf5"],
)
def test_their_faults_are_messages(data, complaint):
    with pytest.raises(FieldError, match=complaint):
        parse(data)


@pytest.mark.parametrize(
    "text",
    [
        ("循环次数,裂纹长度（mm）\n" + ROWS).encode("gbk"),  # noqa: RUF001
        "循環次數(萬次),裂紋長度(mm)\n0,9\n0.15,9.25\n1.2,10.5".encode("big5"),
        *[("繰返し数,き裂長さ(mm)\n" + ROWS).encode(name) for name in ("shift_jis", "euc_jp")],
        ("반복 횟수,균열 길이(mm)\n" + ROWS).encode("euc_kr"),
        'note,N,a (mm)\n"two\nlines",0,9\n,1500,9.25\n,12000,10.5\n',
        "#N a_mm\n0 9\n1500 9.25 # paint off, 2 tips\n12000 10.5\n",
        "a_mm,N,dadN,Fit_a_n_max\n9,0,1e-8,3\n9.25,1500,2e-8,3\n10.5,12000,3e-8,3\n",
        "Flights,Flight hours,a (mm)\n0,0,9\n1500,2800,9.25\n12000,21000,10.5\n",
        "N,a (mm)\n0,9\n1500,9.25\n\nPage 2\nN,a (mm)\n12000,10.5\n",
    ],
    ids=label,
)
def test_ordinary_text_is_read(text):
    assert parse(text).readings == ONE


@pytest.mark.parametrize(
    "header",
    ["Step", "S_max (MPa)", "x (mm)", "x1 (mm),y1 (mm)", "Crack (V)", "T1", "Alpha,Beta", "a [px]"],
)
def test_no_column_is_a_crack_by_being_left_over(header):
    rows = "".join(f"{n}{f',{a}' * len(header.split(','))}\n" for n, a in ONE["log"])
    with pytest.raises(FieldError, match="no crack column"):
        parse(f"N,{header}\n{rows}", length_unit="mm")


def test_falling_columns_are_no_specimens_and_no_flag_makes_a_stress_a_length():
    with pytest.raises(FieldError, match="no crack column"):
        parse("N,S1,S2\n2000,390,380\n90000,150,140\n", length_unit="mm")
    with pytest.raises(FieldError, match="not in a unit of length"):
        parse("N,S (MPa)\n" + ROWS, length_unit="mm", crack_column=["2"])
    assert parse("N,x (mm)\n" + ROWS, crack_column=["x"]).readings == ONE


@pytest.mark.parametrize(
    "text",
    [
        "# crack 1\nN a_mm\n{}# crack 2\nN a_mm\n{}",
        "Left wing\nN,a (mm)\n{}\nRight wing\nN,a (mm)\n{}",
        "N a_mm\nSpecimen 1\n{}Specimen 2\n{}",
        "N,a (mm)\nSpecimen,A\n{}Specimen,B\n{}",
        "# crack 1\n# N a_mm\n{}# crack 2\n# N a_mm\n{}",
    ],
    ids=label,
)
def test_titled_blocks_stay_apart_even_if_one_could_continue_the_other(text):
    gap = "," if "," in text else " "
    blocks = [[(0, 9.0), (1500, 9.25)], [(3000, 9.5), (9000, 9.9)]]
    written = ("".join(f"{n}{gap}{a}\n" for n, a in rows) for rows in blocks)
    assert list(parse(text.format(*written)).readings.values()) == blocks


@pytest.mark.parametrize("between", ["\n", "N,a (mm)\n"])
def test_untitled_blocks_are_told_by_a_crack_that_starts_again(between):
    assert list(parse("N,a (mm)\n" + ROWS + between + ROWS).readings.values()) == [ONE["log"]] * 2


def test_parts_of_one_name_on_two_aircraft_are_two_cracks():
    log = parse("A/C,Part,FC,Finding (mm)\nA,rib,1000,nil\nA,rib,2000,2\nB,rib,3000,3\n")
    assert log.readings == {"A:rib": [(1000, 0), (2000, 2)], "B:rib": [(3000, 3)]}


def test_a_history_with_comments_gaps_and_an_offset(tmp_path):
    (path := tmp_path / "h.txt").write_text("# a rig\n#t Axial\n1 0\n2 40 #peak\n3 NaN\n4 -10\n")
    with pytest.raises(FieldError, match=r"line 5.*--skip-gaps"):
        read_history(path, column="Axial", mpa_per_unit=2)
    stresses, notes = read_history(
        path, column="Axial", mpa_per_unit=2, offset_mpa=30, skip_gaps=True
    )
    assert stresses == [30, 110, 10]
    assert "line 5" in notes[-1]
    path.write_text("MPa\n0\ninf\n10\n20\n")
    with pytest.raises(FieldError, match="line 3"):
        read_history(path, skip_gaps=True)


def test_two_cracks_of_one_specimen_stay_apart_and_a_block_keeps_its_unit():
    log = parse("Specimen,Crack ID,N,a (mm)\nS,L,1000,3\nS,R,1000,3.3\nS,L,2000,4\n")
    assert log.readings == {"S:L": [(1000, 3), (2000, 4)], "S:R": [(1000, 3.3)]}
    with pytest.raises(FieldError, match="another table"):
        parse("# N a(mm)\n0 1\n10000 2\n# Specimen 2\n# N a(in)\n0 0.04\n10000 0.1\n")


def test_totals_and_counted_ranges_are_no_history(tmp_path):
    (path := tmp_path / "h.csv").write_text("t,Stress (N/mm^2)\n0,10\n1,90\n2,20\nSum,120\n")
    assert read_history(path)[0] == [10, 90, 20]
    path.write_text("Stress range (MPa),Cycles\n100,1000\n80,5000\n")
    with pytest.raises(FieldError, match="counted already"):
        read_history(path)
