import numpy as np
import pytest

from ttikit.models import kretzschmar
from ttikit.models.kretzschmar import equations, published, sampling


def run(*presets, **changes):
    return kretzschmar.run(kretzschmar.Parameters.preset(*presets, **changes), seed=1)


def percent_left(*presets, **changes):
    summary = run(*presets, **changes).summary
    return 100 * summary["r_tracing"] / summary["r_before"]


def test_r_before_and_its_growth_rate():
    assert run().summary["r_before"] == pytest.approx(1.201090, abs=2e-6)
    assert run().summary["growth_rate_before"] == pytest.approx(0.0325533, abs=2e-7)
    assert run("no-distancing").summary["r_before"] == pytest.approx(2.496, abs=5e-4)


@pytest.mark.parametrize(("coverage", "expected"), published.R_BY_TESTING_DELAY.items())
def test_r_by_testing_delay(coverage, expected):
    results = [run(testing_delay=delay, close_coverage=coverage, casual_coverage=coverage) for delay in range(8)]
    assert [result.summary["r_tracing"] for result in results] == pytest.approx(expected, abs=2e-6)


def test_a_four_day_delay():
    summary = run(testing_delay=4).summary
    assert summary["r_isolation"] == pytest.approx(1.178937, abs=2e-6)
    assert summary["doubling_time"] == pytest.approx(34.59, abs=0.005)
    assert percent_left("conventional") == pytest.approx(97.5, abs=0.05)


@pytest.mark.parametrize(
    ("only_users", "expected"), [(False, [82.4, 79.8, 75.6, 69.6, 61.9]), (True, [95.0, 88.9, 80.7, 69.6, 55.3])]
)
def test_app_use(only_users, expected):
    left = [percent_left("app", app_uptake=use, only_app_users_test=only_users) for use in published.APP_USE]
    assert left == pytest.approx(expected, abs=0.05)


def test_percent_prevented(reference):
    everyone = {"symptomatic_share": 1, "test_coverage": 1, "index_participation": 1}
    for row in reference("kretzschmar_percent_prevented").to_dict("records"):
        for delay in range(4):
            delays = {
                "close_tracing_delay": delay,
                "casual_tracing_delay": delay,
                "testing_delay": row["testing_delay"],
            }
            summary = run(**everyone, **delays).summary
            assert 100 * summary["averted"] == pytest.approx(row[f"tracing_delay_{delay}"], abs=0.05)
        isolation = 100 * (1 - summary["r_isolation"] / summary["r_before"])
        assert isolation == pytest.approx(row["isolation_only"], abs=0.05)


def test_the_contact_clock():
    assert run(clock="contact").summary["r_tracing"] == pytest.approx(0.712, abs=5e-4)


@pytest.mark.parametrize("changes", [{}, {"testing_delay": 1.5, "clock": "contact", "casual_tracing_delay": 2}])
def test_individual_numbers_average_the_closed_form(changes):
    result = run(cases=300_000, **changes)
    low, high = result.intervals["r_individual_mean"]
    assert abs(result.summary["r_individual_mean"] - result.summary["r_tracing"]) < high - low < 0.01
    assert result.tables["secondary_cases"]["cases"].sum() == 300_000


def test_the_serial_interval_gives_the_published_vector():
    p = kretzschmar.Parameters()
    shape = sampling.daily_shape([4.8], [2.3], equations.latent_days(p), 10)[0]
    assert 0.45866 * shape == pytest.approx(p.transmission, abs=2e-6)


def test_uncertainty_surrounds_the_estimate_and_vanishes_with_exact_inputs():
    result = run(samples=1000)
    low, high = result.intervals["r_tracing"]
    assert low < result.summary["r_tracing"] < high < low + 0.6
    assert result.to_json() == run(samples=1000).to_json()
    exact = {name: [getattr(kretzschmar.Parameters(), name)[0]] * 3 for name in kretzschmar.parameters.ESTIMATES}
    intervals = run(samples=10, **exact).intervals
    assert intervals["r_tracing"][0] == pytest.approx(intervals["r_tracing"][1])
    assert intervals["r_before"] == pytest.approx((1.20109, 1.20109), abs=1e-4)


@pytest.mark.parametrize("delay", [0, 4])
def test_the_course_grows_at_the_growth_rate_and_loses_nobody(delay):
    result = run(testing_delay=delay, course_days=200)
    course = result.tables["course"].set_index("day")
    assert np.log(course.loc[200] / course.loc[199]).tolist() == pytest.approx([result.summary["growth_rate"]] * 4)
    # Nobody recovers before day 12.
    assert course.loc[11, ["latent", "infectious", "isolated"]].sum() == pytest.approx(
        course.loc[:11, "new_infections"].sum()
    )


def test_no_transmission_has_no_growth_rate():
    summary = run(close_contacts=0, casual_n=0, cases=10).summary
    assert (summary["r_tracing"], summary["growth_rate"], summary["r_individual_mean"]) == (0, None, 0)


def test_draws_never_silently_replace_the_users_timing():
    with pytest.raises(ValueError, match="serial_interval_mean"):
        run(samples=10, transmission=[0.3] + [0] * 9)
