"""The base class of every document."""

from pydantic import BaseModel, ConfigDict


class Document(BaseModel):
    """Immutable and hashable. Unknown fields are refused, so that a wrong unit cannot pass."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )
