import os
import subprocess
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    ("system", "machine", "is_old"),
    [("darwin", "x86_64", True), ("darwin", "arm64", False), ("linux", "x86_64", False)],
)
def test_only_an_intel_mac_is_held_to_the_last_numba_with_a_wheel_for_it(system, machine, is_old):
    there = {"sys_platform": system, "platform_machine": machine}
    lines = map(Requirement, (ROOT / "constraints.txt").read_text().splitlines())
    pins = [each for each in lines if not each.marker or each.marker.evaluate(there)]
    versions = {each.name: each.specifier for each in pins}
    assert len(versions) == len(pins)
    assert ("0.62.1" in versions["numba"]) == is_old


@pytest.mark.parametrize(
    ("platform", "stops"),
    [
        ("Darwin x86_64 3.14.0", True),
        ("Darwin x86_64 3.13.9", False),
        ("Darwin arm64 3.14.0", False),
    ],
)
def test_make_stops_at_once_where_numba_has_no_wheel(tmp_path, platform, stops):
    (python := tmp_path / "python").write_text(f"#!/bin/sh\necho {platform}")
    python.chmod(0o700)
    command = ["make", "-f", ROOT / "Makefile", ".venv/bin/pip", f"PYTHON={python}"]
    alone = {"PATH": os.environ["PATH"]}  # without the flags of a make that runs these tests
    made = subprocess.run(command, cwd=tmp_path, env=alone, capture_output=True, text=True)
    assert (made.returncode != 0, "PYTHON=python3.13" in made.stderr) == (stops, stops)
