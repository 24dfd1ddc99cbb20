"""The component that a register's row is of."""

from typing import NamedTuple

from striation.documents import FieldError, Name, validated
from striation.files.refusals import refusal


class Whose(NamedTuple):
    aircraft: str | None
    """None if the register names no aircraft at all."""
    part: str
    sites: tuple[str, ...]

    @property
    def piece(self) -> tuple[str, str]:
        """The part, whatever the site on it."""
        return (self.aircraft or "").casefold(), self.part.casefold()


class Components:
    def __init__(self, form: str | None) -> None:
        self._form = form
        self._ids: dict[Whose, str] = {}
        self._spellings: dict[str, str] = {}
        self._owners: dict[str, Whose] = {}
        self._shared: set[str] = set()
        # Those with a row that could not be read, and so may be a finding.
        self._unread_ids: set[str] = set()
        self._unread_pieces: set[tuple[str, str]] = set()

    def id(self, whose: Whose) -> str:
        if whose not in self._ids:
            self._ids[whose] = self._new_id(whose)
        return self._ids[whose]

    def _new_id(self, whose: Whose) -> str:
        if whose.aircraft == "" or not whose.part:
            raise refusal("names no aircraft or no part; fill it in")
        form = self._form or ("{aircraft}:{part}" if whose.aircraft else "{part}")
        id = form.replace("{aircraft}", whose.aircraft or "").replace("{part}", _full(whose))
        try:
            id = validated(Name, id := id.replace(" ", "-"))
        except FieldError:
            raise refusal(f"{id!r} is no component's id; use letters, digits and ._:@+-") from None
        id = self._spellings.setdefault(id.casefold(), id)
        first = self._owners.setdefault(id, whose)
        if (first.piece[0], _full(first).casefold()) != (whose.piece[0], _full(whose).casefold()):
            self._shared.add(id)
        return id

    def check_distinct(self) -> None:
        if self._shared:
            cure = "use {aircraft} and {part}"
            raise FieldError("--id", f"gives two parts the id {min(self._shared)}; {cure}")

    def note_unread(self, whose: Whose) -> None:
        """If it has no id, the row may be of any site on its part."""
        if whose in self._ids:
            self._unread_ids.add(self._ids[whose])
        else:
            self._unread_pieces.add(whose.piece)

    def may_be_cracked(self, id: str) -> bool:
        return id in self._unread_ids or self._owners[id].piece in self._unread_pieces


def _full(whose: Whose) -> str:
    return ":".join(filter(None, (whose.part, *whose.sites)))
