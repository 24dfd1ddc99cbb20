"""Growth laws against closed forms, a published table and quadrature."""

import numpy as np
import pytest
from damocles.fracture import WalkerLaw
from damocles.nasgro import NasgroLaw
from pydantic import TypeAdapter
from scipy.integrate import quad

from benchmarks import mls, steel
from benchmarks.tables import SHARED, example
from striation import Model, Usage
from striation.mechanics.laws import Law
from tests.support import NO_SCATTER, codes, model, needs_shared, paris, run, tracker

law = TypeAdapter(Law).validate_python

KNOWN = {"log_rate_sd": 0, "slope_sd": 0}
WALKER = paris(c_sd=0, m_sd=0) | {"kind": "walker", "gamma": 0.6, "threshold": 2}
NASGRO = paris(c_sd=0, m_sd=0) | {"kind": "nasgro", "p": 0.5, "q": 1, "threshold": 2}
NASGRO |= {"k_crit": 40, "alpha": 2, "c_th": 2, "c_th_negative": 0.1}
TABLE = example("table-panel")["law"] | KNOWN
MLS = example("hole-coupon")["law"]
FORMAN = paris(-8, 2.7, 0, 0) | {"kind": "forman", "k_crit": 60}
ALLOY = {"kind": "material", "name": "7075-T6 sheet"} | KNOWN
every_law = pytest.mark.parametrize(
    "document",
    [
        WALKER,
        NASGRO,
        NASGRO | {"p": 0, "q": 0},
        TABLE,
        TABLE | {"arrests": True},
        MLS,
        FORMAN,
        ALLOY,
    ],
    ids=lambda each: each["kind"],
)


def rate(document, delta_k, ratio):
    return np.exp(law(document).log_rate(np.array(delta_k, float), np.array(ratio, float)))


@every_law
def test_rates_never_fall_and_tangents_stay_finite_at_any_load(document):
    curve, delta_k = law(document), np.r_[1e-300, np.geomspace(1e-3, 1e4, 150), 1e300]
    ratios = np.array([-10, -2, -1, 0, 0.1, 0.5, 0.9, 0.99])
    rates = curve.log_rate(delta_k, ratios[:, None])
    assert rates.shape == curve.covers(delta_k, ratios[:, None]).shape == (8, 152)
    assert np.all(rates[:, 1:] >= rates[:, :-1])
    log_c, m = np.transpose([curve.paris_line(x, r) for x in np.log(delta_k) for r in ratios])
    assert np.all(np.isfinite(log_c) & (m > 0) & (m <= 20))
    assert curve == law(document)
    assert hash(curve) == hash(law(document))


@every_law
@pytest.mark.parametrize("ratio", [-1, 0.1, 0.5])
def test_the_paris_line_is_the_tangent(document, ratio):
    log_c, m = law(document).paris_line(np.log(12.3), ratio)
    near = 12.3 * np.array([0.9999, 1, 1.0001])
    assert np.exp(log_c) * near**m == pytest.approx(rate(document, near, ratio), rel=1e-6, abs=0)


@every_law
def test_life_agrees_with_quadrature(document):
    ready = model(law=document, scatter=NO_SCATTER)

    def pace(a):
        return 1 / rate(document, 100 * np.sqrt(np.pi * a), 0.1)

    expected = quad(pace, 0.005, 0.03, epsrel=1e-4)[0]
    assert run(tracker(ready, sd=0), [])[1].rul_cycles.p50 == pytest.approx(expected, rel=0.003)


def test_walker_follows_the_peak_and_the_range():
    # At R = 0.5 the peak is 20; at R = -1 only the tensile half counts.
    expected = 1e-10 * np.array([10, 20**0.4 * 10**0.6, 5]) ** 3
    assert rate(WALKER, 10, [0, 0.5, -1]) == pytest.approx(expected)
    assert (rate(WALKER, [1.99, 2.01, 1.5, 1.53], [0, 0, 0.5, 0.5]) > 0).tolist() == [0, 1, 0, 1]


@pytest.mark.parametrize("ratio", [-1, -0.3, 0, 0.1, 0.5, 0.8])
def test_walker_and_nasgro_agree_with_a_peer(ratio):
    delta_k = np.geomspace(0.5, 39, 200) * (1 - ratio)
    walker = WalkerLaw(1e-10, 3, 0.6, 2).rate(delta_k, ratio)
    nasgro = NasgroLaw(1e-10, 3, 0.5, 1, 2, 2, 0.1, kc=40).rate(delta_k, ratio)
    both_ways = WALKER | {"gamma_negative": 0.6}
    assert rate(both_ways, delta_k, ratio) == pytest.approx(walker, rel=1e-9, abs=0)
    assert rate(NASGRO, delta_k, ratio) == pytest.approx(nasgro, rel=1e-9, abs=0)


def test_a_law_says_what_it_ignores_of_the_stress_ratio():
    reversing, high = ({"stress_range_mpa": 100, "stress_ratio": ratio} for ratio in (-1, 0.5))

    def warnings(law, load, **changes):
        return codes(run(tracker(model(law=law, **changes)), [Usage(cycle=1, load=load)])[1])

    assert warnings(WALKER, None, loading={"kind": "constant", **reversing}) == {
        "compression_ignored"
    }
    assert warnings(WALKER, reversing) == {"compression_ignored"}
    assert not warnings(WALKER | {"gamma_negative": 0}, reversing)
    assert warnings(paris(), high) == {"stress_ratio_ignored"}
    assert not warnings(paris(), reversing)


def test_c_and_m_cancel_at_the_same_effective_range_at_any_stress_ratio():
    tied = law(WALKER | paris(c_sd=0.2, m_sd=0.2, correlation=-1) | {"kind": "walker"})
    assert tied.spread(np.log(10 * 0.25**0.4), 0.75)[0, 0] == pytest.approx(0, abs=1e-20)


def test_nasgro_gives_a_case_worked_by_hand():
    # A0 = 0.32566, A1 = 0.0819, A2 = 0.85923, A3 = -0.26679, so f(0.5) = 0.54807.
    assert [law(NASGRO).opening(r) for r in (0, 0.5, -1, -5)] == pytest.approx(
        [0.32566, 0.54807, 0.24376, 0.16186], abs=1e-5
    )
    threshold = 2 / (0.90386 / 0.67434) ** 2
    expected = 1e-10 * 9.0386**3 * (1 - threshold / 10) ** 0.5 / (1 - 20 / 40)
    assert rate(NASGRO, [1.11, 10, 20], 0.5) == pytest.approx([0, expected, np.inf], rel=1e-4)
    assert rate(NASGRO, 1.12, 0.5) > 0


@pytest.mark.parametrize("document", [WALKER, NASGRO, TABLE | {"arrests": True}])
def test_a_crack_below_threshold_outlives_the_horizon(document):
    _, estimate = run(tracker(model(law=document), mean=0.01, sd=0), [(1000, 0.01, 0.01)])
    assert estimate.rul_cycles.probability_beyond_horizon > 0.99


def test_a_table_of_walker_rates_gives_walker_between_its_curves_and_more_beyond():
    rates = np.geomspace(1e-9, 1e-5, 4)
    curves = [
        {"stress_ratio": r, "delta_k": ((rates / 1e-10) ** (1 / 3) * (1 - r) ** 0.4).tolist()}
        for r in (0.1, 0.6)
    ]
    table = {"kind": "table", "rate": rates.tolist(), "curves": curves}
    assert rate(table, [3, 9, 99], 0.3) == pytest.approx(rate(WALKER, [3, 9, 99], 0.3))
    assert np.all(rate(table, 9, [-1, 0, 0.8]) > rate(WALKER, 9, [-1, 0, 0.8]))
    covered = law(table).covers(np.array([9, 1, 99, 9, 9]), np.array([0.3, 0.3, 0.3, 0, 0.8]))
    assert covered.tolist() == [True, False, False, False, False]
    assert np.all(np.diag(law(table).spread(2)) > 0)


@needs_shared
def test_the_7050_table_is_met_exactly_and_predicts_its_own_missing_curves():
    rows = np.loadtxt(SHARED / "data/al7050/barter14.dadn", skiprows=6)
    rates, columns, ratios = rows[:, 0], rows[:, 1:].T, np.arange(9) / 10
    curves = [{"stress_ratio": r / 10, "delta_k": k.tolist()} for r, k in enumerate(columns)]
    table = {"kind": "table", "rate": rates.tolist(), "curves": curves}
    assert rate(table, columns, ratios[:, None]) / rates == pytest.approx(1)
    assert law(table).covers(columns, ratios[:, None]).all()
    errors = np.log(
        rate(table | {"curves": curves[::2]}, columns[1::2], ratios[1::2, None]) / rates
    )
    assert np.sqrt(np.mean(errors**2)) < 0.1
    # Beyond the stress ratios that it is given, it errs on the fast side.
    assert np.all(rate(table | {"curves": curves[3:5]}, columns, ratios[:, None]) > 0.999 * rates)


def test_mls_agrees_with_a_weighted_fit_and_smooths_noise():
    rng = np.random.default_rng(0)
    x = rng.uniform(1, 3, 400)
    y = -23 + 3 * x + 0.5 * np.sin(3 * x)
    noisy, at = rng.normal(y, 0.2), np.linspace(1.1, 2.9, 9)
    points = MLS | {"delta_k": np.exp(x).tolist(), "rate": np.exp(noisy).tolist()}
    fits = [np.polyfit(x - a, noisy, 1, w=np.exp(-(((x - a) / 0.2) ** 2)))[1] for a in at]
    assert np.log(rate(points, np.exp(at), 0.1)) == pytest.approx(fits, abs=0.003)
    assert np.std(np.log(rate(points, np.exp(x), 0.1)) - y) < 0.06


def test_mls_keeps_a_power_law_across_gaps_and_repeats():
    delta_k = [50, 2, 2, 2.000001]
    points = MLS | {"delta_k": delta_k, "rate": [1e-10 * k**3 for k in delta_k]}
    at = np.geomspace(1, 100)
    assert rate(points, at, 0.1) / at**3 * 1e10 == pytest.approx(1)


@pytest.mark.parametrize(
    ("document", "fault"),
    [
        (NASGRO | {"threshold": 50}, "threshold: must be below k_crit"),
        (TABLE | {"curves": TABLE["curves"][::-1]}, "curves.1.stress_ratio: list"),
        (TABLE | {"rate": [1e-9, 1e-8]}, "curves.0.delta_k: give one value"),
        (TABLE | {"curves": [{"stress_ratio": 0, "delta_k": [1, 3, 2, 4]}]}, "each above the last"),
        (MLS | {"rate": [1e-9]}, "rate: give one value"),
        (MLS | {"rate": MLS["rate"][::-1]}, "rate: must rise"),
        (MLS | {"delta_k": [5, 5], "rate": [1e-9, 1e-8]}, "delta_k: give values that span"),
    ],
)
def test_an_impossible_law_is_refused(document, fault):
    with pytest.raises(ValueError, match=fault):
        law(document)


def test_the_hole_coupon_stays_inside_its_data_and_its_geometry():
    coupon = Model(**example("hole-coupon"))
    lengths = np.linspace(1.3069, coupon.critical_mm())
    delta_k = coupon.loading.spectrum(coupon.geometry).range_mpa * coupon.geometry.k_per_mpa(
        lengths
    )
    assert coupon.law.covers(delta_k, np.array(0.1)).all()
    assert not run(tracker(coupon, "cdf", 1.3069), [])[1].warnings


@pytest.mark.parametrize("factor", [0.1, 10])
@pytest.mark.study
def test_the_steel_strip_is_identified_from_a_start_ten_times_off(factor):
    found = steel.study(factor, 25, np.random.default_rng(0))
    assert steel.inside(found).min() >= 0.72  # three standard errors below 0.9
    assert abs(found[:, -1]).max() < 0.25


@needs_shared
@pytest.mark.parametrize("name", mls.SPECIMENS)
def test_mls_predicts_held_out_rates_better_than_paris(name):
    ours, straight = mls.held_out(name)["Every fifth point, in turn"]
    assert ours < straight
