"""A simulated fleet that is read daily, over REST, by the scoring tool in ../shared."""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.server import Server
from benchmarks.tables import SHARED, table


def report() -> str:
    tool = (SHARED / "tools/score_fleet.py").resolve(strict=True)
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder)) as server:
        command = [sys.executable, "-B", tool, "--url", server.url]
        printed = subprocess.check_output(command, text=True)
    lines = printed.replace("%", " %").replace(" is tracked from", ": tracked from").splitlines()
    rows = [line.removeprefix("fault ").replace("none:", "no fault:").split(": ") for line in lines]
    return table(("Parts", "Result"), [(name.capitalize(), result) for name, result in rows])
