"""What a gateway gets back. The client imports this, so it needs only pydantic and NumPy."""

from typing import Literal, Self

from striation.documents import Code, Document, Notice
from striation.fleet.errors import Problem
from striation.tracking.results.estimate import Estimate


class ComponentEstimate(Estimate):
    component: str

    @classmethod
    def of_any_release(cls, stored: str) -> Self:
        """Earlier releases did not mark which warnings only informed. Their fields show it."""
        said = cls.model_validate_json(stored)

        def only_informed(warning: Notice) -> bool:
            if warning.code == Code.CHECK_DUE:
                return said.check_by_cycle is None
            return warning.effect.needs_attention and not said.needs_attention

        warnings = tuple(
            each.as_advice() if only_informed(each) else each for each in said.warnings
        )
        return said.model_copy(update={"warnings": warnings})


class BatchResult(Document):
    outcome: Literal["stored", "duplicate", "refused"]
    estimate: ComponentEstimate | None = None
    problem: Problem | None = None


class BatchResults(Document):
    items: list[BatchResult]
    """In the order of the request."""


class Additions(Document):
    created: int
    existing: int
    """Those that were there already, with the same settings."""
