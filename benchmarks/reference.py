"""The reference pages' tables, written from the code. `tests/test_docs.py` keeps the two alike."""

import json
import re
from collections.abc import Collection, Iterator
from functools import cache
from typing import Any

import click

from benchmarks.tables import table
from striation.api.app import TAGS, create_app
from striation.api.middleware.access import role_for
from striation.cli import COMMANDS, main
from striation.documents.notices import table_of_codes
from striation.fleet.fleet import Fleet
from striation.mechanics.laws.materials import LIBRARY
from striation.store.database import Database

Schema = dict[str, Any]
Row = tuple[str, str, str]
# How OpenAPI gives the defaults that would trouble a generator of clients.
DEFAULT_IN_WORDS = re.compile(r"By default, `([\d{].*)`\.$")


@cache
def _openapi() -> Schema:
    return create_app(Fleet(Database("never-opened.db"))).openapi()


def _named(name: str) -> Schema:
    return _openapi()["components"]["schemas"][name.rpartition("/")[2]]


def _line(text: str) -> str:
    return " ".join(text.split()).replace("|", r"\|").removesuffix(".")


def routes() -> str:
    operations = [
        (TAGS.index(operation["tags"][0]), method.upper(), path, operation)
        for path, methods in _openapi()["paths"].items()
        for method, operation in methods.items()
    ]
    rows = []
    for _, method, path, operation in sorted(operations, key=lambda each: each[0]):
        first_sentence = re.split(r"(?<=\.)\s", operation["description"])[0]
        rows.append((f"`{method} {path}`", role_for(method, path) or "", _line(first_sentence)))
    return table(("Route", "Role", "Does"), rows)


def warnings() -> str:
    return table_of_codes()


def materials() -> str:
    return ", ".join(LIBRARY) + "."


class Fields:
    """One table of several documents. A field that two of them share is described once."""

    def __init__(self) -> None:
        self.rows: list[Row] = []
        self._described: set[Row] = set()

    def add(self, schema: Schema, title: str = "", common: Collection[Row] = ()) -> "Fields":
        own = [row for row in self._of(schema) if row not in common]
        if title:
            again = ", ".join(row[0] for row in own if row in self._described)
            said = [_line(schema.get("description", "")), again and f"Also {again}"]
            self.rows.append((f"**{title}**", "", ". ".join(filter(None, said))))
        self.rows += [row for row in own if row not in self._described]
        self._described.update(own)
        return self

    def add_kinds(self, union: Schema) -> "Fields":
        members = [_named(each["$ref"]) for each in union["oneOf"]]
        first, *rest = (list(self._of(each)) for each in members)
        if common := [row for row in first if all(row in other for other in rest)]:
            self.rows += [("**Every kind**", "", ""), *common]
        for schema in members:
            self.add(schema, f"`{schema['properties']['kind']['const']}`", common)
        return self

    def _of(self, schema: Schema) -> Iterator[Row]:
        for name, field in schema["properties"].items():
            if "const" not in field and not field.get("readOnly"):
                is_required = name in schema.get("required", ())
                yield f"`{name}`", "required" if is_required else _default(field), _meaning(field)

    def as_a_request(self) -> str:
        rows: list[Row] = []
        for name, default, said in self.rows:
            # Fields that need no explaining share a row.
            if not said and rows and rows[-1][1:] == (default, "") and "**" not in rows[-1][0]:
                name = f"{rows.pop()[0]}, {name}"
            rows.append((name, default, said))
        return table(("Field", "Default", "Meaning"), rows)

    def as_a_reply(self) -> str:
        """Only the fields that need explaining."""
        rows = [(name, said) for name, _, said in self.rows if said or name.startswith("**")]
        return table(("Field", "Meaning"), rows)


def _default(field: Schema) -> str:
    in_words = DEFAULT_IN_WORDS.search(field.get("description", ""))
    default = json.loads(in_words[1]) if in_words else field.get("default")
    if isinstance(default, dict):
        default = default.get("kind")
    if isinstance(default, bool):
        return json.dumps(default)
    if isinstance(default, int | float):
        return f"{default:g}"
    return f"`{default}`" if default else ""


def _meaning(field: Schema) -> str:
    """Its description, with the values or the few fields that it may have."""
    inner = next((x for x in field.get("anyOf", [field]) if x.get("type") != "null"), field)
    inner = inner.get("items", inner)
    inner = _named(inner["$ref"]) if "$ref" in inner else inner
    said = [_line(DEFAULT_IN_WORDS.sub("", field.get("description", "")))]
    if "enum" in inner:
        said.append("One of " + ", ".join(f"`{each}`" for each in inner["enum"]))
    if (own := list(inner.get("properties", ()))) and own == inner.get("required") and not own[3:]:
        said.append("`{" + ", ".join(own) + "}`")
    return ". ".join(filter(None, said))


def _field(document: str, name: str) -> Schema:
    return _named(document)["properties"][name]


def _body(path: str) -> Schema:
    return _openapi()["paths"][path]["post"]["requestBody"]["content"]["application/json"]["schema"]


def _documents(*names: str) -> Fields:
    """Each name is a schema's, and may be followed by a colon and its title."""
    fields = Fields()
    for name, _, title in (each.partition(": ") for each in names):
        fields.add(_named(name), title)
    return fields


def model() -> str:
    return _documents("Model").as_a_request()


def geometries() -> str:
    return Fields().add_kinds(_field("Model", "geometry")).as_a_request()


def solved_parts() -> str:
    return Fields().add_kinds(_field("Feam", "part")).as_a_request()


def laws() -> str:
    return Fields().add_kinds(_field("Model", "law")).as_a_request()


def loadings() -> str:
    fields = Fields().add_kinds(_field("Model", "loading"))
    return fields.add(_named("Willenborg"), "A `retardation`").as_a_request()


def failure() -> str:
    return _documents("Failure", "Gumbel: A `peak_stress`").as_a_request()


def scatter() -> str:
    return Fields().add_kinds(_field("Model", "scatter")).as_a_request()


def sources() -> str:
    return _documents("Gauge: A gauge", "DamageIndexSensor: A sensor").as_a_request()


def filters() -> str:
    return Fields().add_kinds(_field("Model", "filter")).as_a_request()


def component() -> str:
    fields = _documents("Component", "InitialCrack: A known `initial_crack_mm`")
    flaws = [
        x
        for x in _field("Component", "initial_crack_mm")["oneOf"]
        if "InitialCrack" not in x["$ref"]
    ]
    return fields.add_kinds({"oneOf": flaws}).as_a_request()


def measurements() -> str:
    fields = Fields().add_kinds(_body("/v1/components/{id}/measurements"))
    return fields.add(_named("Load"), "A `load`").as_a_request()


def corrections() -> str:
    return Fields().add_kinds(_body("/v1/components/{id}/corrections")).as_a_request()


def settings() -> str:
    return _documents("AssetChanges: An aircraft", "Thresholds: Its `thresholds`").as_a_request()


def programme() -> str:
    return _documents("Inspecting").as_a_request()


def estimate() -> str:
    settings = _named("Component")["properties"]
    view = _named("ComponentView")
    view = view | {"properties": {x: f for x, f in view["properties"].items() if x not in settings}}
    return Fields().add(view).add(_named("SourceHealth"), "Each of `sources`").as_a_reply()


def risk() -> str:
    return _documents("RiskView").as_a_reply()


def _commands() -> Iterator[tuple[str, click.Command]]:
    for name in COMMANDS:
        command = main.get_command(click.Context(main), name)
        if isinstance(command, click.Group):
            yield from ((f"{name} {each.name}", each) for each in command.commands.values())
        elif command:
            yield name, command


def commands() -> str:
    rows = []
    for name, command in _commands():
        arguments = [
            x.make_metavar(click.Context(command))
            for x in command.params
            if isinstance(x, click.Argument)
        ]
        rows.append((f"`{' '.join([name, *arguments])}`", _line(command.get_short_help_str(200))))
    return table(("`striation` …", "Does"), rows)


def flags() -> str:
    """Flags with the same meaning, in the same commands, share a row."""
    users: dict[tuple[str, str], list[str]] = {}
    for name, command in _commands():
        for option in (each for each in command.params if isinstance(each, click.Option)):
            users.setdefault((_flag(option), _help(option, command)), []).append(name)
    rows: dict[tuple[str, str], list[str]] = {}
    for (flag, said), names in users.items():
        rows.setdefault((", ".join(names), said), []).append(f"`{flag}`")
    ordered = sorted(rows.items(), key=lambda row: (-row[0][0].count(","), row[0][0]))
    lines, above = [], None
    for (names, said), flags in ordered:
        lines.append((names if names != above else "", ", ".join(flags), said))
        above = names
    return table(("Commands", "Flag", "Meaning"), lines)


def _flag(option: click.Option) -> str:
    return "/".join([max(option.opts, key=len), *option.secondary_opts])


def _variable(option: click.Option, command: click.Command) -> str | None:
    prefix = command.context_settings.get("auto_envvar_prefix")
    if prefix and option.show_envvar and not option.envvar:
        return f"{prefix}_{option.name}".upper()
    return option.envvar


def _help(option: click.Option, command: click.Command) -> str:
    said = [_line(option.help or "")]
    if isinstance(option.type, click.Choice):
        said.append("One of " + ", ".join(map(str, option.type.choices)))
    if isinstance(option.default, str | int | float) and not option.is_flag:
        said.append(f"Default `{option.default}`")
    if variable := _variable(option, command):
        said.append(f"Or `{variable}`")
    return ". ".join(filter(None, said))
