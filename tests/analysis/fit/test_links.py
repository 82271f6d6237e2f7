"""Who infected whom: R and k, growth, and what is said of links that cannot be."""

import numpy as np
import pytest
from fit_samples import holds, outbreak_hits
from scipy import stats

import ttikit
from ttikit.analysis.fit.config import Links
from ttikit.analysis.fit.findings import Findings
from ttikit.analysis.fit.line_lists.tree import read_tree
from ttikit.analysis.fit.links import fit_spread
from ttikit.analysis.fit.offspring import fitted_spread, log_chances
from ttikit.core.errors import InputError

# Person n has their onset on day n, and was infected by person n // 3.
LINES = [f"SECRET{n // 3},SECRET{n},{n}" for n in range(1, 40)] + [",SECRET0,0"]


@pytest.fixture
def config(tmp_path):
    def of(lines, header="source,id,onset"):
        (path := tmp_path / "links.csv").write_text("\n".join([header, *lines]))
        return {"file": path, "infector": "source", "infectee": "id", "cases": path, "case_id": "id", "onset": "onset"}

    return of


def read(links, as_of=None):
    found = Findings(8)
    fit_spread(read_tree(Links(**links), as_of, found), None, found)
    assert "SECRET" not in repr(found)
    return found


def test_the_chances_are_a_negative_binomial():
    counts = np.arange(30.0)
    assert log_chances(counts, 1.5, 0.3) == pytest.approx(stats.nbinom(0.3, 0.3 / 1.8).logpmf(counts))


@pytest.mark.parametrize("least_finished", [1, 0.05])
def test_intervals_cover_r_and_k(least_finished):
    random, hits = np.random.default_rng(1), []
    for _ in range(40):
        finished = random.uniform(least_finished, 1, 200).round(1).clip(0.05)
        spread = fitted_spread(random.poisson(random.gamma(0.4, 1.3 / 0.4, 200) * finished), finished)
        hits.append([holds(spread.r[1:], 1.3), holds(spread.k[1:], 0.4)])
    assert np.mean(hits, axis=0).min() >= 0.85


def test_intervals_cover_the_truth_of_a_growing_outbreak():
    runs = [outbreak_hits(seed) for seed in range(5)]
    for name in ("r_links", "dispersion", "rt", "serial_interval_mean", "presymptomatic_share"):
        assert sum(run.get(name, 0) for run in runs) >= 3, name


@pytest.mark.parametrize(
    ("lines", "as_of", "message"),
    [
        (LINES[:9], None, "too few rows: links.csv has 9 links"),
        ([f"SECRET{n ^ 1},SECRET{n},{n}" for n in range(30)], None, "rows 2 and 3; rows 4 and 5; .* list of contacts"),
        ([*LINES, *(f"SECRET0,SECRET{n},{n}" for n in range(9, 30))], None, "more than one .*pick_infector"),
        ([*LINES, "SECRET9,SECRET50,SECRET"], None, "row 42, column 'onset'"),
        (LINES, -1, "every onset in links.csv is after as_of"),
    ],
)
def test_refusals_say_why_and_name_nobody(config, lines, as_of, message):
    with pytest.raises(InputError, match=message) as caught:
        read(config(lines), as_of)
    assert "SECRET" not in str(caught.value)


def test_a_missing_header_names_nobody(config):
    with pytest.raises(InputError, match="no column 'id'") as caught:
        read(config([line.rpartition(",")[0] for line in LINES], "SECRET Ann,SECRET Bob"))
    assert "SECRET" not in str(caught.value)


def test_rows_that_give_no_link_are_counted(config):
    found = read(config([*LINES, LINES[0], "unknown,SECRET50,3", ",SECRET51,3", "SECRET1,,3"]))
    assert {row["fate"]: row["rows"] for row in found.tables["accounting"]} == {
        "used": 39,
        "counted: no known infector": 3,
        "dropped: no infectee": 1,
        "dropped: duplicate": 1,
    }
    assert not found.warnings


@pytest.mark.parametrize(
    ("more", "as_of", "warning"),
    [
        ([], 35, "4 of 40 people have an onset after as_of"),
        (["SECRET0,SECRET1,7"], None, "more than one onset for 1 of its people"),
        (["market,SECRET50,3", "market,SECRET51,3"], None, "rows 42 and 43: the infector is a word"),
        (["SECRET4,SECRET0,0"], None, "rows 2, 5 and 42: these links form a cycle"),
        (["SECRET77,SECRET77,5"], None, "row 42 (its own infector): these links form a cycle"),
        (["SECRET9,SECRET5,5"], None, "rows 6 and 42: more than one infector"),
        (["SECRET99,SECRET50,5", "SECRET99,SECRET51,5"], None, "with 2 links, is in no row of links.csv"),
    ],
)
def test_doubtful_rows_are_warned_of(config, more, as_of, warning):
    assert warning in read(config(LINES + more), as_of).warnings[0]


def test_links_alone_warn_and_never_set_r0(config):
    links = {key: value for key, value in config(LINES).items() if key in ("file", "infector", "infectee")}
    result = ttikit.fit({"links": links}, {"pathogen": {"r0": 2.2}, "simulation": {"draws": 16}})
    assert (result.summary["r_links"], result.summary["r0"]) == pytest.approx((39 / 40, 2.2), abs=1e-3)
    assert "links.cases" in result.warnings[0] and "r0 is unmeasured" in result.warnings[-1]
    assert "SECRET" not in repr([result.notes, result.warnings, result.parameters, dict(result.tables)])
