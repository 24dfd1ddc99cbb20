"""Parts that have no handbook solution."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from striation.documents import Array, FieldError, Filled
from striation.mechanics.feam.parts import AnyPlate
from striation.mechanics.feam.table import SolvedTable, solve
from striation.mechanics.geometry.base import Part


class Feam(Part):
    """A plate, a hole or a lug, solved by the finite element alternating method."""

    kind: Literal["feam"] = "feam"
    part: AnyPlate
    table: Annotated[SolvedTable | None, Filled] = None
    """Leave it out: it is filled in when the model is stored. Your own goes in a `beta_table`."""

    @model_validator(mode="after")
    def _has_its_own_table(self) -> Self:
        if self.table and self.table.part != self.part:
            raise FieldError("table", "was solved for another part; leave it out")
        return self

    def beta(self, crack_mm: Array) -> Array:
        return (self.table or solve(self.part)).at(crack_mm)

    @property
    def severed_mm(self) -> float:
        return self.part.severed_mm

    @property
    def valid_mm(self) -> tuple[float, float]:
        return 0.0, (self.table or solve(self.part)).crack_mm[-1]

    @property
    def area_mm2(self) -> float | None:
        return self.part.thickness_mm and self.part.thickness_mm * self.part.loaded_width_mm

    def holding(self, table: SolvedTable) -> Self:
        """With the solver's table. Any that it came with must be the same."""
        if self.table and not self.table.agrees(table):
            raise FieldError(
                "geometry.table",
                "is not what the solver gives; leave it out, or keep its values as a beta_table",
            )
        return self.model_copy(update={"table": table})
