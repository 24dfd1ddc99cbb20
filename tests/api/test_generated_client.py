"""A client that openapi-python-client makes, used on a real server."""

import importlib
import io
import json
import pkgutil
import subprocess
from pathlib import Path
from typing import get_args, get_type_hints

import pytest

from benchmarks.server import Server
from striation import Model
from striation.api.routes import examples, uploads

pytestmark = pytest.mark.study

ROOT = Path(__file__).parents[2]
GENERATOR = ROOT / ".venv/generator/bin"
CONFIG = "content_type_overrides: {text/csv: application/octet-stream}"


class Generated:
    def __init__(self, server):
        self.document = server.http.get("/openapi.json").json()
        package = importlib.import_module("generated")
        names = [each.name for each in pkgutil.walk_packages(package.__path__, "generated.")]
        self.modules = {name: importlib.import_module(name) for name in names}
        self.models, self.types = self.modules["generated.models"], self.modules["generated.types"]
        self.client = package.Client(server.url).set_httpx_client(server.http)

    def function(self, name):
        [module] = [m for path, m in self.modules.items() if path.endswith(f".{name}")]
        return module.sync_detailed

    def body(self, name, value):
        """The example, as the one of the function's classes that can hold it."""
        hint = get_type_hints(self.function(name))["body"]
        for each in get_args(hint) or [hint]:
            try:
                return each.from_dict(value)
            except (KeyError, ValueError):
                continue
        raise AssertionError(f"{name} cannot send {value}")

    def call(self, operation, /, *path, **given):
        """The parsed reply, which must hold all that the server sent."""
        reply = self.function(operation)(*path, client=self.client, **given)
        assert 200 <= reply.status_code < 300, (operation, reply.content)
        if "json" not in reply.headers["content-type"]:
            assert reply.parsed == reply.content.decode()
        else:
            assert alike(reply.parsed.to_dict()) == alike(json.loads(reply.content)), operation
        return reply.parsed


def alike(value):
    """Python writes UTC in another way."""
    return json.loads(json.dumps(value).replace('+00:00"', 'Z"'))


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    if not GENERATOR.exists():
        pytest.skip("it needs `make .venv/generator/ready`")
    folder = tmp_path_factory.mktemp("client")
    (folder / "config.yml").write_text(CONFIG)
    with Server(folder) as server, pytest.MonkeyPatch.context() as patch:
        (folder / "openapi.json").write_bytes(server.http.get("/openapi.json").content)
        command = "openapi-python-client generate --path openapi.json --config config.yml"
        command += " --meta none --output-path generated --fail-on-warning"
        subprocess.run(command.split(), cwd=folder, env={"PATH": str(GENERATOR)}, check=True)
        patch.syspath_prepend(folder)
        yield Generated(server)


def test_it_sends_every_example_and_parses_every_reply(generated):
    document, call = generated.document, generated.call
    tags = [tag["name"] for tag in document["tags"]]
    routes = [(path, each) for path, item in document["paths"].items() for each in item.values()]
    for path, operation in sorted(routes, key=lambda route: tags.index(route[1]["tags"][0])):
        name = operation["operationId"]
        if "/alarms/{id}" in path:  # the service makes their ids
            crack = generated.models.CrackLength(cycle=10, crack_mm=20, sd_mm=0.1)
            call("record_a_measurement", "example-2", body=crack)
            ids = [call("list_the_alarms").items[0].id]
        elif "/adoptions/{id}" in path:
            ids = [call("list_the_adoptions").items[0].id]
        else:
            named = [each for each in operation.get("parameters", []) if each["in"] == "path"]
            ids = [each["examples"]["example"]["value"] for each in named]
        if name == "adopt_a_model":
            call("store_a_model", "example-plate-2", body=call("read_a_model", "example-plate"))
        body = operation.get("requestBody", {})
        if not body.get("required"):
            call(name, *ids)
        if body:
            for example in body["content"]["application/json"]["examples"].values():
                call(name, *ids, body=generated.body(name, example["value"]))


def test_it_tracks_a_log_on_a_model_that_it_calibrated(generated):
    call, models = generated.call, generated.models
    [example] = examples.CALIBRATION.values()
    fitted = call("calibrate_a_model", body=generated.body("calibrate_a_model", example["value"]))
    call("store_a_model", "fitted", body=fitted.model)
    crack = models.Component(model="fitted", initial_crack_mm=models.InitialCrack(mean=5, sd=0.2))
    call("start_tracking_a_crack", "logged", body=crack)
    log = generated.types.File(io.BytesIO(uploads.EXAMPLE.encode()))
    assert call("record_a_measurement", "logged", body=log, sd_mm=0.1).stored == 3
    refusal = generated.function("read_a_model")("unknown", client=generated.client).parsed
    assert (refusal.status, refusal.errors[0].field) == (404, "model")


@pytest.mark.parametrize("file", sorted(ROOT.glob("examples/*.json")), ids=lambda file: file.stem)
def test_a_model_means_the_same_after_it_has_been_through_the_client(generated, file):
    given = json.loads(file.read_text())
    sent = generated.models.Model.from_dict(given).to_dict()
    assert Model.model_validate(sent).as_given() == Model.model_validate(given).as_given()


def test_it_does_not_send_a_default_that_would_undo_a_setting(generated):
    changes = generated.models.AssetChanges
    generated.call("set_an_aircrafts_usage", "F-ABCD", body=changes(cycles_per_flight=2))
    after = generated.call("set_an_aircrafts_usage", "F-ABCD", body=changes(cycles_per_day=6))
    assert after.cycles_per_flight == 2
