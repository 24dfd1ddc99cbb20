"""The units of a file's ΔK and da/dN."""

import re
from typing import NamedTuple

from striation.files.refusals import refusal
from striation.mechanics.laws import SCALES, Units

# Only where a unit can start, so that no prefix or factor is passed over.
LENGTH = r"(?:[(\[,:=]|dn|rate|dn in|units?) ?(mm|m|in|inch|inches|[uμ]m|microns?|nm)\.?"
PER_CYCLE = r"(?: ?(?:/|per) ?c(?:yc|ycles?)?\b|[ ·*]cycle\^?-1)"
RATE_UNIT = re.compile(rf"{LENGTH}{PER_CYCLE}|d[ac]/?dn,? ?(?=[(\[]){LENGTH}[)\]]")
ROOT = r"[ *·.×_-]*(?:(?:√|sqrt|root|rt)[ ({_.-]*(mm|m|in)|(mm|m|in)[\^*{( ]*(?:0?[.,]5|1[/⁄]2))"  # noqa: RUF001
RANGE_UNIT = re.compile(
    rf"(mpa|ksi){ROOT}|\b(n[ /*·]*mm|mn[ /*·]*m)[\^*{{( -]*(?:1[.,]5|3[/⁄]2)"  # noqa: RUF001
)
MM: dict[str, float] = {"inch": 25.4, "inches": 25.4, "nm": 1e-6, "in": 25.4, "m": 1000, "mm": 1}
MM |= dict.fromkeys(("um", "μm", "micron", "microns"), 1e-3)
MPA_SQRT_M = {"mpam": 1, "mnm": 1, "ksiin": SCALES["in_ksi_sqrt_in"].mpa_sqrt_m}
MPA_SQRT_M |= dict.fromkeys(("mpamm", "nmm"), SCALES["mm_mpa_sqrt_mm"].mpa_sqrt_m)

NOT_KNOWN = "its units are not known; convert it to m, mm, µm or in a cycle, and to MPa or ksi"


class Conversion(NamedTuple):
    units: Units
    """The law's."""
    of_delta_k: float = 1
    of_rate: float = 1


def conversion(ranges: str, rates: str, titles: str, given: Units | None) -> Conversion:
    """From the headers of ΔK and of da/dN, or else from the titles above them."""
    if re.search(r"[×x*] ?10|10 ?\^? ?-|1e-?\d", ranges + rates):
        raise refusal("a header holds a power of ten; multiply it into the numbers")
    mm, k = _lengths(rates.replace("_", " "), titles), _intensities(ranges, titles)
    if given:
        mm = _settled(mm, SCALES[given].mm, {each.mm for each in SCALES.values()}, given)
        k = _settled(k, SCALES[given].mpa_sqrt_m, {x.mpa_sqrt_m for x in SCALES.values()}, given)
    if len(mm) != 1 or len(k) != 1:
        raise refusal(
            f"does not give the units of both da/dN and ΔK; give --units ({', '.join(SCALES)}), "
            "or write headers such as 'dK (MPa m^0.5)' and 'da/dN (mm/cycle)'"
        )
    scale = mm.pop(), k.pop()
    units: Units = next((name for name, each in SCALES.items() if each == scale), "m_mpa_sqrt_m")
    return Conversion(units, scale[1] / SCALES[units].mpa_sqrt_m, scale[0] / SCALES[units].mm)


def _settled(stated: set[float], flagged: float, offered: set[float], given: Units) -> set[float]:
    """The unit to read in, where the file states some and the user's flag gives one.

    The flag picks one of those stated. If the file states a single unit for which the flag has
    no value, the file is believed. Any other disagreement is refused.
    """
    if not stated or flagged in stated:
        return {flagged}
    if len(stated) == 1 and not stated & offered:
        return stated
    raise refusal(f"its header gives other units than --units {given}; mend one of them")


def _lengths(header: str, titles: str) -> set[float]:
    """In mm, those in which the rates are said to be."""
    found = RATE_UNIT.findall(header) or re.findall(rf"{LENGTH}[)\]]", header)
    if not found and re.search(r"cyc|[(\[](?!d[ac])", header):
        raise refusal(NOT_KNOWN)
    return {MM["".join(each)] for each in found or RATE_UNIT.findall(titles)}


def _intensities(header: str, titles: str) -> set[float]:
    """In MPa√m, those in which ΔK is said to be."""
    found = RANGE_UNIT.findall(header) or RANGE_UNIT.findall(titles)
    names = {re.sub(r"\W", "", "".join(each)) for each in found}
    if re.search(r"\b(psi|[kg]?pa|kgf?)(?![a-z])", header) or names - MPA_SQRT_M.keys():
        raise refusal(NOT_KNOWN)
    return {MPA_SQRT_M[name] for name in names}
