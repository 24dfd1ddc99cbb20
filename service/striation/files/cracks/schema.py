"""The columns of a crack log, and of an inspection register."""

import re
from dataclasses import replace

from striation.files.glossary import translated
from striation.files.grid.cells import text
from striation.files.grid.sheets import Row
from striation.files.table import headings
from striation.files.table.headings import BRACKETS, Heading
from striation.files.table.schema import (
    OTHER,
    REMARK,
    REMARKS,
    UNKNOWN,
    Schema,
    Spelling,
    either,
)
from striation.files.units import LENGTHS, any_of, length_unit, plain

CYCLES = (
    r"nf ncycles? (k|m|kilo|mega)?cyc(le)?s? [km]c cyclecount cyclenumber numcycles flights? "
    r"zykl(en|us) lastspiel\w* lastwechsel schwingspiel\w* cicl[oi]s? landings t?fc tac csn"
)
CRACK = (
    r"a a\d+ 2a 2c cracks? crack(length|len|size)\w* halflength length len riss\w* länge "
    r"longueur fissure grieta longitud findings? indication flaw defect"
)
SPECIMEN = r"specimens? specimenid spec samples? coupons? panels? probe [ée]prouvette probeta"
AIRCRAFT = "aircraft tail registration regn? asset airframe msn ac fleet"
NUMBERING = "no number nr item"
NAMING = f"id name test component part serial sn label mark location {NUMBERING}"
SITE = "side hole fastener location site station tip"
# What else is logged beside a crack.
LOGGED = (
    r"da dn dadn δ\w* delta\w* dk kmax kmin rate increments? extension force strain "
    r"pmax pmin kn mpa ksi hz freq\w* temp\w* time date width thickness cmod cod "
    r"displacement stroke position opening sd std stdev sigma err errors? uncertainty tolerance "
    r"notch initial critical remaining rul ratio notes? comments? remarks? operator humidity row "
    r"unnamed voltage log ln normali[sz]ed per "
    r"hours? hrs? fh since interval next due limit type mouth previous"
)
# These too, but "Load cycles", "N (k)" and "Crack gauge" are what they say.
BESIDE_CYCLES, GAUGE = "load stress k index", "gauge gage"
ALL_LOGGED = f"{LOGGED} {BESIDE_CYCLES} {GAUGE}"

_UNIT = "|".join(names.pattern for names in LENGTHS.values())
_WHOSE = either(f"{AIRCRAFT} a/c {NAMING} s/n")

SPELLINGS = (
    Spelling("cycles", text=r"^n ?/ ?cycles?$"),
    Spelling("crack", phrase=rf"(size|result)( ({_UNIT}))*", unit="length"),
    Spelling("site", phrase=rf"{either(SITE)} ?(id|no|nr|name|number)?", unit="no length"),
    Spelling("site", phrase="crack ?(id|no|nr|name|number)", unit="no length"),
    Spelling(OTHER, text=r"^n/a$|tip\W*[yz]\b|crack growth|(no\.?|number) of (crack|finding)"),
    Spelling("aircraft", text=rf"^\W*({_WHOSE}\W+)*({either(AIRCRAFT)}|a/c)(\W+{_WHOSE})*\W*$"),
    Spelling("ratio", text=r"(?<![\w/])2?[ac] ?(/|over) ?([twbdrlh]|a[0c]|acr\w*)\b"),
    Spelling("ratio", has=CRACK, text=r"normali[sz]ed|relative|ratio\b|%", unit="no length"),
    Spelling(OTHER, text=r"/ ?(d?n|cyc\w*|w|s|min)\b|%|\bdad n\b"),
    Spelling("cycles", bracketed=CYCLES, lacks=ALL_LOGGED, unit="no length"),
    Spelling("cycles", bracketed=CYCLES, phrase="time", unit="no length"),
    Spelling("cycles", has=CYCLES, lacks=f"{LOGGED} {GAUGE}", unit="no length"),
    Spelling(
        "cycles", phrase=r"n( .*)?", lacks=f"{LOGGED} {GAUGE} load stress index", unit="no length"
    ),
    Spelling(REMARK, has=REMARKS, lacks=f"{CRACK} {CYCLES} {NAMING}"),
    Spelling(OTHER, has=f"{LOGGED} {BESIDE_CYCLES}"),
    Spelling(OTHER, has=GAUGE, lacks="crack"),
    Spelling("cycles", has="n", unit="no length"),
    Spelling("pixels", has=CRACK, text=r"\b(px|pixels?)\b", unit="other"),
    Spelling(OTHER, unit="other"),
    Spelling(
        "specimen",
        has=SPECIMEN,
        only=f"{SPECIMEN} {NAMING}",
        phrase=r"\S+( \S+)?",
        unit="no length",
    ),
    Spelling(OTHER, phrase=rf"{either(SPECIMEN)} length( .*)?"),
    # `Panel A` is a specimen's own column, and not the crack length `a`.
    Spelling(UNKNOWN, has=SPECIMEN, phrase=r"\S+( (?!length$|units?$)\S+)?", unit="no length"),
    Spelling("specimen", has=CRACK, phrase=r"\S+ (id|location|name)"),
    Spelling("crack", has=CRACK),
    Spelling("crack", text=rf"[(\[{{] *{either(CRACK)} *[)\]}}]"),
    Spelling(OTHER, only=NUMBERING, unit="no length"),
    Spelling("specimen", only=NAMING, unit="no length"),
    Spelling("unit", phrase=r"(.* )?units?"),
    Spelling(OTHER, phrase="[pft]", text=r"[(\[]", unit="no length"),
)
OF_REGISTERS = (
    Spelling(
        "method",
        text=r"method|technique|\bnd[ite]\b|inspection type|verfahren",
        lacks="date datum results? findings? length size inspector",
    ),
    Spelling(
        "date",
        phrase=r"((insp\w*|check|test|nd[ite]) )?(date|datum)( of \w*(insp|check)\w*| inspected)?",
    ),
    Spelling("date", phrase=r"(inspected|performed|done)( on)?"),
)

IS_A_SPECIMEN = any_of(SPECIMEN)
FILLER = any_of(f"n {CYCLES} {CRACK} of in half number no count total size crack the at")
# Columns that differ by these are views of one crack, not specimens.
VIEW = any_of(
    r"left right front back rear top bottom side face tip surface avg average mean max min "
    r"optical visual compliance [ad]?c?pd\d* corrected raw measured predicted fit\w* smooth\w* "
    r"sensor\d* camera\d* cam\d* ch\d* channel\d* depth block segment step elapsed cumulative "
    r"[xyz]\d*"
)


def _label(heading: Heading, role: str) -> str:
    """What is left of a header without its role and its unit: a specimen's name, perhaps."""
    if role == UNKNOWN:
        return _without_its_unit(heading.text)
    english = translated(heading.text[:200])
    words = re.findall(r"[^\s_,:/]+", BRACKETS.sub(" ", english))
    words += [each for each in BRACKETS.findall(english) if not headings.parse(each).scale]
    kept = [
        word
        for before, word in zip(["", *words], words, strict=False)
        if IS_A_SPECIMEN.fullmatch(plain(before))
        or re.fullmatch(r"A\d+", word)
        or not (FILLER.fullmatch(plain(word)) or length_unit(word))
    ]
    return " ".join(kept).strip(" -")


def _without_its_unit(header: str) -> str:
    words = re.findall(r"[^\s_,:/]+", BRACKETS.sub(" ", header))
    bare = BRACKETS.sub(lambda found: "" if length_unit(found[1]) else found[0], header).strip()
    if len(words) > 1 and length_unit(words[-1]):
        bare = bare[: bare.rindex(words[-1])]
    return bare.strip(" _,:/")


def _numbers_its_specimens(row: Row, _: Row | None) -> bool:
    """As in `Cycles, 1, 2, 3`."""
    first, *rest = map(text, row.cells)
    if len(rest) < 2 or not all(each.isdecimal() for each in rest) or not LOG.is_a_key(first):
        return False
    return not _label(headings.parse(first), LOG.role_of(first))


LOG: Schema = Schema(
    holds="a column of cycles and one of crack lengths",
    spellings=SPELLINGS,
    keys=frozenset({"cycles", "crack"}),
    numbers=2,
    also_marked_by=frozenset({"aircraft", "specimen"}),
    is_a_caption=_numbers_its_specimens,
    label=_label,
)
REGISTER = replace(LOG, spellings=OF_REGISTERS + SPELLINGS, lists_names=True)
