"""A load that differs from the model's."""

from statistics import fmean
from typing import Annotated, Self

from pydantic import Field, model_validator

from striation.documents import Count, Document, FieldError, Real
from striation.mechanics.loading import BlockLoading, Blocks, ConstantLoading, Loading, StressRatio

IDLE_MPA = 1e-3


class Load(Document):
    """A stress range, or blocks."""

    stress_range_mpa: Annotated[Real, Field(ge=0, le=1e5)] | None = None
    stress_ratio: StressRatio | None = None
    """With a stress range. By default, the model's."""
    blocks: Blocks | None = None
    """In place of a range. Their counts give the mix, and `cycle` the amount."""
    since_cycle: Count | None = None
    """Where this load began, whatever events lie between. By default, at the previous event."""

    def first_cycle(self, last: int) -> int:
        """The earliest cycle of an event whose gap it covers."""
        return last if self.since_cycle is None else self.since_cycle + 1

    @model_validator(mode="after")
    def _is_one_or_the_other(self) -> Self:
        if (self.stress_range_mpa is None) == (self.blocks is None):
            raise FieldError("stress_range_mpa", "give either this or blocks")
        if self.blocks and self.stress_ratio is not None:
            raise FieldError("stress_ratio", "with blocks, give the ratio in each block")
        return self

    def reports(self) -> tuple["Load", ...]:
        """Itself, and any others that cover the same cycles."""
        return (self,)

    def harshness(self) -> tuple[float, float]:
        """For choosing between two reports: the mean cube of the range, then the stress ratio."""
        if not self.blocks:
            return (self.stress_range_mpa or 0) ** 3, self.stress_ratio or 0
        counts = [block.count for block in self.blocks]
        cubes = [block.stress_range_mpa**3 for block in self.blocks]
        return fmean(cubes, counts), fmean([block.stress_ratio for block in self.blocks], counts)

    def loading(self, usual_ratio: float) -> Loading:
        if self.blocks:
            return BlockLoading(blocks=self.blocks)
        ratio = usual_ratio if self.stress_ratio is None else self.stress_ratio
        return ConstantLoading(
            stress_range_mpa=max(self.stress_range_mpa or 0, IDLE_MPA), stress_ratio=ratio
        )


class Overlap(Load):
    """The harshest of several reports of the same cycles. Of the others, only the peaks count."""

    others: tuple[Load, ...]

    def reports(self) -> tuple[Load, ...]:
        return self, *self.others
