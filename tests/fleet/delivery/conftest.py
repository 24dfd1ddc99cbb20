import re
import socketserver
import threading

import pytest

from benchmarks.listener import Listener


@pytest.fixture
def listener():
    with Listener() as listener:
        yield listener


class Mail(socketserver.StreamRequestHandler):
    def handle(self):
        self.say("220 ready")
        recipients = []
        while line := self.rfile.readline().decode():
            word = line[:4].upper()
            if word == "RCPT":
                self.server.asked.append(address := re.search("<(.*)>", line)[1])
                if address.startswith("bad"):
                    self.say("550 no such user")
                    continue
                recipients.append(address)
            elif word == "DATA":
                self.say("354 go on")
                while self.rfile.readline() not in (b".\r\n", b""):
                    pass
                self.server.mailed += recipients
                recipients = []
            self.say("221 bye" if word == "QUIT" else "250 ok")

    def say(self, line):
        self.wfile.write(f"{line}\r\n".encode())


@pytest.fixture
def mail(monkeypatch):
    """A mail server that refuses the addresses which begin with "bad"."""
    monkeypatch.setattr("apprise.plugins.email.NotifyEmail.request_rate_per_sec", 0)
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Mail) as server:
        server.asked, server.mailed = [], []
        server.url = f"mailto://127.0.0.1:{server.server_address[1]}?from=striation@example.com"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()
