"""A webhook's other end on loopback, for benchmarks and tests."""

import json
import ssl
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple


class Heard(NamedTuple):
    path: str
    headers: dict[str, str]
    body: bytes

    @property
    def json(self) -> dict:
        return json.loads(self.body)


class Handler(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        length = int(self.headers.get("content-length", 0))
        if len(body := self.rfile.read(length)) < length:
            return  # the sender was killed
        self.server.heard.append(heard := Heard(self.path, dict(self.headers), body))
        with suppress(OSError):
            if status := self.server.answer(heard):
                self.send_response(status)
                for name, value in self.server.reply_headers.items():
                    self.send_header(name, value)
                    self.flush_headers()
                    time.sleep(self.server.drip_s)
                self.end_headers()

    do_GET = do_POST

    def log_message(self, *_: object) -> None:
        pass


class Listener(ThreadingHTTPServer):
    """It keeps what it has `heard`. It replies with the status that `answer` gives, or hangs up."""

    def __init__(self, tls: ssl.SSLContext | None = None, port: int = 0) -> None:
        super().__init__(("127.0.0.1", port), Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}/hook/token"
        self.heard: list[Heard] = []
        self.answer, self.drip_s = lambda heard: 204, 0.0
        self.reply_headers = {"Location": "/elsewhere"}

    def __enter__(self) -> "Listener":
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.shutdown()
        self.server_close()
