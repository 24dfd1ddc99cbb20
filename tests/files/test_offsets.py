"""Crack lengths that were measured from the tip of a notch."""

import numpy as np

from striation import CalibrationRequest, calibrate


def from_a_notch():
    """Compact specimens that follow a law with m = 3, measured from a notch of 15 mm."""
    share = (lengths := np.linspace(15.5, 24, 400)) / 50
    fit = np.polynomial.polynomial.polyval(share, (0.886, 4.64, -13.32, 14.72, -5.6))
    k = 4e-3 / (0.012 * 0.05**0.5) * (2 + share) * fit / (1 - share) ** 1.5
    cycles = np.cumsum(np.gradient(lengths) / 1000 / (1e-10 * k**3))
    return cycles[::40].round().tolist(), (lengths[::40] - 15).round(4).tolist()


def test_lengths_from_a_notch_are_refused_until_it_is_added(run, tmp_path):
    (tmp_path / "test.toml").write_text(
        'geometry = {kind = "compact_tension", width_mm = 50, thickness_mm = 12}\n'
        'loading = {kind = "force", force_range_kn = 4, stress_ratio = 0.1}\n'
        "failure = {crack_mm = 8.5}"
    )
    log = "N,a (mm)\n" + "".join(f"{n},{a}\n" for n, a in zip(*from_a_notch(), strict=True))
    assert "--offset-mm" in run("calibrate", log).said
    cured = run("calibrate --offset-mm 15", log)
    assert (cured.found, "outside_geometry" in cured.said) == (3, False)
    assert "add the offset to it too" in cured.said
    assert "outside_geometry_range" in run("calibrate --offset-mm 0", log).said


def test_a_calibration_outside_its_geometry_says_so():
    cycles, lengths = from_a_notch()
    request = CalibrationRequest(
        geometry={"kind": "compact_tension", "width_mm": 50, "thickness_mm": 12},
        loading={"kind": "force", "force_range_kn": 4, "stress_ratio": 0.1},
        failure={"crack_mm": 8.5},
        specimens=[{"name": "a", "cycles": cycles, "crack_mm": lengths}],
    )
    assert "outside_geometry_range" in [each.code for each in calibrate(request).report.warnings]
