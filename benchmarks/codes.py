"""The table in docs/warnings.md, written from the code. A test keeps the two alike."""

from striation.documents.notices import table_of_codes


def report() -> str:
    return table_of_codes()
