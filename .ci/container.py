"""Runs the Dockerfile's install and start steps without Docker, in a scratch folder.

    python .ci/container.py FOLDER

The image's paths move under FOLDER, and the service listens on loopback. FOLDER/opt/striation is
left with the wheel installed. It needs only the standard library, so it can run beside the set-up.
"""

import http.client
import json
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
scratch = Path(sys.argv[1]).resolve()
text = (ROOT / "Dockerfile").read_text().replace("\\\n", "")
text = re.sub(r"(?<=[ =])/(opt|src|data|tmp)\b", rf"{scratch}/\1", text)
environment, folder, steps = dict(os.environ), scratch, {}

for line in filter(None, text.splitlines()):
    word, rest = line.split(" ", 1)
    steps[word] = rest
    if word == "WORKDIR":
        (folder := Path(rest)).mkdir(exist_ok=True)
    elif word == "COPY" and not rest.startswith("--from"):
        *sources, target = rest.split()
        for source in sources:
            assert f"!{source}" in (ROOT / ".dockerignore").read_text().split(), source
            (shutil.copytree if (ROOT / source).is_dir() else shutil.copy)(
                ROOT / source, folder / target
            )
    elif word == "RUN" and not rest.startswith("useradd"):
        command = [sys.executable if each == "python" else each for each in shlex.split(rest)]
        subprocess.run(command, cwd=folder, env=environment, check=True, stdout=subprocess.DEVNULL)
    elif word == "ENV":
        environment |= dict(pair.split("=") for pair in os.path.expandvars(rest).split())

assert steps["USER"] not in ("root", "0")
published = f'"127.0.0.1:8000:{environment["STRIATION_PORT"]}"'
assert published in (ROOT / "docker-compose.yml").read_text()

with socket.create_server(("127.0.0.1", 0)) as probe:
    port = probe.getsockname()[1]
shutil.rmtree(scratch / "src")  # the final stage has no source
environment |= {"STRIATION_HOST": "127.0.0.1", "STRIATION_PORT": str(port)}
health = json.loads(steps["HEALTHCHECK"].split("CMD", 1)[1])
here = {"cwd": folder, "env": environment, "stderr": subprocess.DEVNULL}
shown = []
for _ in range(2):
    with subprocess.Popen(
        json.loads(steps["CMD"]), stdout=subprocess.PIPE, text=True, **here
    ) as server:
        try:
            while not (line := server.stdout.readline()).startswith("Striation is at"):
                assert line, "the service did not start"
                shown += re.findall(r"stn_\w+", line)
            assert any(time.sleep(0.3) or not subprocess.call(health, **here) for _ in range(100))
            for headers, status in ({}, 401), ({"Authorization": f"Bearer {shown[0]}"}, 200):
                connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
                connection.request("GET", "/v1/fleet", headers=headers)
                assert connection.getresponse().status == status
        finally:
            server.terminate()
assert len(shown) == 1, "the admin key must be shown once"
print("The Dockerfile's steps install, start and pass their health check.")
