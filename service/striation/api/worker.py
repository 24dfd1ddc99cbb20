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
    # No log line uses the caller, thread or process, so save the time of looking them up.
    logging._srcfile = None
    logging.logThreads = logging.logProcesses = logging.logMultiprocessing = False
    warm_up()
    fleet, notified = Fleet(Database(settings["url"])), targets.parse(*settings["notify"])
    app = create_app(fleet, tuple(settings["origins"]), settings["exposed"], notified)
    # Otherwise each full collection would walk all of Numba's objects, and stall a request.
    gc.freeze()
    gc.set_threshold(20_000)
    return app


def _leave_with(parent: multiprocessing.process.BaseProcess) -> None:
    """Exit when the parent does. An orphaned worker would keep the port and block a restart."""
    parent.join()
    os.kill(os.getpid(), signal.SIGTERM)
