"""Delays from dates: the likelihood, the intervals, and what is said of files that cannot give one."""

import numpy as np
import pytest
from fit_samples import delay_coverage, delay_windows
from scipy import integrate, stats

import ttikit
from ttikit.analysis.fit.config import DelaySource
from ttikit.analysis.fit.delays.estimate import fit_delay
from ttikit.analysis.fit.delays.likelihood import Observed, Windows
from ttikit.analysis.fit.findings import Findings
from ttikit.analysis.fit.line_lists.delay_rows import read_windows
from ttikit.core.errors import InputError
from ttikit.reading.moments import iso_moments

START = np.datetime64("2021-03-01")
SHAPES = {
    "lognormal": stats.lognorm(0.5, scale=5),
    "gamma": stats.gamma(0.8, scale=4),
    "weibull": stats.weibull_min(2.2, scale=6),
    "normal": stats.norm(4, 4.5),
}


@pytest.mark.parametrize("cut_off", [None, 45.0])
@pytest.mark.parametrize("family", SHAPES)
def test_the_likelihood_is_the_integral(family, cut_off):
    truth, expected = SHAPES[family], 0.0
    rows = [(0, 1, 0, 1), (0, 1, 4, 5), (2, 12, 8, 9), (3, 3.5, 6, 11), (0, 1, 27, 28), (42, 44, 44, 45)]
    for start, end, opens, closes in rows:
        seen = integrate.quad(lambda t, a, b: truth.sf(a - t) - truth.sf(b - t), start, end, (opens, closes))[0]
        could = end - start if cut_off is None else integrate.quad(lambda t: truth.cdf(cut_off - t), start, end)[0]
        expected += np.log(seen / could)
    observed = Observed(Windows(*np.array(rows, dtype=float).T), cut_off)
    assert observed.log_likelihood(family, truth.mean(), truth.std()) == pytest.approx(expected, abs=1e-4)


def test_exact_times_have_the_density():
    truth, delays, zeros = SHAPES["lognormal"], np.array([1.3, 4.75, 19.1]), np.zeros(3)
    found = Observed(Windows(zeros, zeros, delays, delays)).log_likelihood("lognormal", truth.mean(), truth.std())
    assert found - 3 * np.log(2e-3) == pytest.approx(truth.logpdf(delays).sum(), abs=1e-4)


@pytest.mark.parametrize("cut", [False, True])
def test_intervals_cover_the_truth(cut):
    means, sds = delay_coverage(40, SHAPES["lognormal"], cut, "lognormal")
    assert min(means, sds) >= 0.85


def test_many_clock_times_lose_nothing_to_the_grid():
    truth = SHAPES["gamma"]
    windows = delay_windows(np.random.default_rng(1), truth, 100_000, cut=True, exact=True)
    fit = fit_delay("onset_to_test", windows, 30.0, "gamma", Findings(4))
    assert (float(fit.delay), fit.sd) == pytest.approx((truth.mean(), truth.std()), rel=0.03)


@pytest.fixture
def fitted(tmp_path):
    def from_lines(lines, as_of=None, name="onset_to_test", **choices):
        (path := tmp_path / "cases.csv").write_text("\n".join(["id,onset,tested", *lines]))
        source, found = DelaySource(**{"file": path, "from": "onset", "to": "tested"} | choices), Findings(8)
        fit_delay(name, *read_windows(name, source, as_of, found), source.family, found)
        assert "SECRET" not in repr(found)
        return found

    return from_lines


def lines_of(size=100, cut=False, truth=SHAPES["lognormal"]):
    windows = delay_windows(np.random.default_rng(2), truth, size, cut, widest=1)
    pairs = zip(windows.first_from.astype(int), windows.last_from.astype(int), strict=True)
    return [f"SECRET{n},{START + first},{START + last}" for n, (first, last) in enumerate(pairs)]


def test_dropped_rows_are_counted_by_cause(fitted):
    lines = lines_of()
    odd = ["SECRETa,,2021-03-05", "SECRETb,2021-03-09,2021-03-05", "SECRETc,2021-03-09,2022-01-01", *lines[:2]]
    found = fitted(lines + odd, "2021-06-01")
    assert {row["fate"]: row["rows"] for row in found.tables["accounting"]} == {
        "used": 100,
        "dropped: no date": 1,
        "dropped: duplicate": 2,
        "dropped: dates in the wrong order": 1,
        "dropped: a date after as_of": 1,
    }
    assert "1 of 105 rows have a date after as_of" in found.warnings[0]


def test_delays_cut_short_are_noticed_without_as_of(fitted):
    assert "look cut short" in fitted(lines_of(400, cut=True)).warnings[0]
    assert not fitted(lines_of(400, cut=True), "2021-03-30").warnings
    assert not fitted(lines_of(400)).warnings


@pytest.mark.parametrize(
    ("lines", "as_of", "message"),
    [
        (lines_of(9), None, r"too few rows \(9 used\)"),
        ([], None, "too few rows"),
        (lines_of(), "2020-01-01", "100 dropped: a date after as_of"),
        (lines_of(), 12, "has dates, so give a date"),
        (lines_of(30, cut=True, truth=stats.gamma(3, scale=60)), "2021-03-30", "cannot bound this delay"),
        ([*lines_of(), "SECRETa,SECRET name,2021-03-05"], None, "row 102, column 'onset': this is not a date"),
        ([*lines_of(), "SECRETa,2021-02-30,2021-03-05"], None, "row 102, column 'onset': this is not a date"),
        ([*(f"SECRET{n},{n},{n + n % 4}" for n in range(20)), "SECRETa,SECRET,4"], None, "row 22, column 'onset'"),
    ],
)
def test_refusals_say_why_and_name_nobody(fitted, lines, as_of, message):
    with pytest.raises(InputError, match=message) as caught:
        fitted(lines, as_of)
    assert "SECRET" not in str(caught.value)


def test_negative_serial_intervals_need_a_normal(fitted):
    lines = lines_of(truth=SHAPES["normal"])
    assert [row["family"] for row in fitted(lines, name="serial_interval").tables["delays"]] == ["normal"]
    with pytest.raises(InputError, match="are negative"):
        fitted(lines, name="serial_interval", family="gamma")


def test_every_spelling_of_clock_times_gives_one_answer(fitted):
    minutes = np.random.default_rng(1).integers(0, 30_000, 60)
    times = (START + np.array([minutes, minutes + minutes % 4000 + 100]).T.astype("m8[m]")).tolist()
    means = [
        fitted([f"P{n},{a:{form}},{b:{form}}" for n, (a, b) in enumerate(times)] + ["X,,"], family="gamma").summary
        for form in ("%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M", "%d/%m/%Y %I:%M %p")
    ]
    assert means[1:] == [pytest.approx(means[0], rel=1e-4)] * 2


@pytest.mark.parametrize("cell", ["2021-02-30", "31/03/2021", "2021-03-3é", "0000-01-01", "2021-03-31 14:05", "NA"])
def test_the_quick_reading_of_dates_leaves_the_unusual_alone(cell):
    assert iso_moments(["2021-03-01", "", cell]) is None


def test_a_file_with_no_header_names_nobody(tmp_path):
    (path := tmp_path / "cases.csv").write_text("\n".join(lines_of()))
    with pytest.raises(InputError) as caught:
        ttikit.fit({"delays": {"incubation": {"file": path, "from": "a", "to": "b"}}}, {"simulation": {"draws": 16}})
    assert "SECRET" not in str(caught.value)
