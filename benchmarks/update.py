"""The time of one update with its remaining life, in process."""

import os
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.coverage import CASES
from benchmarks.tables import FILTERS, ROOT, example, table
from striation import Component, CrackLength, Load, Model, Tracker, Usage

# Cycles from 5 to 30 mm under the law of the typical case, by the closed form.
LIFE = 30_056
REPEATS, RELEASE = 300, "1dbc840"


def milliseconds(kind: str, life: float, gap: int, case: str = "Typical") -> float:
    """The median, for a crack that has had five readings and now has one after a gap."""
    document = CASES[case].model().model_dump()
    document["law"]["log10_c"]["mean"] += float(np.log10(LIFE / life))
    crack = {"mean": 5, "sd": 0.2}
    component = Component(model="m", initial_crack_mm=crack, filter={"kind": kind})
    tracker, rng = Tracker(Model(**document), component), np.random.default_rng(0)

    def reading(cycle: int) -> CrackLength:
        length = (5**-0.5 + (30**-0.5 - 5**-0.5) * cycle / life) ** -2
        return CrackLength(cycle=cycle, crack_mm=rng.normal(length, 0.1), sd_mm=0.1)

    state = tracker.start()
    for number in range(1, 6 if case == "Typical" else 0):
        state, _ = tracker.update(state, reading(int(number * 0.04 * life)))
    times = []
    for event in [reading(state.cycle + gap) for _ in range(REPEATS)]:
        began = time.perf_counter()
        tracker.update(state, event)
        times.append(time.perf_counter() - began)
    return 1000 * float(np.median(times))


RUNS = {
    "Life 1e3, gap 50": (1e3, 50),
    "Life 1e5, gap 1e3": (1e5, 1000),
    "Life 1e8, gap 1e3": (1e8, 1000),
    "Life 2e9, gap 1e8": (2e9, 10**8),
    "One gap of a third of the life": (3e8, 10**8),
    "The first reading under a vague prior": (1e5, 5000, "Vague prior"),
}
# Times a case whenever it is asked to, with whichever release is on its path.
TIMER = """
import os, sys
from benchmarks import update
update.REPEATS = 20
if hasattr(os, "sched_setaffinity"):  # cores have moods of their own
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
for line in sys.stdin:
    print(update.milliseconds(*eval(line)), flush=True)
"""


def report() -> str:
    """Beside the first release, from the repository's history. The two take turns."""
    with ExitStack() as stack:
        old = Path(stack.enter_context(TemporaryDirectory()))
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=old, check=True)
        timers = [stack.enter_context(_timer(root)) for root in (ROOT, old)]

        def both(*case: object) -> str:
            times = [[_ask(timer, case) for timer in timers] for _ in range(25)]
            now, ratio = np.median([(ours, ours / theirs) for ours, theirs in times], axis=0)
            return f"{now:.2f} ms ({ratio:.1f})"

        rows = [(name, *(both(kind, *run) for kind in FILTERS)) for name, run in RUNS.items()]
    return table(("Case", "EKF", "UKF", "1,000 particles"), rows)


def with_loads() -> str:
    plate = CASES["Typical"].model().model_dump() | {"failure": {"toughness_mpa_sqrt_m": 35}}
    models = {
        "The plate, with a toughness": (plate, 100),
        "The corner crack, with retardation": (example("corner-crack"), 110),
        "The fastener hole, with uncertain strength": (example("fastener-hole"), 130),
    }
    rows = [
        (name, *(f"{_under_loads(document, 1.2 * mpa, sd * mpa):.1f} ms" for sd in (0, 0.08)))
        for name, (document, mpa) in models.items()
    ]
    return table(("Model", "The same load each time", "A new load each time"), rows)


def _under_loads(document: dict, mean_mpa: float, sd_mpa: float) -> float:
    component = Component(model="m", initial_crack_mm={"mean": 1.3, "sd": 0.1})
    tracker, times = Tracker(Model(**document), component), []
    state = tracker.start()
    for number, mpa in enumerate(np.random.default_rng(0).normal(mean_mpa, sd_mpa, 40), 1):
        event = Usage(cycle=20 * number, load=Load(stress_range_mpa=mpa))
        began = time.perf_counter()
        state, _ = tracker.update(state, event)
        times.append(time.perf_counter() - began)
    return 1000 * float(np.median(times))


def _timer(root: Path) -> subprocess.Popen:
    path = {"PYTHONPATH": str(root / "service"), "OPENBLAS_NUM_THREADS": "1"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    return subprocess.Popen([sys.executable, "-c", TIMER], cwd=root, env=os.environ | path, **pipes)


def _ask(timer: subprocess.Popen, case: tuple) -> float:
    print(case, file=timer.stdin)
    return float(timer.stdout.readline())
