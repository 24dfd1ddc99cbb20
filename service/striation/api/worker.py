"""A serving process. Its settings come through the environment, since it may be spawned."""

import gc
import json
import logging
import multiprocessing
import os
import signal
import threading

from fastapi import FastAPI

from striation.api.app import create_app
from striation.fleet.delivery import targets
from striation.fleet.fleet import Fleet
from striation.store.database import Database
from striation.tracking.warmup import warm_up

SETTINGS = "STRIATION_WORKER_SETTINGS"


def start() -> FastAPI:
    settings = json.loads(os.environ[SETTINGS])
    if parent := multiprocessing.parent_process():
        threading.Thread(target=_leave_with, args=(parent,), daemon=True).start()
    # What the logging guide advises for speed: no log line here has a use for these.
    logging._srcfile = None
    logging.logThreads = logging.logProcesses = logging.logMultiprocessing = False
    warm_up()
    fleet, notified = Fleet(Database(settings["url"])), targets.parse(*settings["notify"])
    app = create_app(fleet, tuple(settings["origins"]), settings["exposed"], notified)
    gc.freeze()  # or each full collection would walk the compiler's objects, and stall a request
    gc.set_threshold(20_000)
    return app


def _leave_with(parent: multiprocessing.process.BaseProcess) -> None:
    """An orphan would hold the port against the next start."""
    parent.join()
    os.kill(os.getpid(), signal.SIGTERM)
