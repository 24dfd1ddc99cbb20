import csv
import json
import shlex
from types import SimpleNamespace

import pytest

from tests.support import command

FLAGS = {
    "read": "",
    "rainflow": "--json",
    "law": "--json",
    "import": "--dry-run",
    "add": "--dry-run",
    "calibrate": "--json --test test.toml",
}


def understood(name, printed):
    """The little that tells a right reading from a wrong one."""
    if name == "read":
        return [(a, int(n), float(mm)) for a, n, mm in csv.reader(printed.splitlines()[1:])]
    lines = [json.loads(line) for line in printed.splitlines()]
    if name == "import":
        events = [(each["component"], each["measurement"]) for each in lines]
        return [(id, x.get("crack_mm", 0), x.get("measured_at", "")[:10]) for id, x in events]
    if name == "add":
        return [(x["id"], x["initial_crack_mm"]["mean"], x.get("start_cycle", 0)) for x in lines]
    (found,) = lines
    if name == "rainflow":
        blocks = (tuple(round(x, 3) for x in each.values()) for each in found.get("blocks", ()))
        return found.get("stress_mpa") or sorted(blocks)
    if name == "law" and found["kind"] == "growth_curve":
        return found["crack_mm"]
    if name == "law":
        return found["units"], found["rate"], found.get("delta_k") or found["curves"][0]["delta_k"]
    return round(found["model"]["law"]["m"]["mean"], 1)


@pytest.fixture
def run(tmp_path, monkeypatch):
    """A command on a file of this content. Its `found` is None if it printed nothing."""
    monkeypatch.chdir(tmp_path)
    figure = SimpleNamespace(savefig=lambda *_, **__: None)
    for plot in ("law", "growth_curve", "growth_rates"):
        monkeypatch.setattr(f"striation.reports.plots.{plot}", lambda *_: figure)

    def run(line, content):
        name, *flags = shlex.split(line)
        (tmp_path / "x").write_bytes(content.encode() if isinstance(content, str) else content)
        result = command(name, "x", *FLAGS[name].split(), *flags)
        found = understood(name, result.stdout) if result.stdout else None
        return SimpleNamespace(found=found, said=result.stderr, failed=bool(result.exit_code))

    return run
