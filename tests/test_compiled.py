import subprocess
import sys
from pathlib import Path
from shutil import copy

from striation import compiled

LOOP = """
from striation.compiled import compiled
from striation.tables import (
    rates,
)
RATE = rates.RATE

@compiled
def rate():
    return RATE
"""


def test_a_compiled_loop_is_cached_until_a_file_that_it_rests_on_changes(tmp_path):
    (package := tmp_path / "striation" / "tables").mkdir(parents=True)
    copy(Path(compiled.__file__), package.parent)
    (package.parent / "__init__.py").touch()
    (package.parent / "loop.py").write_text(LOOP)
    (package / "rates.py").write_text("from striation.tables.priors import RATE")

    def run(rate):
        (package / "priors.py").write_text(f"RATE = {rate}")
        code = "from striation.loop import rate; print(rate(), len(rate.stats.cache_hits))"
        return subprocess.check_output(
            [sys.executable, "-Bc", code], cwd=tmp_path, text=True
        ).split()

    assert [run(1), run(1), run(2)] == [["1", "0"], ["1", "1"], ["2", "0"]]
