"""What all five kinds of file share, and what each does with the columns that it has no use for."""

import io
from contextlib import contextmanager
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.tables import SHARED
from striation.files import grid
from tests.files.test_advice import EC, HEAD, LAW, ONE, PART, RATES, SPECTRUM
from tests.files.test_field_files import ods, xls
from tests.support import needs_shared


def xlsx(rows, merged=None):
    sheet = (book := openpyxl.Workbook()).active
    for row in rows:
        sheet.append(row)
    if merged:
        top, bottom, left, right = merged
        sheet.merge_cells(None, top, left + 1, bottom, right + 1)
    book.save(file := io.BytesIO())
    return file.getvalue()


def text(rows):
    return "".join(";".join(str(x).replace(".", ",") for x in row) + "\n" for row in rows)


every_workbook = pytest.mark.parametrize("saved", [xlsx, xls, ods])

# The command, the names, the units, the rows, and what they are.
KINDS = {
    "log": ("read", ["N", "a"], ["cycles", "mm"], [x[1:] for x in ONE], ONE),
    "register": (
        EC,
        ["Tail", "Part", "FC", "Finding"],
        ["-", "-", "cycles", "mm"],
        [["A", "rib", 5000, 2.5], ["B", "rib", 6000, "NIL"]],
        [("A:rib", 2.5, ""), ("B:rib", 0, "")],
    ),
    "rates": (
        "law --stress-ratio 0",
        ["dK", "da/dN"],
        ["MPa√m", "m/cycle"],
        [[5, 1e-8], [10, 8e-8]],
        LAW,
    ),
    "history": ("rainflow", ["Time", "Stress"], ["s", "MPa"], [[0, 10], [1, 100]], [(90, 0.1, 1)]),
    "spectrum": (
        "rainflow",
        ["Max", "Min", "Count"],
        ["MPa", "MPa", "-"],
        [[100, 10, 500], [80, 20, 2000]],
        SPECTRUM,
    ),
    "parts": (
        PART,
        ["Component", "Crack"],
        ["-", "mm"],
        [["a", 2.5], ["b", 1]],
        [("a", 2.5, 0), ("b", 1, 0)],
    ),
}


@pytest.mark.parametrize("saved", [text, xlsx])
@pytest.mark.parametrize("kind", KINDS)
def test_titles_units_comments_repeated_headers_and_totals_are_fine_in_any_kind(run, kind, saved):
    line, names, units, (first, *rest), right = KINDS[kind]
    total = ["Total", *[""] * (len(names) - 2), 77]
    top = [["Hangar report"], ["Rig", 4], [], names, units]
    result = run(line, saved([*top, first, names, ["# a pause"], *rest, total, ["End of list"]]))
    assert (result.found, result.failed) == (right, False), result.said
    for why in ("above the table: line 1, 2", "header: line 7", "comment: line 8", "of totals"):
        assert why in result.said


@pytest.mark.parametrize("kind", KINDS)
def test_a_column_with_no_use_is_named_with_its_reason(run, kind):
    line, names, units, rows, right = KINDS[kind]
    result = run(line, text([[*names, "Notes", "Spare"], units, *([*x, "seen"] for x in rows)]))
    assert result.found == right
    assert "not used (remarks): 'Notes'; not used (empty): 'Spare'" in result.said


REGISTER = ["Tail", "Part", "Side", "Date", "FC", "Finding (mm)", "Result"]


@every_workbook
def test_an_error_cell_is_no_clean_inspection_and_no_blank(run, saved):
    rows = [
        ["A", "rib", "LH", "2025-03-04", 5000, 0, "#REF!"],
        ["B", "rib", "LH", "2025-03-04", 5000, "#REF!", "NIL"],
        ["C", "rib", "LH", "#VALUE!", 5000, 3, "crack"],
        ["D", "rib", "#REF!", "2025-03-04", 5000, 3, "crack"],
        ["F", "rib", "LH", "2025-03-04", 5000, "FALSE"],
        ["E", "rib", "LH", "2025-03-04", 5000, "NIL", "NIL"],
    ]
    result = run(EC, saved([REGISTER, *rows]))
    assert result.found == [("E:rib:LH", 0, "2025-03-04")]
    assert "5 row(s) not used" in result.said
    assert "line 3" in run("rainflow", saved([["MPa"], [10], ["#REF!"], [100]])).said
    assert "line 2" in run(PART, saved([["id", "crack_mm"], ["a", "#REF!"]])).said


@every_workbook
@pytest.mark.parametrize("column", [0, 2, 3])
def test_a_merged_range_is_filled_and_a_blank_is_not(run, saved, column):
    first = ["A", "rib", "LH", "2025-03-04", 5000, "NIL"]
    second = [None if n == column else x for n, x in enumerate([*first[:4], 6000, 3])]
    rows = [REGISTER, first, second]
    found = run(EC, saved(rows, merged=(2, 3, column, column))).found
    assert found == [("A:rib:LH", 0, "2025-03-04"), ("A:rib:LH", 3, "2025-03-04")]
    blank = run(EC, saved(rows))
    assert (blank.found, blank.failed) == (None, True)
    assert "line 2: is held back" in blank.said


@every_workbook
def test_merged_titles_and_headers(run, saved):
    rows = [["Cycles and crack length", None], ["N", "a (mm)"], *(x[1:] for x in ONE)]
    assert run("read", saved(rows, merged=(1, 1, 0, 1))).found == ONE
    rows = [["N", "a"], [None, "mm"], *(x[1:] for x in ONE)]
    assert run("read", saved(rows, merged=(1, 2, 0, 0))).found == ONE


def test_a_blank_among_a_logs_sides_is_no_other_crack(run):
    result = run("read", "Specimen,Side,N,a (mm)\nS,L,1000,3\nS,,2000,4\nS,R,1000,3\n")
    assert "line 3 names no specimen, aircraft or side" in result.said


@pytest.mark.parametrize("header", ["Lot", "Gauge", "Temp (C)", "Side"])
@pytest.mark.parametrize("how", ["in turn", "alternately"])
def test_two_cracks_never_run_together_whatever_tells_them_apart(run, header, how):
    rows = [(1 + (n >= 6 if how == "in turn" else n % 2), 1000 * n) for n in range(12)]
    lines = "".join(f"{k},{n},{(9 + n / 9000) / k:.3f}\n" for k, n in rows)
    assert f"'{header}' splits the rows" in run("read", f"{header},N,a (mm)\n{lines}").said


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.integers(4, 200), st.sampled_from(["Block", "Reader", "Temp"]))
def test_a_column_that_has_nothing_to_do_with_a_crack_is_not_asked_about(run, seed, count, header):
    rng = np.random.default_rng(seed)
    labels = rng.integers(0, 3, count)
    labels = np.sort(labels) if header == "Block" else labels
    lengths = np.geomspace(5, 20, count) + rng.normal(0, 0.1, count)
    lines = "".join(
        f"{k},{1000 * n},{a:.3f}\n" for n, (k, a) in enumerate(zip(labels, lengths, strict=True))
    )
    assert len(run("read", f"{header},N,a (mm)\n{lines}").found) == count


@pytest.mark.parametrize(
    ("header", "factor", "is_asked"),
    [("Specimen", 1.5, False), ("Specimen", 20, True), ("Lot", 1.1, False), ("Lot", 2, True)],
)
def test_rates_are_pooled_only_if_their_groups_agree(run, header, factor, is_asked):
    groups = {"A": 1e-10, "B": factor * 1e-10}
    lines = "".join(f"{x},{k},{c * k**3}\n" for x, c in groups.items() for k in range(5, 15))
    assert run("law --stress-ratio 0", f"{header},{RATES}{lines}").failed == is_asked


def test_a_grids_shared_column_may_come_last(run):
    found = run("law --units m_mpa_sqrt_m", "R=0,R=0.5,da/dN\n5,4,1e-8\n10,8,8e-8\n").found
    assert found == LAW


def test_a_first_row_with_no_number_is_not_taken_for_the_header(run):
    result = run(EC, f"{HEAD}\nF-A,rib,,NIL\nF-B,rib,5000,3\n")
    assert (result.found, "line 2: needs cycles" in result.said) == ([("F-B:rib", 3, "")], True)


def test_a_registers_paperwork_is_not_asked_about(run):
    rows = "A,rib,5000,NIL,W1,JS,900,2026-01-01\nA,rib,6000,3,W2,AB,1800,2027-01-01\n"
    result = run(EC, f"{HEAD},Work order,Signed by,Flight hours,Next due\n{rows}")
    assert result.found == [("A:rib", 0, ""), ("A:rib", 3, "")]


@pytest.mark.parametrize(
    "content", [f"{RATES}5,1e-8\n10,8e-8\n", "N,a (mm)\n0,2\n4000,3\n", "N,x\n0,2\n4000,3\n"]
)
def test_law_reads_a_file_once(run, monkeypatch, content):
    loads, load = [], grid.load
    monkeypatch.setattr(grid, "load", lambda *given: loads.append(given) or load(*given))
    run("law --stress-ratio 0", content)
    assert len(loads) == 1


def test_import_shows_progress_while_it_reads(run, monkeypatch):
    shown = {}

    @contextmanager
    def bar(label, length):
        shown[label] = steps = []
        yield SimpleNamespace(update=steps.append)
        assert sum(steps) == length

    monkeypatch.setattr("striation.cli.inputs.progress", bar)
    assert (
        len(run(EC, HEAD + "".join(f"\nA,rib,{5000 + n},NIL" for n in range(2500))).found) == 2500
    )
    assert len(shown) >= 3
    assert all(len(steps) == 3 for steps in shown.values())


@settings(max_examples=300)
@given(
    st.sampled_from(list(KINDS)),
    st.lists(st.sampled_from([*"\n\n\n;;;;#-", "Max", "Side", "mm", "#REF!", "0", "1500", "9,5"])),
)
def test_nonsense_of_any_kind_is_read_or_refused_and_never_crashes(run, kind, pieces):
    line, names, units, *_ = KINDS[kind]
    for start in ("", text([names, units])):
        result = run(line, start + "".join(pieces))
        assert result.found is not None or "Error: " in result.said


SHARED_CASES = [
    ("max-min-count.csv", "rainflow", lambda x: sum(n for *_, n in x.found) == 2525),
    ("min-max-pairs.csv", "rainflow", lambda x: [s for s, *_ in x.found] == [84, 87, 88, 90]),
    ("ratio-column.csv", "read --length-unit mm", lambda x: "--mm-per-unit" in x.said),
    ("two-alloys.csv", "law --stress-ratio 0.1", lambda x: "steel, aluminium" in x.said),
    ("error-cells.xls", EC, lambda x: "3 row(s) not used" in x.said),
    ("merged-date.xlsx", EC, lambda x: [day for *_, day in x.found] == 2 * ["2026-02-23"]),
    ("merged-side.xlsx", EC, lambda x: [id for id, *_ in x.found] == 2 * ["F-A:web:LH"]),
    ("exponent.csv", "law --stress-ratio 0.1", lambda x: x.found[1][0] == 3.584e-6),
    ("two-unit-systems.dadn", "law --stress-ratio 0 --units mm_mpa_sqrt_mm", lambda x: x.found),
    (
        "comment-as-header.dadn",
        "law --stress-ratio 0 --units mm_mpa_sqrt_mm",
        lambda x: len(x.found[1]) == 4,
    ),
    (
        "two-cracks-per-unit.csv",
        "read --crack-column 3 --crack-column 4",
        lambda x: len({a for a, *_ in x.found}) == 4,
    ),
]


@needs_shared
@pytest.mark.parametrize(
    ("name", "line", "is_right"), SHARED_CASES, ids=[x[0] for x in SHARED_CASES]
)
def test_files_that_were_misread(run, name, line, is_right):
    assert is_right(run(line, (SHARED / "cases/files" / name).read_bytes()))


def test_a_first_row_of_data_is_no_row_of_units(run):
    assert run("read", "N,a,Unit\n1000,1,mm\n20000,2,mm\n").found == [
        ("x", 1000, 1),
        ("x", 20000, 2),
    ]
    assert len(run(EC, f"{HEAD},Inspector\nA,p,1000,NIL,MM\nA,p,9000,3,MM\n").found) == 2


@pytest.mark.parametrize("row", ["#REF!,p,9000,3,", "A,#REF!,9000,3,", "A,p,9000,0,Not inspected"])
def test_a_row_in_doubt_holds_its_parts_clean_ones_back(run, row):
    result = run(EC, f"{HEAD},Status\nA,p,5000,NIL,\n{row}\n")
    assert (result.found, "line 2: is held back" in result.said) == (None, True)


def test_merging_makes_no_second_record_and_no_second_column(run):
    sheet = (book := openpyxl.Workbook()).active
    for row in (
        ["Tail", "Part", "FC", "Finding (mm)", None, "Notes"],
        ["A", "p", 5000, 3, None, "one"],
    ):
        sheet.append(row)
    sheet["F3"] = "two"
    for cells in ("A2:A3", "B2:B3", "C2:C3", "D2:E3", "D1:E1"):
        sheet.merge_cells(cells)
    book.save(file := io.BytesIO())
    result = run(EC, file.getvalue())
    assert (result.found, result.failed) == ([("A:p", 3, "")], False)


@pytest.mark.parametrize(
    ("line", "content", "said"),
    [
        ("read", "N,a (mm),Notes\n1000,1,l\n1000,3,r\n9000,2,l\n9000,5,r\n", "'Notes' splits"),
        (EC, f"{HEAD},Rivet\nA,p,5000,NIL,12\nA,p,5000,3,13\n", "--site-column"),
        (EC, f"{HEAD},Remarks\nA,p,5000,NIL,LH\nA,p,6000,3,RH\n", "--site-column"),
        (EC, f"{HEAD},Notes\nA,p,5000,NIL,left lug\nA,p,5000,3,right lug\n", "--site-column"),
        ("rainflow", "Time,SG,MPa\n0,1,10\n0,2,50\n1,1,90\n1,2,150\n", "--where"),
        ("rainflow", "Time,Upper (MPa),Lower (MPa)\n0,10,-10\n1,90,-90\n", "--column"),
        ("rainflow", "Spectrum,Max (MPa),Min\nA,100,10\nB,200,10\n", "--where"),
        ("rainflow", "MPa,Occurrences\n140,1\n100,2\n80,3\n", "--count-column"),
        ("rainflow", "Max (MPa)\n" + "100\n104\n" * 5, "only their max"),
        (EC, f"{HEAD},Last inspected\nA,p,5000,NIL,2020-01-01\n", "--date-column"),
        ("law --stress-ratio 0", f"{RATES}5,1e-8\n9,6e-8\n# Ti\n5,2e-7\n9,1e-6\n", "another law"),
        (
            "law --stress-ratio 0",
            f"Test,{RATES}a,5,1e-8\na,8,4e-8\nb,10,1e-6\nb,20,8e-6\n",
            "--where",
        ),
        (f"{PART} --initial-crack-mm 1", "id,EIFS (mm)\na,5\nb,n/a\nc,n/a\n", "--crack-column"),
        (f"{PART} --crack-column 2", "id,Flaw,Unit\na,0.2,in\n", "other than mm"),
    ],
)
def test_what_may_matter_is_asked_about(run, line, content, said):
    result = run(line, content)
    assert (result.failed, said in result.said) == (True, True)
