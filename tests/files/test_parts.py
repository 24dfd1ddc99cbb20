"""Spreadsheets of components."""

import json

import openpyxl
import pytest

from tests.support import command

WANTED = [
    {
        "id": "007",
        "model": "skin",
        "asset": "A 320 12",
        "initial_crack_mm": {"mean": 5.5, "sd": 0.2},
    },
    {"id": "b", "model": "lug", "initial_crack_mm": {"mean": 1, "sd": 0.2}, "start_cycle": 12_500},
]


def read(tmp_path, content, *flags):
    (path := tmp_path / "parts").write_bytes(
        content.encode() if isinstance(content, str) else content
    )
    return command("add", path, "--dry-run", "--model", "skin", "--sd-mm", 0.2, *flags)


@pytest.mark.parametrize(
    "text",
    [
        "component,model,asset,initial_crack_mm,start_cycle\n007,,A 320 12,5.5\nb,lug,,1,12500\n",
        "A, B\n\nID;Model;Aircraft;Crack (mm);Cycle;No\n007;;A 320 12;5,5;;x\nb;lug;;1;12.500\n",
        "id\tmodel\tasset\tcrack_mm\tcycle\r\n007\t\tA 320 12\t5.5\r\nb\tlug\t\t1\t12500\r\n",
    ],
)
def test_components_are_read_from_text(tmp_path, text):
    assert [json.loads(line) for line in read(tmp_path, text).stdout.splitlines()] == WANTED


def test_components_are_read_from_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Parts")
    for row in ["Component", "Crack mm"], [17, 5.5]:
        sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    found = json.loads(read(tmp_path, (tmp_path / "book.xlsx").read_bytes()).stdout)
    assert (found["id"], found["initial_crack_mm"]["mean"]) == ("17", 5.5)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("name,crack_mm\na,1\n", "no column `component`"),
        ("id,crack (in)\na,1\n", "line 2: initial_crack_mm: is missing"),
        ("id,crack_mm\na,1\nb,0.2 in\n", "line 3: initial_crack_mm: '0.2 in' is not a number"),
        ("id,crack_mm\na,1\na,2\n", "listed twice"),
        ("id,crack_mm\na b,1\n", "line 2: component"),
        ("id,crack_mm\na,5,5\n", "more cells than the header"),
        ("id;crack_mm\na;1,250\n", "--decimal"),
        ("id,crack_mm,initial_crack_mm\na,1,2\n", "two columns"),
        ("id,crack_mm\n", "no rows"),
    ],
)
def test_a_doubtful_sheet_is_refused_with_its_line(tmp_path, text, said):
    result = read(tmp_path, text)
    assert (result.exit_code, result.stdout) == (1, "")
    assert said in result.stderr
