"""A warning that comes with a result."""

from collections.abc import Iterable
from typing import Annotated, Any, Self

from pydantic import Field, WithJsonSchema

from striation.documents.base import Document
from striation.documents.codes import ActionKind, Code, Effect


def table_of_codes() -> str:
    """In Markdown, for OpenAPI and the docs."""
    lines = ["| Code | Meaning | Status | Action |", "| --- | --- | --- | --- |"]
    for code in sorted(Code, key=lambda code: code.action is None):
        status = action = ""
        if code.action:
            status, action = f"`{code.effect.status}`", f"`{code.action}`"
        if code.effect.needs_attention:
            status += ", and needs attention"
        lines.append(f"| `{code}` | {code.meaning} | {status} | {action} |")
    return "\n".join(lines)


# The list is open, so that a client that is generated from it takes a later release's codes.
_SCHEMA = {"anyOf": [{"type": "string", "enum": [*map(str, Code)]}, {"type": "string"}]}
OpenCode = Annotated[Code, WithJsonSchema(_SCHEMA)]


def _declared_action(fields: dict[str, Any]) -> ActionKind | None:
    return fields["code"].action if "code" in fields else None


class Notice(Document):
    """Something that the reader of a result should know."""

    code: OpenCode = Field(description=f"A stable word for programs.\n\n{table_of_codes()}")
    detail: str
    """The same for people."""
    action: ActionKind | None = Field(default_factory=_declared_action)
    """What clears it. Null if it only informs, and so leaves the status alone."""
    source: str | None = Field(None, exclude_if=lambda source: source is None)
    """The gauge or the sensor to service, unless that is the unnamed one."""

    @property
    def effect(self) -> Effect:
        return self.code.effect if self.action else Effect.NONE

    def as_advice(self) -> Self:
        return self.model_copy(update={"action": None})

    def cleared_by(self, action: ActionKind, source: str | None = None) -> Self:
        """For a case in which another action than the code's usual one is the cure."""
        return self.model_copy(update={"action": action, "source": source})


def needs_attention(warnings: Iterable[Notice]) -> bool:
    return any(each.effect.needs_attention for each in warnings)
