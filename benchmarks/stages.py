"""Where the time of a measurement goes."""

import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, closing
from unittest.mock import patch

from numba.core.dispatcher import Dispatcher
from sqlalchemy import Connection

from benchmarks.coverage import CASES
from benchmarks.service import COMPONENT, GATEWAYS, reading
from benchmarks.tables import percent, table
from striation import Component, CrackLength, State
from striation.fleet.fleet import Fleet
from striation.fleet.record import intake, transactions
from striation.fleet.record.arrivals import Arrival, Reply
from striation.fleet.record.components import add_component
from striation.fleet.record.watch import Watch
from striation.store import log
from striation.store.database import Database
from striation.store.prepared import Lookup
from striation.tracking.engine import Engine

COMPONENTS, ROUNDS = 200, 12
LOOPS = "Compiled loops: growth, lives, and the filter's algebra"
# What one stage calls of another counts for that other.
STAGES = {
    "The filter's step, in Python": [(Engine, "advance")],
    "The estimate, in Python": [(Engine, "estimate"), (Reply, "of")],
    "The assessment": [(Watch, "assess"), (Engine, "pull"), (Engine, "assured_cycles")],
    "Parsing the state": [(State, "model_validate_json")],
    "Writing the state as JSON": [(State, "model_dump_json")],
    "Packing the event and its estimate": [(log, "pack")],
    "SQL statements": [(Lookup, "__call__"), (log, "save"), (transactions, "restate")],
    "The commit": [(Connection, "commit")],
    "The rest of the ledger": [(intake, "record_all")],
}


class Stopwatch:
    def __init__(self) -> None:
        self.seconds: Counter[str] = Counter()
        self._running, self._since = [""], time.perf_counter()

    def timing(self, stage: str, function: Callable) -> Callable:
        def timed(*given, **named):
            self._lap()
            self._running.append(stage)
            try:
                return function(*given, **named)
            finally:
                self._lap()
                self._running.pop()

        return timed

    def _lap(self) -> None:
        now = time.perf_counter()
        self.seconds[self._running[-1]] += now - self._since
        self._since = now


def _watched(stack: ExitStack) -> Stopwatch:
    modules = [each for name, each in sys.modules.items() if name.startswith("striation.")]
    loops = [(x, name) for x in modules for name, y in vars(x).items() if isinstance(y, Dispatcher)]
    watch = Stopwatch()
    for stage, places in ({LOOPS: loops} | STAGES).items():
        for owner, name in places:
            stack.enter_context(
                patch.object(owner, name, watch.timing(stage, getattr(owner, name)))
            )
    return watch


def _seconds_each(together: int) -> dict[str, float]:
    """By stage, when this many measurements share a commit."""
    with ExitStack() as stack:
        url = f"{stack.enter_context(tempfile.TemporaryDirectory())}/fleet.db"
        (database := stack.enter_context(closing(Database(url)))).migrate()
        # They take turns, so that neither finds a state that it stored itself.
        workers = Fleet(database), Fleet(database)
        workers[0].add_model("m", CASES["Typical"].model())
        for number in range(COMPONENTS):
            add_component(workers[0], f"c{number}", Component(**COMPONENT))

        def post(turn: int) -> None:
            events = (CrackLength(**reading(300 * turn)) for _ in range(COMPONENTS))
            arrivals = [Arrival.of(f"c{number}", each) for number, each in enumerate(events)]
            for first in range(0, COMPONENTS, together):
                intake.record_all(workers[turn % 2], arrivals[first : first + together])

        for turn in range(1, 4):
            post(turn)
        watch = _watched(stack)
        for turn in range(4, 4 + ROUNDS):
            post(turn)
    spent = {stage: watch.seconds[stage] / COMPONENTS / ROUNDS for stage in (LOOPS, *STAGES)}
    return spent | {"All": sum(spent.values())}


def report() -> str:
    columns = _seconds_each(1), _seconds_each(GATEWAYS)
    rows = [
        (stage, *(f"{1000 * x[stage]:.2f} ms ({percent(x[stage] / x['All'])})" for x in columns))
        for stage in columns[0]
    ]
    return table(("Stage", "A measurement alone", "One of eight"), rows)
