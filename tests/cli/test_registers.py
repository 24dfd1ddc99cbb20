import json
from datetime import datetime

import pytest

from benchmarks.server import Server
from striation import FieldError
from striation.files.table.dates import moment, order_of
from tests.files.test_reader import workbook
from tests.support import MODEL, command

HEADER = "Registration,Part,Date,Flight hours,Flights,NDT method,Result,Length (mm)\n"
REGISTER = HEADER + (
    "F-AAAA,rib 4,04/03/2025,900,2200,Eddy current,NIL,\n"
    "F-AAAA,rib 4,19/09/2025,1800,4400,eddy current,crack,2.1\n"
    "F-BBBB,rib 4,02/10/2025,700,1100,visual,crack,31\n"
)
METHODS = ["--method", "eddy current", "0.2", "1", "2", "--method", "visual", "1", "5", "12"]


@pytest.fixture
def run(tmp_path):
    def run(data, *flags):
        (tmp_path / "r").write_bytes(data if isinstance(data, bytes) else data.encode())
        return command("import", tmp_path / "r", *flags)

    return run


def shown(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_a_register_is_stored_once(run, tmp_path):
    with Server(tmp_path) as server:
        server.http.put("/v1/models/m", json=MODEL).raise_for_status()
        for id in ("F-AAAA:rib-4", "F-BBBB:rib-4"):
            part = {"model": "m", "initial_crack_mm": {"mean": 1, "sd": 0.5}}
            server.http.put(f"/v1/components/{id}", json=part).raise_for_status()
        flags = [*METHODS, "--url", server.url, "--json"]
        assert len(shown(run(REGISTER, *flags, "--dry-run"))) == 3
        (first,) = shown(run(REGISTER, *flags))
        assert first["stored"] == 3
        assert [x["component"] for x in first["cracked"]] == ["F-BBBB:rib-4", "F-AAAA:rib-4"]
        rows = [*REGISTER.splitlines()[:0:-1], "F-CCCC,rib 4,02/10/2025,1,1500,visual,NIL,"]
        again = run(HEADER + "\n".join(rows), *flags)
        assert [shown(again)[0][x] for x in ("stored", "duplicate", "refused")] == [0, 3, 1]
        assert again.exit_code == 1
        assert "line 5" in again.stderr


def test_rows_become_inspections_with_their_dates(run):
    clean, found, _ = (x["measurement"] for x in shown(run(REGISTER, *METHODS, "--dry-run")))
    assert (clean["kind"], clean["cycle"], clean["a90_mm"]) == ("no_detection", 2200, 2)
    assert clean["measured_at"].startswith("2025-03-04")
    assert (found["crack_mm"], found["sd_mm"], found["inspection"]) == (2.1, 0.2, True)
    assert found["source"] == clean["source"] == "eddy current"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("2.1", ">25"),
        ("2.1", ""),
        ("2.1", "-999"),
        ("2.1", "2,1"),
        ("19/09", "31/09"),
        ("4400", ""),
    ],
)
def test_a_bad_row_is_named_and_its_part_gets_no_clean_bill(run, old, new):
    result = run(REGISTER.replace(old, new), *METHODS, "--dry-run", "--dates=dmy")
    assert [each["component"] for each in shown(result)] == ["F-BBBB:rib-4"]
    assert result.exit_code == 1
    assert "line 3: " in result.stderr
    assert "line 2: is held back" in result.stderr


def test_two_aircraft_never_share_a_component(run):
    assert "two parts" in run(REGISTER, *METHODS, "--id={part}", "--dry-run").output
    assert "several specimens" in run(REGISTER, "--component=x", "--sd-mm=1", "--dry-run").output
    rows = [["Part", "Date", "Cycles", "Finding (mm)"], ["lug", datetime(2025, 3, 4), 5000, "NIL"]]
    result = run(workbook(A=rows, B=rows), *METHODS[:5], "--dry-run")
    assert [each["component"] for each in shown(result)] == ["A:lug", "B:lug"]


@pytest.mark.parametrize(
    "dates",
    [
        ["04/03/2025", "13/3/2025"],
        ["3/4/2025 2:15 PM", "3/13/2025"],
        ["4 Mar 2025"],
        ["2025/03/04"],
    ],
)
def test_dates_that_the_file_settles(dates):
    assert moment(dates[0], order_of(dates)).date().isoformat() == "2025-03-04"


@pytest.mark.parametrize("dates", [["04.03.2025"], ["19/09/25"], ["13/03/2025", "03/14/2025"]])
def test_dates_that_it_leaves_open(dates):
    with pytest.raises(FieldError, match="--dates"):
        order_of(dates)


@pytest.mark.parametrize("said", ["NIL,CRACK,", "not inspected,,0", "crack - not sized,,0", ",,-"])
def test_only_a_row_that_says_nothing_else_is_clean(run, said):
    text = "A/C Reg,Part,FC,Visual result,HFEC result,Length (mm)\n"
    text += f"A,rib,5000,{said}\nB,rib,6000,NIL,NIL,"
    assert [x["component"] for x in shown(run(text, *METHODS[:5], "--dry-run"))] == ["B:rib"]


def test_each_side_is_a_component_and_no_row_is_a_comment(run):
    text = "Part,Ship,Side,FC,Finding (mm)\nrib,A,LH,5000,3\nrib,A,RH,5000,NIL\n#2 lug,A,,5000,4\n"
    result = run(text, *METHODS[:5], "--dry-run", "--aircraft-column=Ship")
    assert shown(result)[0]["component"] == "A:rib:LH"
    assert "line 4: 'A:#2-lug'" in result.stderr
