"""An inspection register: many aircraft and parts in one sheet, with dates and methods."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from striation.documents import FieldError
from striation.files import grid
from striation.files.cracks.schema import REGISTER
from striation.files.logs import CrackLog
from striation.files.progress import counted
from striation.files.refusals import blaming, some
from striation.files.registers.components import Components
from striation.files.registers.findings import Finding, Methods, RegisterHints
from striation.files.registers.sheets import SheetReader
from striation.files.table.reading import tables
from striation.tracking.events import CrackLength, NoDetection

HELD_BACK = "is held back until its part's other rows can be read, as they may be cracks"


class Entry(NamedTuple):
    place: str
    component: str
    event: CrackLength | NoDetection

    def as_an_item(self) -> dict[str, Any]:
        """Of a batch, in JSON."""
        given = self.event.model_dump(mode="json", exclude_defaults=True)
        return {"component": self.component, "measurement": {"kind": self.event.kind} | given}


@dataclass
class Register:
    entries: list[Entry] = field(default_factory=list)
    faults: list[tuple[str, str]] = field(default_factory=list)
    """The place of each row that cannot be used, and why."""
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of_a_log(cls, log: CrackLog, component: str, sd_mm: float) -> Self:
        entries = [Entry(f"cycle {x.cycle}", component, x) for x in log.measurements(sd_mm)]
        return cls(entries, notes=list(log.notes))

    def described_faults(self) -> list[str]:
        """One line for each reason, with its places."""
        places = defaultdict(list)
        for place, why in self.faults:
            places[why].append(place)
        return [f"{some(each, 1000)}: {why}" for why, each in places.items()]


def read_register(file: grid.File, hints: RegisterHints) -> Register:
    if hints.specimen:
        raise FieldError("--specimen", "is for the log of one crack; a register is sent whole")
    register, methods, components = Register(), Methods(hints.methods), Components(hints.id)
    findings: list[Finding] = []
    with blaming(file.name):
        book = grid.load(file.data, REGISTER.expected)
        for table in (found := tables(book, REGISTER, hints, register.notes)):
            sheet = table.sheet.name if len(found) > 1 else None
            reader = SheetReader(table, sheet, hints, methods, components)
            findings += reader.read()
            register.notes += reader.notes
            register.faults += reader.faults
    components.check_distinct()
    _enter(findings, components, register)
    clean = sum(isinstance(entry.event, NoDetection) for entry in register.entries)
    register.notes.insert(
        0,
        f"{len(register.entries) - clean:,} finding(s) and {clean:,} clean inspection(s), of "
        f"{len({entry.component for entry in register.entries}):,} component(s).",
    )
    return register


def _enter(findings: list[Finding], components: Components, register: Register) -> None:
    repeats = Counter[Any]()
    # In an order that sorting the sheet does not change, so that the ids stay.
    findings = sorted(findings, key=lambda each: (*each.content, str(each.date)))
    for each in counted(findings, "Checking", len(findings)):
        repeats[each.content] += 1
        if not each.crack_mm and components.may_be_cracked(each.component):
            register.faults.append((each.place, HELD_BACK))
            continue
        try:
            event = each.event(repeats[each.content])
            register.entries.append(Entry(each.place, each.component, event))
        except FieldError as error:
            register.faults.append((each.place, str(error)))
