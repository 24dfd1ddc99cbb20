"""What every document is made of: a strict base class, bounded fields, and errors for users."""

from striation.documents.arrays import Array, Packed
from striation.documents.base import Document
from striation.documents.codes import ActionKind, Code
from striation.documents.errors import FieldError, explain, validated
from striation.documents.fields import (
    Count,
    Filled,
    Index,
    Length,
    Moment,
    Name,
    Rare,
    Real,
    Rising,
    Stress,
    Text,
)
from striation.documents.notices import Notice, needs_attention

__all__ = [
    "ActionKind",
    "Array",
    "Code",
    "Count",
    "Document",
    "FieldError",
    "Filled",
    "Index",
    "Length",
    "Moment",
    "Name",
    "Notice",
    "Packed",
    "Rare",
    "Real",
    "Rising",
    "Stress",
    "Text",
    "explain",
    "needs_attention",
    "validated",
]
