"""The OpenAPI document: what the routes declare, in a form from which clients can be generated."""

import json
from collections.abc import Callable, Iterator
from typing import Any

from striation.api.middleware.access import role_for
from striation.fleet.errors import Problem

Json = dict[str, Any]

# A generated client sends every default that the schema declares. For these fields, sending the
# default differs from omitting the field: it would silence a warning or overwrite a setting.
DEFAULTS_NOT_TO_SEND = {
    "AssetChanges": "cycles_per_flight",
    "ConstantLoading": "stress_ratio",
    "ForceLoading": "stress_ratio",
    "Nasgro": "c_th",
}


def documented(of_routes: Callable[[], Json]) -> Json:
    """FastAPI's document, plus the keys, problem documents and 304s that the middleware adds.

    Building it takes half a second, so it is built on the first request and not at start-up.
    """
    document = of_routes()
    problem = Problem.model_json_schema(ref_template="#/components/schemas/{model}")
    document["components"]["schemas"] |= {**problem.pop("$defs"), "Problem": problem}
    document["components"]["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            if role := role_for(method.upper(), path):
                operation["security"] = [{"key": [role]}, {}]
            if method == "get" and path.startswith("/v1"):
                operation["responses"]["304"] = {"description": "Not modified: the ETag matches."}
    _suit_generators(document)
    return document


def _suit_generators(document: Json) -> None:
    """Rewrite the parts of the document that client generators get wrong."""
    for name, field in DEFAULTS_NOT_TO_SEND.items():
        _put_the_default_in_words(document["components"]["schemas"][name]["properties"][field])
    for part in _objects(document):
        # If a default is an object, openapi-python-client drops the schema and all that use it.
        if isinstance(part.get("default"), dict):
            _put_the_default_in_words(part)
        if "patternProperties" in part:
            _type_the_values(part)
        if (body := part.get("requestBody")) and not body.get("required"):
            _drop_the_null(body["content"]["application/json"])


def _objects(value: Any) -> Iterator[Json]:
    """Every JSON object at any depth, since a schema may be inline in its route."""
    if isinstance(value, dict):
        yield value
        value = list(value.values())
    if isinstance(value, list):
        for each in value:
            yield from _objects(each)


def _put_the_default_in_words(schema: Json) -> None:
    sentence = f"By default, `{json.dumps(schema.pop('default'))}`."
    schema["description"] = f"{schema.get('description', '')} {sentence}".lstrip()


def _type_the_values(schema: Json) -> None:
    """openapi-python-client ignores `patternProperties`, and would leave the values untyped."""
    [(pattern, values)] = schema.pop("patternProperties").items()
    schema["additionalProperties"] = values
    schema.setdefault("propertyNames", {})["pattern"] = pattern


def _drop_the_null(content: Json) -> None:
    """Make an optional body non-nullable, or a generated function fails when called without it."""
    [content["schema"]] = [each for each in content["schema"]["anyOf"] if each != {"type": "null"}]
