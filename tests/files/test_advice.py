"""A flag that a message advises works, and gives the right answer."""

import ast
import re
from pathlib import Path
from typing import NamedTuple

import pytest

from striation import files
from tests.files.test_reader import LOG, ROWS, workbook

ONE = [("x", 0, 9.0), ("x", 1500, 9.25), ("x", 12000, 10.5)]
TWO = [("A", 0, 9.0), ("A", 1500, 9.5), ("B", 0, 3.0), ("B", 1500, 3.2)]
LAW = "m_mpa_sqrt_m", [1e-8, 8e-8], [5, 10]
RATES, POINTS = "dK (MPa m^0.5),da/dN (m/cycle)\n", "5,1e-8\n10,8e-8\n"
CYCLE, SPECTRUM = [(90, 0.1, 1)], [(60, 0.25, 2000), (90, 0.1, 500)]
EC, PART = "import --method ec 0.2 1 2", "add --model m --sd-mm 0.2"
FOUND = [("A:rib", 3, "2025-03-04")]
SIDES = [("A:rib:LH", 3, ""), ("A:rib:RH", 0, "")]


class Case(NamedTuple):
    command: str
    content: str | bytes
    advised: str
    """What is added to the command. The message must name each of its flags."""
    right: object
    dropped: str = ""
    """What is taken out of the command."""


def of_a_log(content, advised, right=ONE, given=""):
    return Case(f"read {given}", content, advised, right, dropped=given)


def named(name):
    return [(name, n, mm) for _, n, mm in ONE]


def beside(header, cells):
    """The one log, with another column."""
    rows = (f"{row},{cell}\n" for row, cell in zip(ROWS.split(), cells, strict=True))
    return f"N,a (mm),{header}\n{''.join(rows)}"


SHEETS = workbook(one=LOG, two=LOG)
NAMED = [["Specimen", *LOG[0]], *(["x", *row] for row in LOG[1:])]
LOGS = [
    of_a_log("N,a\n" + ROWS, "--length-unit mm"),
    of_a_log("N,a (mm)\n" + ROWS, "--length-unit mm", given="--length-unit in"),
    of_a_log("N,a/t\n0,0.9\n1500,0.925\n12000,1.05\n", "--mm-per-unit 10"),
    Case("read --length-unit mm", "N,a/W (%)\n0,18\n1500,18.5\n12000,21", "--mm-per-unit 50", ONE),
    of_a_log("N,crack (px)\n0,900\n1500,925\n12000,1050\n", "--mm-per-unit 0.01"),
    of_a_log("N,a (mm)\n" + ROWS, "", given="--mm-per-unit 10"),
    of_a_log("N,a (mm)\n0,9\n1.5,9.25\n12,10.5\n", "--cycle-scale 1000"),
    of_a_log("N x 10^-3,a (mm)\n0,9\n1.5,9.25\n12,10.5\n", "--cycle-scale 1000"),
    of_a_log("kcycles,a (mm)\n0,9\n1.5,9.25\n12,10.5\n", "", given="--cycle-scale 1"),
    of_a_log("N;a (um)\n0;9.000\n1500;9.250\n12000;10.500\n", "--decimal comma"),
    of_a_log("N,a (mm)\n" + ROWS, "--decimal point", given="--decimal comma"),
    *(
        of_a_log("N,2a (mm)\n0,18\n1500,18.5\n12000,21\n", each)
        for each in ("--crack-column '2a (mm)'", "--halve")
    ),
    of_a_log("N,2a (mm)\n" + ROWS, "--no-halve"),
    of_a_log("N,Total length (mm)\n0,18\n1500,18.5\n12000,21\n", "--halve"),
    of_a_log("N,Total length (mm)\n" + ROWS, "--no-halve"),
    of_a_log("N,x (mm)\n" + ROWS, "--crack-column x"),
    of_a_log("N,a (mm)\n" + ROWS, "--crack-column 2", given="--crack-column N"),
    of_a_log("N,a (mm)\n" + ROWS, "--crack-column 2", given="--crack-column b"),
    of_a_log(beside("S (MPa)", "555"), "--crack-column a", given="--crack-column S"),
    of_a_log(beside("optical (mm)", "789"), "--crack-column a"),
    of_a_log(
        "N,Alpha (mm),Beta (mm)\n0,9,3\n1500,9.5,3.2\n",
        "--crack-column all",
        [({"A": "Alpha", "B": "Beta"}[name], *rest) for name, *rest in TWO],
    ),
    of_a_log(
        "Unit,Cycles,a left (mm),a right (mm)\n1,2000,2,3\n2,2000,4,5\n1,3000,6,7\n",
        "--crack-column all",
        [
            *[("1:left", 2000, 2), ("1:left", 3000, 6), ("2:left", 2000, 4)],
            *[("1:right", 2000, 3), ("1:right", 3000, 7), ("2:right", 2000, 5)],
        ],
    ),
    of_a_log("Step,a (mm)\n" + ROWS, "--cycle-column Step"),
    of_a_log(beside("Total cycles", [0, 1500, 12000]), "--cycle-column 3"),
    of_a_log("Lot,N,a (mm)\nA,0,9\nB,0,3\nA,1500,9.5\nB,1500,3.2\n", "--specimen-column Lot", TWO),
    of_a_log(
        "Gauge,N,a (mm)\nA,0,9\nA,1500,9.5\nB,2000,3\nB,3000,3.2\n",
        "--specimen-column Gauge",
        [*TWO[:2], ("B", 2000, 3), ("B", 3000, 3.2)],
    ),
    of_a_log(
        "Specimen,Gauge,N,a (mm)\nS,A,0,9\nS,B,0,3\nS,A,1500,9.5\nS,B,1500,3.2\n",
        "--site-column Gauge",
        [(f"S:{name}", *rest) for name, *rest in TWO],
    ),
    of_a_log(
        "Pass,N,a (mm)\n1,0,9\n2,0,9\n1,1500,9.5\n2,1500,9.5\n",
        "--ignore-column Pass",
        [("x", 0, 9), ("x", 0, 9), ("x", 1500, 9.5), ("x", 1500, 9.5)],
    ),
    of_a_log(
        "Lot,N,a (mm)\nA,0,9\nA,1500,9.5\nB,0,3\n", "--specimen-column Lot", given="", right=TWO[:3]
    ),
    of_a_log(
        "Test,Part,N,a (mm)\nT,A,0,9\nT,A,1500,9.5\nT,B,0,3\nT,B,1500,3.2\n",
        "--specimen-column Part",
        TWO,
    ),
    of_a_log(SHEETS, "--sheet one", given="--sheet three"),
    of_a_log(workbook(one=NAMED, two=NAMED), "--sheet one"),
    of_a_log(workbook(one=LOG, two=[["N", "a"], *LOG[1:]]), "--sheet one"),
    Case("read --length-unit mm", workbook(one=LOG[1:], two=LOG[1:]), "--sheet one", ONE),
    of_a_log(SHEETS, "--specimen two", named("two"), given="--specimen three"),
    of_a_log(beside("Lot", "AAA"), "--where Lot=A", given="--where Lot"),
    of_a_log(beside("Lot", "AAA"), "--where Lot=A", given="--where Lot=B"),
    Case(
        "import --component c --sd-mm 1", SHEETS, "--specimen one", [("c", x[2], "") for x in ONE]
    ),
]
ALLOYS = f"alloy,{RATES}steel,5,1e-8\nsteel,10,8e-8\nTi,5,1.1e-8\nTi,10,9e-8\n"
LAWS = [
    Case("law", RATES + POINTS, "--stress-ratio 0", LAW),
    *(
        Case("law --stress-ratio 0", *each)
        for each in [
            ("dK,da/dN\n" + POINTS, "--units m_mpa_sqrt_m", LAW),
            ("dK,da/dN (µm/cycle)\n5,0.01\n10,0.08\n", "--units m_mpa_sqrt_m", LAW),
            ("# MPa√m, from ksi√in\n" + POINTS, "--units m_mpa_sqrt_m", LAW),
            ("K (MPa m^0.5),da/dN (m/cycle)\n" + POINTS, "--delta-k-column K", LAW),
            (f"{RATES[:-1]},rate\n5,1e-8,1\n10,8e-8,2\n", "--rate-column 2", LAW),
            (ALLOYS, "--where alloy=steel", LAW),
            (
                workbook(**dict.fromkeys("ab", (RATES[:-1].split(","), [5, 1e-8], [10, 8e-8]))),
                "--sheet a",
                LAW,
            ),
        ]
    ),
    Case(
        "law --stress-ratio 0 --units mm_mpa_sqrt_m",
        RATES + POINTS,
        "",
        LAW,
        "--units mm_mpa_sqrt_m",
    ),
]
PAIRS = "100,10,500\n80,20,2000\n"
STRESSES = [
    Case("rainflow", *each)
    for each in [
        ("Stress\n10\n100\n", "--mpa-per-unit 1", CYCLE),
        ("MPa\n10\nNaN\n100\n", "--skip-gaps", CYCLE),
        ("MPa\n-100\n-10\n", "--offset-mpa 110", CYCLE),
        ("A (MPa),B (MPa)\n10,1\n100,2\n", "--column A", CYCLE),
        ("A (MPa),B (MPa)\n100,10\n", "--max-column A --min-column B", CYCLE),
        ("Range (MPa),Cycles\n90,500\n", "--stress-ratio 0.1", [(90, 0.1, 500)]),
        ("Max (MPa),Base,Cycles\n" + PAIRS, "--min-column Base", SPECTRUM),
        ("Range (MPa),Level\n90,55\n", "--mean-column Level", CYCLE),
        ("Peak (MPa)\n100\n20\n", "--column 'Peak (MPa)'", [(80, 0.2, 1)]),
        ("Max (MPa),Min (MPa),Times\n" + PAIRS, "--count-column Times", SPECTRUM),
        ("Max (MPa),Min (MPa),Times\n100,10,7\n", "--ignore-column Times", CYCLE),
        ("Stress (MPa),Min\n100,10\n", "--max-column 'Stress (MPa)' --min-column Min", CYCLE),
        ("Stress (MPa),Max\n10,100\n", "--min-column 'Stress (MPa)' --max-column Max", CYCLE),
        ("Max (MPa),Min (MPa),Mean\n100,10,70\n", "--ignore-column Mean", CYCLE),
        ("Max A (MPa),Max B (MPa),Min (MPa)\n50,100,10\n", "--max-column 2", CYCLE),
        ("Gauge,MPa\nG1,10\nG2,500\nG1,100\nG2,0\n", "--where Gauge=G1", CYCLE),
        (
            "Wing,Max (MPa),Min (MPa)\nA,100,10\nA,100,10\nB,9,1\nB,8,1",
            "--where Wing=A",
            [(90, 0.1, 2)],
        ),
    ]
]
STRESSES += [
    Case(
        "rainflow --stress-ratio 0",
        "Stress (MPa),Count\n100,7\n50,900\n",
        "--max-column 'Stress (MPa)'",
        [(50, 0, 900), (100, 0, 7)],
    ),
    Case(
        "rainflow",
        "Stress (MPa),Cycles,R\n90,500,0.1\n60,2000,0.25\n",
        "--count-column Cycles --range-column 'Stress (MPa)'",
        SPECTRUM,
    ),
    Case("rainflow --stress-ratio 0", "Max (MPa),Min\n100,10\n", "", CYCLE, "--stress-ratio 0"),
    Case(
        "rainflow --sequence",
        "Max (MPa),Min,Count\n100,10,0.5\n",
        "",
        [(90, 0.1, 0.5)],
        "--sequence",
    ),
]
HEAD = "Tail,Part,FC,Finding (mm)"
REGISTERS = [
    Case(EC, f"{HEAD},Date\nA,rib,5000,3,04/03/2025\n", "--dates dmy", FOUND),
    Case(EC, f"{HEAD},When\nA,rib,5000,3,2025-03-04\n", "--date-column When", FOUND),
    Case(EC, f"{HEAD},When\nA,rib,5000,3,2025-03-04\n", "--ignore-column When", [("A:rib", 3, "")]),
    Case(
        EC, f"{HEAD},Date,Inspected\nA,rib,5000,3,2020-01-01,2025-03-04\n", "--date-column 6", FOUND
    ),
    Case(EC, f"{HEAD},Wing\nA,rib,5000,3,LH\nA,rib,6000,NIL,RH\n", "--site-column Wing", SIDES),
    Case(
        EC,
        "Ship,Part,FC,Finding (mm)\nA,rib,5000,3\nB,rib,6000,NIL\n",
        "--aircraft-column Ship",
        [("A:rib", 3, ""), ("B:rib", 0, "")],
    ),
    Case(
        EC,
        "Tail,Detail,FC,Finding (mm)\nA,rib,5000,3\n",
        "--specimen-column Detail",
        [("A:rib", 3, "")],
    ),
    Case(
        EC,
        "N,a (mm)\n5000,3\n",
        "--component c --sd-mm 1",
        [("c", 3, "")],
        EC.removeprefix("import"),
    ),
    Case(EC, f"{HEAD},Method\nA,rib,5000,3,eye\n", "--method eye 1 5 9", [("A:rib", 3, "")]),
    Case(
        f"{EC} --method eye 1 5 9",
        f"{HEAD},How\nA,rib,5000,3,eye\n",
        "--method-column How",
        [("A:rib", 3, "")],
    ),
    Case(
        f"{EC} --id {{part}}",
        f"{HEAD}\nA,rib,5000,3\nB,rib,5000,4\n",
        "--id {aircraft}-{part}",
        [("A-rib", 3, ""), ("B-rib", 4, "")],
    ),
]
PARTS = [
    Case(PART, "id\na\n", "--initial-crack-mm 2", [("a", 2, 0)]),
    Case(PART, "id,Flaw (in)\na,0.1\n", "--crack-column Flaw", [("a", 2.54, 0)]),
    Case(
        f"{PART} --initial-crack-mm 1",
        "id,Flaw (in)\na,0.1\n",
        "--crack-column Flaw",
        [("a", 2.54, 0)],
    ),
    Case(PART, "id,crack_mm,Flights\na,2,900\n", "--cycle-column Flights", [("a", 2, 900)]),
    Case(PART, "id,crack_mm,Flights\na,2,900\n", "--ignore-column Flights", [("a", 2, 0)]),
    Case(PART, "id,component,crack_mm\n1,a,2\n", "--component-column 2", [("a", 2, 0)]),
    Case(PART, "id;crack_mm\na;1,250\n", "--decimal comma", [("a", 1.25, 0)]),
]
CASES = LOGS + LAWS + STRESSES + REGISTERS + PARTS
FLAG = re.compile(r"--[a-z][a-z-]+")


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.command} then {case.advised}")
def test_the_advised_flag_gives_the_right_answer(run, case):
    refused = run(case.command, case.content)
    assert refused.failed
    assert set(FLAG.findall(case.advised or case.dropped)) <= set(FLAG.findall(refused.said))
    cured = run(f"{case.command.replace(case.dropped, '')} {case.advised}", case.content)
    assert (cured.found, cured.failed) == (case.right, False), cured.said


def test_a_note_on_few_cycles_advises_rightly(run):
    slow = "N,a (mm)\n0,9\n500,9.25\n"
    assert "If they are thousands, give --cycle-scale 1000." in run("read", slow).said
    assert run("read --cycle-scale 1000", slow).found[1] == ("x", 500_000, 9.25)


def advice_in_the_source():
    """Each piece of text that has a flag among other words."""
    for path in Path(files.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
            if is_text and re.search(r"(^|[ (])--", node.value) and " " in node.value:
                yield node.value


def test_every_message_that_names_a_flag_has_a_case(run):
    said = [run(case.command, case.content).said for case in CASES]
    said.append(run("read", "N,a (mm)\n0,9\n500,9.25\n").said)
    pieces = list(advice_in_the_source())
    assert len(pieces) > 40
    assert [piece for piece in pieces if not any(piece in each for each in said)] == []
