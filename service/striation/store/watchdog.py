"""Cutting off a PostgreSQL connection that hangs where no timeout of the server's applies.

A commit that waits for a lost synchronous standby does that, and so does a server that has frozen.
"""

import os
import socket
import time
from contextlib import suppress
from threading import Event, Lock, Thread
from typing import Any, ClassVar, Self

TICK_S, CANCEL_S = 0.25, 2


class Guard:
    """Over one transaction. One thread serves all, since a timer for each would cost too much."""

    _all: ClassVar[set["Guard"]] = set()
    _lock: ClassVar[Lock] = Lock()
    _thread: ClassVar[Thread | None] = None

    def __init__(self, driver: Any) -> None:
        self._driver, self._deadline = driver, float("inf")
        self.fired = False
        """Once it has, the connection is of no more use."""

    def allow(self, seconds: float) -> None:
        self._deadline = time.monotonic() + seconds

    def __enter__(self) -> Self:
        with Guard._lock:
            Guard._all.add(self)
            if not (Guard._thread and Guard._thread.is_alive()):
                Guard._thread = Thread(target=Guard._patrol, daemon=True)
                Guard._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        with Guard._lock:
            Guard._all.discard(self)

    @classmethod
    def _patrol(cls) -> None:
        never = Event()
        while not never.wait(TICK_S):
            with cls._lock:
                for each in [each for each in cls._all if time.monotonic() > each._deadline]:
                    cls._all.remove(each)
                    each._fire()

    def _fire(self) -> None:
        self.fired = True
        with suppress(Exception):  # it may have been closed meanwhile
            line = socket.socket(fileno=os.dup(self._driver.fileno()))
            Thread(target=self._cut, args=(line,), daemon=True).start()

    def _cut(self, line: socket.socket) -> None:
        # Unless it is cancelled, the session waits on for the standby, and keeps its locks.
        with suppress(Exception):
            self._driver.cancel_safe(timeout=CANCEL_S)
        with line, suppress(OSError):
            line.shutdown(socket.SHUT_RDWR)
