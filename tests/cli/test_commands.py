import shutil

import numpy as np
import pytest

import striation
from benchmarks.tables import ROOT, SHARED
from striation import CalibrationRequest, FieldError, Model, backtest
from striation.cli import COMMANDS
from tests.support import SETUP, command, modules_after, needs_shared, paris_life, tracker

PANELS, TEST = "examples/panels.xlsx", "examples/panels.toml"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_read_prints_only_the_table(folder):
    (folder / "x.csv").write_text("Title\nN;a [in]\n0;0,5\n2000;1\n")
    result = command("read", "x.csv")
    assert result.stdout == "specimen,cycles,crack_mm\nx,0,12.7\nx,2000,25.4\n"
    assert "converted to mm from in" in result.stderr


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        (f"read {PANELS} --length-unit in", "is in mm"),
        (f"calibrate {PANELS} --test examples/inspections.csv", "not valid TOML"),
        (f"calibrate {PANELS} --test short.toml", "loading: is required; failure: is required"),
        (f"calibrate {PANELS} {PANELS} --test {TEST}", "P1 is a copy"),
        (f"calibrate {PANELS} --test {TEST} -o {TEST}", "overwrite"),
        (f"backtest {PANELS} --test {TEST} --specimen P1", "needs 3"),
        (f"track {PANELS} --model examples/lug.json --sd-mm 0.1", "--specimen"),
        ("track examples/inspections.csv --model examples/lug.json --sd-mm nan", "finite"),
        ("rainflow examples/inspections.csv", "--column"),
    ],
)
def test_a_fault_is_a_message(folder, line, complaint):
    (folder / "short.toml").write_text('geometry = {kind = "infinite_plate"}')
    result = command(*line.split())
    assert (result.exit_code, result.stdout) == (1, "")
    assert complaint in result.stderr


@needs_shared
@pytest.mark.parametrize(
    ("name", "width", "thickness", "kgf"), [("ct1", 40, 10, 1000), ("ct2", 40.37, 10.06, 650)]
)
def test_one_compact_specimen_gives_a_wide_model_of_its_own_life(
    folder, name, width, thickness, kgf
):
    force = 0.9 * kgf * 0.00981
    (folder / "test.toml").write_text(
        f'geometry = {{kind = "compact_tension", width_mm = {width}, thickness_mm = {thickness}}}\n'
        f'loading = {{kind = "force", force_range_kn = {force}, stress_ratio = 0.1}}\n'
        "failure = {crack_mm = 25}"
    )
    log = SHARED / f"data/ct-logs/{name}.txt"
    assert "few_specimens" in command("calibrate", log, "--test", "test.toml").stderr
    cycles, lengths = np.loadtxt(
        command("read", log).stdout.splitlines()[1:], delimiter=",", usecols=(1, 2)
    ).T
    follower = tracker(
        Model.model_validate_json((folder / "model.json").read_text()), mean=lengths[0], sd=0.02
    )
    life = follower.estimate(follower.start()).rul_cycles
    assert life.p50 == pytest.approx(cycles[lengths >= 25][0] - cycles[0], rel=0.1)
    assert life.p95 > 2 * life.p05


def exact(paces, last_mm=30):
    lengths = np.geomspace(5, last_mm, 30).tolist()
    return [
        {
            "name": f"x{pace}",
            "cycles": [pace * paris_life(5, a) for a in lengths],
            "crack_mm": lengths,
        }
        for pace in paces
    ]


def test_a_backtest_never_sees_the_specimen_that_it_predicts():
    specimens = exact([0.99, 1, 1.01, 2]) + exact([1.02], last_mm=12)
    result = backtest(CalibrationRequest(**SETUP, specimens=specimens), ["ukf"], sd_mm=0.05)
    slow = {trial.method: trial for trial in result.trials if trial.specimen == "x2"}
    assert slow["baseline"].life_cycles == pytest.approx(2 * paris_life(5))
    assert slow["baseline"].score.error == pytest.approx(0.5)
    assert slow["ukf"].predictions[0].p50 < 0.9 * (
        2 * paris_life(5) - slow["ukf"].predictions[0].cycle
    )
    assert "x1.02" in result.warnings[0].detail


def test_a_backtest_of_unfailed_specimens_says_which_length_would_do():
    with pytest.raises(FieldError, match="3 reached 12 mm"):
        backtest(CalibrationRequest(**SETUP, specimens=exact([1, 1.1, 1.2], last_mm=12)))


HEAVY = {"numba", "scipy", "sqlalchemy", "matplotlib"}


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import striation.api.app", {"matplotlib", "openpyxl", "scipy.stats", "scipy.optimize"}),
        ("main(['--help'], standalone_mode=False)", {*HEAVY, "numpy", "pydantic"}),
        (f"main(['read', '{PANELS}'], standalone_mode=False)", HEAVY),
        ("main(['rainflow', '-h'], standalone_mode=False)", HEAVY),
        ("main(['import', '-h'], standalone_mode=False)", HEAVY),
    ],
)
def test_each_loads_only_what_it_needs(folder, code, unwanted):
    assert not modules_after(f"from striation.cli import main\n{code}") & unwanted


def test_every_public_name_and_command_loads():
    assert [getattr(striation, name).__name__ for name in dir(striation)] == striation.__all__
    for name in COMMANDS:
        assert f" {name} [OPTIONS]" in command(name, "--help").stdout
    assert "No such command" in command("reed").stderr
