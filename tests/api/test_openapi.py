import json
import subprocess
import sys
from pathlib import Path

from benchmarks.server import Server
from striation.api.routes import examples
from tests.support import on_sqlite

CHECKS = ",".join(
    [
        "not_a_server_error",
        "status_code_conformance",
        "content_type_conformance",
        "response_schema_conformance",
    ]
)


def test_schemathesis_finds_no_500_and_no_reply_off_its_schema(tmp_path):
    with Server(tmp_path) as server:
        for path, example in (
            ("models/example-plate", examples.MODEL),
            ("components/example-crack", examples.COMPONENT),
        ):
            server.http.put(
                f"/v1/{path}", json=next(iter(example.values()))["value"]
            ).raise_for_status()
        # Most requests then reach a component that exists.
        (tmp_path / "schemathesis.toml").write_text('[parameters]\n"path.id" = "example-crack"\n')
        command = [
            Path(sys.executable).with_name("schemathesis"),
            "run",
            f"{server.url}/openapi.json",
        ]
        command += [
            "--checks",
            CHECKS,
            "--phases",
            "examples,fuzzing",
            "--max-examples",
            "8",
            "--seed",
            "0",
        ]
        command += ["--suppress-health-check", "all", "--request-timeout", "60"]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout[-5000:]


@on_sqlite
def test_the_document_has_nothing_that_trips_a_generator_of_clients(empty):
    document = empty.get("/openapi.json").json()
    assert '"default": {' not in json.dumps(document)
    assert "patternProperties" not in json.dumps(document)
    fields = {name: s.get("properties") for name, s in document["components"]["schemas"].items()}
    assert fields["Model"]["filter"]["description"] == 'By default, `{"kind": "ukf"}`.'
    assert fields["Inspecting"]["repair"]["description"].startswith("The flaw that a repair leaves")
    assert fields["Model"]["gauges"]["additionalProperties"]["$ref"].endswith("/Gauge")
    assert "default" not in fields["AssetChanges"]["cycles_per_flight"]
    assert fields["Model"]["horizon_cycles"]["default"] == 10**10
    optional = document["paths"]["/v1/models/{name}/refit"]["post"]["requestBody"]
    assert "$ref" in optional["content"]["application/json"]["schema"]
