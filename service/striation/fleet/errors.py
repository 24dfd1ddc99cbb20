"""Refusals, and the problem document (RFC 9457) that reports them."""

from collections.abc import Iterable, Mapping, Sequence
from http import HTTPStatus
from typing import Any, Self

from striation.documents import Document, FieldError, explain

MAX_FAULTS = 20


class NotFound(FieldError):
    pass


class Forbidden(FieldError):
    pass


class Conflict(FieldError):
    pass


def no_component(id: str) -> NotFound:
    return NotFound("id", f"there is no component {id!r}; start it with PUT /v1/components/{id}")


class Fault(Document):
    """One invalid field of a request."""

    field: str
    """The field's path, with dots between the steps. It is empty for the body as a whole."""
    pointer: str
    """The field's path as a JSON pointer."""
    detail: str
    """What is wrong with the field, and how to fix it."""


class Problem(Document):
    """Why a request was refused or failed (RFC 9457)."""

    type: str = "about:blank"
    title: str
    status: int
    """The HTTP status code."""
    detail: str
    errors: tuple[Fault, ...] = ()
    """The invalid fields, at most 20."""

    @classmethod
    def plain(cls, status: int, detail: str, errors: Iterable[Fault] = ()) -> Self:
        title = HTTPStatus(status).phrase
        return cls(title=title, status=status, detail=detail, errors=tuple(errors))

    @classmethod
    def refused(cls, *errors: FieldError) -> Self:
        status = {Forbidden: 403, NotFound: 404, Conflict: 409}.get(type(errors[0]), 422)
        faults = [
            Fault(
                field=e.field,
                pointer=f"#/{e.field}".replace(".", "/").rstrip("/"),
                detail=e.message,
            )
            for e in errors[:MAX_FAULTS]
        ]
        detail = "; ".join(f"{fault.field or 'body'}: {fault.detail}" for fault in faults)
        return cls.plain(status, detail, faults)

    @classmethod
    def invalid(cls, errors: Sequence[Mapping[str, Any]], document: Any) -> Self:
        """From pydantic's errors."""
        return cls.refused(*explain(errors[:MAX_FAULTS], document))
