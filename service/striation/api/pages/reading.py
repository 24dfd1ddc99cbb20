"""A file from the browser, read as the commands read it. Nothing here stores anything.

The page sends what was understood to the API's own routes once the user has confirmed it.
"""

from collections.abc import Callable
from contextlib import closing
from pathlib import PurePath
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field

from striation.api.workshop import parsed
from striation.calibration import Calibration, Specimen, calibrate
from striation.calibration.assembly import assembled
from striation.documents import Document, FieldError, Name, Text
from striation.files.advice import Message, with_answers
from striation.files.grid import File
from striation.files.hints import Hints, TableHints
from striation.files.logs import CrackLog, parse_log
from striation.files.parts import PartsHints, as_items, read_parts
from striation.files.registers import Register, read_register
from striation.files.registers.findings import RegisterHints
from striation.files.stresses import read_loading
from striation.files.stresses.schema import StressHints
from striation.store import log
from striation.store.database import Database
from striation.tracking.model import Setup

Kind = Literal["components", "register", "log", "specimens", "stresses"]
IDS_A_QUERY = 500


class LogHints(Hints):
    component: Name
    """The component that these readings belong to."""
    sd_mm: Annotated[float, Field(ge=1e-9, le=1e5)]
    """The standard deviation of one reading's error."""


class Found(NamedTuple):
    content: Any
    """What the file holds, as the JSON that the page will send once it is confirmed."""
    notes: list[str]
    faults: tuple[str, ...] = ()
    components: tuple[str, ...] = ()
    """Those that must exist before it can be stored."""


class Understood(Document):
    question: Message | None = None
    """What must be settled before the file can be read. If there is one, there is nothing else."""
    content: Any = None
    notes: tuple[Message, ...] = ()
    faults: tuple[Message, ...] = ()
    """Rows that cannot be used, though the others can."""
    unknown_components: tuple[str, ...] = ()


def _components(file: File, hints: PartsHints) -> Found:
    parts, notes = read_parts(file, hints)
    return Found(as_items(parts), notes)


def _measurements(register: Register) -> Found:
    items = [entry.as_an_item() for entry in register.entries]
    ids = tuple(dict.fromkeys(entry.component for entry in register.entries))
    return Found(items, register.notes, tuple(register.described_faults()), ids)


def _register(file: File, hints: RegisterHints) -> Found:
    return _measurements(read_register(file, hints))


def _crack_log(file: File, hints: Hints) -> CrackLog:
    return parse_log(file.data, PurePath(file.name).stem, hints)


def _log(file: File, hints: LogHints) -> Found:
    return _measurements(Register.of_a_log(_crack_log(file, hints), hints.component, hints.sd_mm))


def _specimens(file: File, hints: Hints) -> Found:
    found = _crack_log(file, hints)
    return Found([each.model_dump() for each in found.specimens()], list(found.notes))


def _stresses(file: File, hints: StressHints) -> Found:
    loading, notes = read_loading(file, hints)
    return Found(loading.model_dump(exclude_none=True), notes)


class Reader(NamedTuple):
    hints: type[TableHints]
    read: Callable[[File, Any], Found]


READERS: dict[Kind, Reader] = {
    "components": Reader(PartsHints, _components),
    "register": Reader(RegisterHints, _register),
    "log": Reader(LogHints, _log),
    "specimens": Reader(Hints, _specimens),
    "stresses": Reader(StressHints, _stresses),
}


def understood(kind: Kind, file: File, hints: TableHints, database_url: str) -> str:
    """Read the file. The result is already JSON, so the serving process only passes it on."""
    try:
        found = READERS[kind].read(file, hints)
    except FieldError as error:
        return Understood(question=_question(error, file.name, hints)).model_dump_json()
    return Understood(
        content=found.content,
        notes=tuple(with_answers(each, hints) for each in found.notes),
        faults=tuple(with_answers(each, hints) for each in found.faults),
        unknown_components=_unknown(found.components, database_url),
    ).model_dump_json()


def _question(error: FieldError, subject: str, hints: TableHints) -> Message:
    about = subject if error.field in ("file", "stresses_mpa") else error.field
    return with_answers(f"{about}: {error.message}", hints)


def _unknown(ids: tuple[str, ...], database_url: str) -> tuple[str, ...]:
    if not ids:
        return ()
    with closing(Database(database_url)) as database, database.reading() as db:
        parts = (ids[first : first + IDS_A_QUERY] for first in range(0, len(ids), IDS_A_QUERY))
        known = {row.id for part in parts for row in log.find(db, list(part))}
    return tuple(id for id in ids if id not in known)


class Calibrating(Document):
    test: Setup
    files: list[tuple[Text, list[Specimen]]]
    hints: Hints
    """Those with which the files were read."""


class Calibrated(Document):
    question: Message | None = None
    notes: tuple[str, ...] = ()
    calibration: Calibration | None = None


def calibrated(body: bytes) -> Calibrated:
    """As `striation calibrate` does it, with the same checks across the files."""
    asked = parsed(Calibrating, body)
    try:
        request, notes = assembled(asked.test, asked.files, asked.hints.offset_mm, "The test")
        return Calibrated(notes=tuple(notes), calibration=calibrate(request))
    except FieldError as error:
        return Calibrated(question=_question(error, "The specimens", asked.hints))
