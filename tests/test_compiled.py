import subprocess
import sys
from pathlib import Path
from shutil import copy

from striation import compiled

LOOP = """
from striation.compiled import compiled, is_cached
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
        code = "from striation.loop import *\n"
        code += "print(is_cached(rate), rate(), len(rate.stats.cache_hits))"
        return subprocess.check_output(
            [sys.executable, "-Bc", code], cwd=tmp_path, text=True
        ).split()

    assert [run(1), run(1), run(2)] == [
        ["False", "1", "0"],
        ["True", "1", "1"],
        ["False", "2", "0"],
    ]


TAKES_A_TUPLE = """
from collections import namedtuple
from striation.compiled import compiled
{name} = namedtuple("{name}", "value")

@compiled
def first(given):
    return given.value

print(first({name}(1)))
"""


def test_a_cache_that_names_a_type_which_is_gone_is_replaced(tmp_path):
    for name in ("Old", "New"):
        (tmp_path / "loop.py").write_text(TAKES_A_TUPLE.format(name=name))
        command = [sys.executable, "-Bc", "import loop"]
        assert subprocess.check_output(command, cwd=tmp_path, text=True).split() == ["1"]


AFTER_WARMING = """
import sys
from numba.core.dispatcher import Dispatcher
from striation.tracking.warmup import warm_up
from tests.support import model, paris_length, run, tracker
from striation import DamageIndex, Material, NoDetection, Repair

def ready():
    modules = [each for name, each in sys.modules.items() if name.startswith("striation")]
    loops = {x for each in modules for x in vars(each).values() if isinstance(x, Dispatcher)}
    return {(each.__name__, str(types)) for each in loops for types in each.signatures}

warm_up()
before = ready()
events = [(n, paris_length(n) + 3 * (n > 2000), 0.1) for n in range(500, 4000, 500)]
events += [DamageIndex(cycle=4000, sensor="pzt", value=0.8)]
events += [NoDetection(cycle=4100, a50_mm=8, a90_mm=16)]
events += [Material(cycle=4200, m={"mean": 3, "sd": 0.1})]
events += [Repair(cycle=4300, initial_crack_mm={"mean": 1, "sd": 0.1})]
for kind in "ukf", "ekf", "particle":
    run(tracker(model(), kind), events)
print(sorted(ready() - before))
"""


def test_after_warming_up_no_event_waits_for_the_compiler():
    root = Path(__file__).parents[1]
    found = subprocess.check_output([sys.executable, "-c", AFTER_WARMING], cwd=root, text=True)
    assert found.strip() == "[]"
