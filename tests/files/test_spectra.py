"""Files whose rows are cycles, counted already."""

import pytest

from tests.files.test_advice import SPECTRUM

# Each is how a column is headed, and its value for a cycle from `low` to `high`.
LEVELS = {
    "Smax": lambda high, low: high,
    "Valley stress": lambda high, low: low,
    "Δσ": lambda high, low: high - low,
    "Stress amplitude": lambda high, low: (high - low) / 2,
    "Mean": lambda high, low: (high + low) / 2,
    "R": lambda high, low: low / high,
}


@pytest.mark.parametrize(
    ("one", "other"),
    [(a, b) for a in LEVELS for b in LEVELS if a < b and {a, b} != {"Δσ", "Stress amplitude"}],
)
def test_any_two_of_a_cycles_stresses_give_it(run, one, other):
    header = ",".join(name if name == "R" else f"{name} (ksi)" for name in (one, other))
    cycles = [(100 / 6.894757, 10 / 6.894757, 500), (80 / 6.894757, 20 / 6.894757, 2000)]
    lines = "".join(f"{LEVELS[one](a, b)},{LEVELS[other](a, b)},{n}\n" for a, b, n in cycles)
    assert run("rainflow", f"{header},Cycles\n{lines}").found == SPECTRUM


def test_a_range_and_an_amplitude_fix_no_cycle(run):
    content = "Range (MPa),Amplitude (MPa),Count\n90,45,500\n"
    assert "--stress-ratio" in run("rainflow", content).said
    assert run("rainflow --stress-ratio 0.1", content).found == [(90, 0.1, 500)]


@pytest.mark.parametrize(
    ("header", "cells", "counts"),
    [
        ("Cycles", [5, 20, 500], [5, 20, 500]),
        ("Count", [1, 2, 3], [1, 2, 3]),
        ("kcycles", [2, 0.5, 3], [2000, 500, 3000]),
        ("Exceedances", [5, 25, 525], [5, 20, 500]),
        ("Cumulative cycles", [525, 520, 500], [5, 20, 500]),
        ("Cycle", [1, 2, 3], [1, 1, 1]),
        ("N", [7, 8, 9], [1, 1, 1]),
        ("Cycle", [1, 10, 100], None),
        ("Cycles", [100, 200, 300], None),
    ],
)
def test_a_count_is_told_from_a_running_number_or_asked_about(run, header, cells, counts):
    lines = "".join(f"{high},0,{n}\n" for high, n in zip([50, 60, 70], cells, strict=True))
    result = run("rainflow", f"Max (MPa),Min (MPa),{header}\n{lines}")
    assert (result.found and [n for *_, n in result.found]) == counts
    assert counts or "--count-column" in result.said


def test_a_spectrum_takes_an_offset_and_keeps_its_order_as_a_sequence(run):
    content = "Min (MPa),Max (MPa),Count\n0,90,2\n10,50,1\n"
    assert run("rainflow --offset-mpa 10", content).found == [(40, 0.333, 1), (90, 0.1, 2)]
    assert run("rainflow --sequence", content).found == [0, 90, 0, 90, 10, 50]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("Max (MPa),Min (MPa)\n10,100\n", "line 2"),
        ("Max (MPa),Min (MPa),Count\n100,10,\n90,10,4\n", "line 2"),
        ("Max (MPa),Min (MPa),Count\n100,10,-1\n", "counts of zero or more"),
        ("Case,Max (MPa),Min (MPa)\nMax,140,10\nTaxi,50,10\n", "line 2 may be cycles"),
        ("Peak (MPa)\n100\n104\n98\n", "only their max"),
    ],
)
def test_a_spectrum_loses_no_row(run, content, said):
    result = run("rainflow", content)
    assert (result.failed, said in result.said) == (True, True)


@pytest.mark.parametrize(
    "content",
    [
        "Max (MPa),Min (MPa),Cycles,Equivalent stress (MPa)\n100,10,500,95\n80,20,2000,69",
        "Peak-to-peak (MPa),Mean (MPa),Count\n90,55,500\n60,50,2000\n",
        "Half range (MPa),R,Count (x1000)\n45,0.1,0.5\n30,0.25,2\n",
        "Max stress range (MPa),R,n (per 1000 h)\n90,0.1,500\n60,0.25,2000\n",
        "From (MPa),To (MPa),Cycles,Percent of total\n10,100,500,20\n80,20,2000,80\n",
        "Case,Max (MPa),Min,Cycles,Cycles to failure\n#1 taxi,100,10,500,9e4\nb,80,20,2000,4e5",
    ],
)
def test_spectra_as_they_are_kept(run, content):
    assert run("rainflow", content).found == SPECTRUM


@pytest.mark.parametrize("header", ["Frequency", "Number", "Events", "Weight", "Cycles,Repeats"])
def test_numbers_that_may_be_counts_are_never_dropped(run, header):
    rows = ("100,10,500,2", "80,20,2000,9") if "," in header else ("100,10,500", "80,20,2000")
    assert (
        "--count-column"
        in run("rainflow", "\n".join([f"Max (MPa),Min (MPa),{header}", *rows])).said
    )
    if header == "Weight":
        assert (
            "--count-column"
            in run("rainflow", "Stress (MPa),Weight\n140,20\n100,500\n80,9000").said
        )


def test_a_loggers_columns_are_no_spectrum(run):
    log = "Time (s),Upper chord (MPa),Lower chord (MPa),Cycle count\n0,10,-10,0\n1,100,-100,7\n"
    assert run("rainflow --column 2", log).found == [(90, 0.1, 1)]
