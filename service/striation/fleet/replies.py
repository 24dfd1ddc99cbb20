"""What a gateway gets back. The client imports this, so it needs only pydantic and NumPy."""

from typing import Literal, Self

from striation.documents import Code, Document, Notice
from striation.fleet.errors import Problem
from striation.tracking.results.estimate import Estimate


class ComponentEstimate(Estimate):
    component: str

    @classmethod
    def of_any_release(cls, stored: str) -> Self:
        """Parse a stored estimate, even one that an earlier release wrote.

        Earlier releases did not mark the warnings that were only advice, so that is inferred from
        the estimate's other fields.
        """
        estimate = cls.model_validate_json(stored)

        def is_advice(warning: Notice) -> bool:
            if warning.code == Code.CHECK_DUE:
                return estimate.check_by_cycle is None
            return warning.effect.needs_attention and not estimate.needs_attention

        warnings = tuple(
            each.as_advice() if is_advice(each) else each for each in estimate.warnings
        )
        return estimate.model_copy(update={"warnings": warnings})


class BatchResult(Document):
    outcome: Literal["stored", "duplicate", "refused"]
    """`duplicate` means that the same measurement was already stored."""
    estimate: ComponentEstimate | None = None
    """The component's estimate; null if the measurement was refused."""
    problem: Problem | None = None
    """Why the measurement was refused; otherwise null."""


class BatchResults(Document):
    items: list[BatchResult]
    """One result for each measurement, in the order of the request."""


class Additions(Document):
    created: int
    """The number of new components."""
    existing: int
    """The number of components that already existed with the same settings."""
