"""Invented line lists with ordinary faults, each as first met and in another spelling."""

import json
import re
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import ttikit
from ttikit.core.errors import InputError
from ttikit.core.parameters.origins import origin_of
from ttikit.inputs.parameter_types import as_delay

BASE = {"simulation": {"draws": 16}}
TO_TEST = "delays.onset_to_test."
# Of 30 people and 15 links, fitted to the clean list.
SPREAD = {"dispersion": 0.372, "r_links": 0.5}


@pytest.fixture
def fit(case):
    """`edit` rewrites the case's main file, which it is given as a frame of text."""

    def of(name, edit=None, changes=None):
        case(name)
        if edit:
            path = next(filter(Path.exists, map(Path, ("people.csv", "tests.csv", "cases.csv"))))
            edit(pd.read_csv(path, dtype=str, keep_default_na=False)).to_csv(path, index=False)
        return ttikit.fit("fit.toml", BASE, changes=changes)

    return of


def swap(column, pattern, new):
    return lambda rows: rows.assign(**{column: rows[column].str.replace(pattern, new, regex=True)})


def gives(result, figures, within=0.005):
    assert {name: result.summary[name] for name in figures} == pytest.approx(figures, abs=within)


def warns(result, pattern):
    return any(re.search(pattern, warning) for warning in result.warnings)


def daily_cases(result):
    return result.tables["figures"].set_index("figure").given["daily_cases"]


@pytest.mark.parametrize(
    ("name", "edit", "warning"),
    [
        ("infector-zero", None, r"rows 2, 10, .* and 10 more: .* a code .*links\.missing"),
        *(
            ("infector-zero", swap("source", "^0$", code), "a code")
            for code in ("-1", "999", "None", "0.0", "０", "#REF!")
        ),
        ("infector-zero", swap("source", "^0$", "fish market"), "a word or words"),
        ("infector-ids-padded", None, "leading zeros"),
        ("infector-ids-padded", swap("id", "^0*", "KR-"), "a prefix"),
        ("infector-ids-padded", swap("source", r"^(\d)", r"#0\1"), "punctuation"),
        ("infector-ids-padded", swap("source", r"^(\d)$", r"\1e+00"), "leading zeros"),
        ("infector-list", None, "rows 5, 6, 14, 19 and 20: more than one infector"),
        *(("infector-list", swap("source", ", ", mark), "more than one") for mark in (";", " or ", "/", " ")),
        ("links-faults-one-at-a-time", None, r"rows 26 and 27; rows 28 and 29; row 31 \(its own infector\)"),
        ("infector-zero", lambda rows: rows.assign(source=rows.source.mask(rows.source == "0", rows.id)), "its own"),
    ],
)
def test_infectors_who_are_not_cases_leave_k_alone(fit, name, edit, warning):
    result = fit(name, edit)
    gives(result, SPREAD)
    assert re.search(warning, " ".join([*result.warnings, *result.notes]))
    assert result.tables["offspring"].people.sum() == result.tables["accounting"].rows.sum() == 30


@pytest.mark.parametrize("edit", [None, swap("source", r"(\w+) of (K\d+)", r"\2 (their \1)")])
def test_identifiers_among_words_are_refused_until_picked_out(fit, edit):
    with pytest.raises(InputError, match=r"none of the \d+ infectors .* 15 rows .*pick_infector"):
        fit("infector-free-text", edit)
    gives(fit("infector-free-text", edit, {"links.pick_infector": "first"}), SPREAD)


@pytest.mark.parametrize(("pick", "links"), [("first", 15), ("none", 10)])
def test_a_key_settles_several_infectors(fit, pick, links):
    result = fit("infector-list", changes={"links.pick_infector": pick})
    gives(result, {"r_links": links / 30})
    assert not warns(result, "infector")


def test_infectors_are_matched_before_where(fit):
    result = fit("infector-ids-padded", swap("id", "^0*", ""), {"links.where": {"id": {"not": "1"}}})
    gives(result, SPREAD)
    assert not warns(result, "in no row")
    assert warns(result, "links has a `where` but links.cases has none")


def test_in_pairs_alone_0_may_be_the_first_case():
    pairs = pd.DataFrame({"a": [n // 3 for n in range(1, 40)], "b": range(1, 40)})
    result = ttikit.fit({"links": {"file": pairs, "infector": "a", "infectee": "b"}}, BASE)
    gives(result, {"r_links": 39 / 40})
    assert warns(result, r"is 0 or a word.*links\.missing")


@pytest.mark.parametrize(
    ("name", "edit", "days"),
    [
        ("delay-year-typo", None, "368"),
        ("delay-year-typo", swap("onset", "2030-", "2013-"), "6,577"),
        ("delay-placeholder-date", None, "47,920"),
        ("delay-placeholder-date", swap("onset", "1900-01-01", "1970-01-01"), "22,353"),
    ],
)
def test_a_stray_date_is_left_out_and_named(fit, name, edit, days):
    result = fit(name, edit)
    gives(result, {"onset_to_test_mean": 2.16})
    assert warns(result, f"tests.csv, row 5, column 'onset': {days} days, where the rest are 0 to 5")
    delay = as_delay({"file": "tests.csv", "from": "onset", "to": "swab"})
    assert float(delay) == pytest.approx(41 / 19)
    assert f"row 5: {days} days" in origin_of(delay).warnings[0]


def test_a_date_that_could_be_true_is_kept_and_named_until_a_key_settles_it(fit):
    month_early = swap("onset", "2030-03", "2031-02")
    assert warns(fit("delay-year-typo", month_early), r"row 5: 31 days.* kept.* from 2\.2 to 3\.6 days.*max_days")
    kept, dropped = (fit("delay-year-typo", month_early, {TO_TEST + "max_days": days}) for days in (31, 30))
    gives(dropped, {"onset_to_test_mean": 2.16})
    assert kept.summary["onset_to_test_mean"] > 3 and not warns(kept, "row 5") and not warns(dropped, "row 5")
    assert float(as_delay({"file": "tests.csv", "from": "onset", "to": "swab", "max_days": 30})) == pytest.approx(
        41 / 19
    )


@pytest.mark.parametrize("edit", [None, swap("onset", "2030-", "2032-")])
def test_a_stray_onset_moves_neither_the_serial_interval_nor_rt(fit, edit):
    result = fit("serial-year-typo", edit)
    gives(result, {"serial_interval_mean": 5, "serial_interval_sd": 1.2, "rt": 1}, 0.06)
    assert warns(result, "people.csv, row 42: the onset is .* left out")


@pytest.mark.parametrize("days", [0, 200])
def test_one_late_onset_does_not_end_the_outbreak(fit, days):
    def moved(rows):
        rows.loc[169, "onset"] = str((pd.Timestamp(rows.onset[169]) + pd.Timedelta(days, "D")).date())
        return rows

    result, without = fit("stray-late-onset", moved), fit("stray-late-onset", lambda rows: rows[:169])
    assert (result.summary["rt"], daily_cases(result)) == pytest.approx(
        (without.summary["rt"], daily_cases(without)), rel=0.01
    )
    assert warns(result, f"cases.csv, row 171: the onset is {14 + days} days")


@pytest.mark.parametrize("edit", [None, lambda rows: rows.iloc[::-1].assign(id=range(len(rows)))])
def test_a_warning_quotes_no_figure_that_as_of_would_refuse(fit, edit):
    assert warns(fit("cut-short-warning-runs-away", edit), r"much longer than 2\.25 days: these data cannot bound")
    with pytest.raises(InputError, match="cannot bound"):
        fit("cut-short-warning-runs-away", edit, {"as_of": "2031-03-22"})


def test_a_warning_s_figure_is_the_one_that_as_of_gives(fit):
    last = {"as_of": str(pd.read_csv(Path(__file__).parents[3] / "cases/stray-late-onset/cases.csv").onset[:169].max())}
    mean = fit("stray-late-onset", changes=last).summary["serial_interval_mean"]
    assert warns(fit("stray-late-onset"), f"nearer {mean:.3g} days")


@pytest.mark.parametrize(
    ("header", "changes", "warning"),
    [("count", {}, "314 in all"), ("Freq", {}, "314 in all"), ("Anzahl", {TO_TEST + "count": "Anzahl"}, None)],
)
def test_a_row_with_a_count_is_that_many_rows(fit, header, changes, warning):
    counted = fit("delay-count-column", lambda rows: rows.rename(columns={"count": header}), changes)
    spelt_out = fit(
        "delay-count-column", lambda rows: rows.loc[rows.index.repeat(rows["count"].astype(int))].iloc[:, :2]
    )
    for name in ("onset_to_test_mean", "onset_to_test_sd", "rt"):
        assert counted.summary[name] == pytest.approx(spelt_out.summary[name], rel=1e-4)
    assert counted.intervals["onset_to_test_mean"] == pytest.approx(spelt_out.intervals["onset_to_test_mean"], rel=1e-4)
    assert warns(counted, warning) if warning else not warns(counted, "count")


def test_a_column_that_may_hold_counts_is_warned_of_until_denied(fit):
    def renamed(rows):
        return rows.rename(columns={"count": "Number of cases"})

    assert warns(fit("delay-count-column", renamed), "'Number of cases' looks like a column of counts")
    gap = fit("delay-count-column", lambda rows: rows.assign(count=["n/a", *rows["count"][1:]]))
    assert warns(gap, "'count' looks like a column of counts")
    denied = fit("delay-count-column", changes={TO_TEST + "count": False})
    gives(denied, {"onset_to_test_mean": 2.2})
    assert not warns(denied, "count")


@pytest.mark.parametrize("header", ["case_id", "PatientID", "NHS number"])
def test_follow_up_tests_are_warned_of_and_a_key_takes_the_first(fit, header):
    def edit(rows):
        return rows.rename(columns={"case_id": header}).iloc[::-1].assign(sample_id=range(len(rows)))

    assert warns(fit("repeat-tests-per-person", edit), f"40 rows of tests.csv hold only 20 values of '{header}'")
    gives(fit("repeat-tests-per-person", edit, {TO_TEST + "person": header}), {"onset_to_test_mean": 2.2})


def test_the_rows_of_one_record_are_joined(fit):
    gives(fit("redcap-event-rows"), {"onset_to_test_mean": 2.2})

    def renamed(rows):
        return rows.rename(columns={"record_id": "dossier"}).iloc[::-1]

    with pytest.raises(InputError, match=r"onset_to_test\.person: no row .* 20 have one and 20 the other"):
        fit("redcap-event-rows", renamed)
    gives(fit("redcap-event-rows", renamed, {TO_TEST + "person": "dossier"}), {"onset_to_test_mean": 2.2})


@pytest.mark.parametrize("edit", [None, swap("onset", "^$", "Not recorded")])
def test_cases_with_no_onset_are_still_cases(fit, edit):
    result = fit("daily-cases-without-onset", edit)
    assert daily_cases(result) == pytest.approx(126 / 42)
    assert warns(result, "84 of the 126 cases in people.csv have no onset")


@pytest.mark.parametrize("edit", [None, swap("first", "^$", "unknown")])
def test_exposure_with_no_start_is_warned_of_and_a_key_supplies_one(fit, edit):
    assert warns(fit("exposure-start-blank", edit), r"20 of 32 rows lack only one end .*'first'.* shorter.*open_window")
    changes = {"delays.incubation.open_window": 30, "delays.incubation.family": "gamma"}
    gives(fit("exposure-start-blank", edit, changes), {"incubation_mean": 11.7}, 0.05)


@pytest.mark.parametrize(
    ("edit", "imported"),
    [
        (None, {"column": "origin", "values": ["Imported"]}),
        (lambda rows: rows.assign(travelled=rows.pop("origin").map({"imported": "Y", "local": "N"})), "travelled"),
    ],
)
def test_imports_infect_people_here_but_were_not_infected_here(fit, edit, imported):
    unmarked = fit("imported-counted-as-local", edit)
    assert warns(unmarked, r"42 of 55 .* no known infector.* seems to mark imports.* locally.*links\.imported")
    assert "counts imported cases" in " ".join(repr(ttikit.assess(unmarked, models="renewal")).split())
    marked = fit("imported-counted-as-local", edit, {"links.imported": imported})
    gives(marked, {"rt": 0.26}, 0.03)
    assert daily_cases(marked) == daily_cases(unmarked)
    assert not warns(fit("imported-counted-as-local", edit, {"links.imported": False}), "import")


def test_imports_who_infect_nobody_give_the_least_rt(fit):
    def arrivals(rows):
        more = [rows[rows.origin == "imported"].assign(id=lambda each, n=n: each.id + f"x{n}") for n in range(5)]
        return pd.concat([rows, *more]).assign(origin="yes")

    gives(fit("imported-counted-as-local", arrivals, {"links.imported": "origin"}), {"rt": 0.01})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"links.imported": "origin"}, "holds more than yes and no"),
        ({"links.imported": {"column": "origin", "values": "abroad"}}, "no row of people.csv has any of these"),
        ({"links.imported": "origen"}, "Did you mean 'origin'"),
        ({"links.imported": True}, "must name a column, or be false"),
        ({"links.imported": "origin", "links.onset": None}, "no effect without `onset`"),
        ({"links.max_days": 20, "serial_interval": 5}, "not taken from the links"),
    ],
)
def test_keys_that_cannot_work_are_refused(fit, changes, message):
    with pytest.raises(InputError, match=message):
        fit("imported-counted-as-local", changes=changes)


@pytest.mark.parametrize(
    "edit", [None, swap("swab", r"T09:00:00\+05:00", " 12:30 AM GMT-0330"), swap("result", "Z", " UTC")]
)
def test_times_in_two_zones_are_put_on_one_clock(fit, edit):
    gives(fit("delay-zone-offsets", edit), {"test_to_result_mean": 8.2 / 24}, 0.001)
    assert float(as_delay({"file": "tests.csv", "from": "swab", "to": "result"})) == pytest.approx(8.2 / 24)


def test_a_zone_on_one_time_alone_is_warned_of(fit):
    assert warns(fit("delay-zone-offsets", swap("swab", r"\+05:00", "")), "'result' give their zone.* 'swab' do not")


@pytest.mark.parametrize("edit", [None, swap("onset", " 00:00:00", " 12:00 AM")])
def test_midnight_is_no_time_where_most_are_midnight(fit, edit):
    gives(fit("delay-midnight-is-no-time", edit), {"onset_to_test_mean": 2.2}, 0.01)


def month_first(rows):
    return swap("onset", r"(\d+)/(\d+)/", r"\2.\1.")(swap("swab", r"(\d+)/(\d+)/", r"\2.\1.")(rows))


@pytest.mark.parametrize(("edit", "order"), [(None, "day-first"), (month_first, "month-first")])
def test_another_column_settles_the_order_of_dates(fit, edit, order):
    result = fit("date-order-from-other-column", edit, {TO_TEST + "where": {"onset": {"from": "2031-01-01"}}})
    gives(result, {"onset_to_test_mean": 2.2})
    assert f"'onset' {order}, as 'swab' is" in result.notes[0]


def test_columns_that_disagree_settle_nothing(fit):
    with pytest.raises(InputError, match="date_order"):
        fit("date-order-from-other-column", lambda rows: rows.assign(result="12/25/2031"))


@pytest.mark.parametrize("edit", [None, swap("onset", "\n", "' is\r\nbut '")])
def test_no_cell_reaches_an_error(fit, edit):
    with pytest.raises(InputError, match="row 22, column 'onset': this is not a number") as caught:
        fit("identifier-in-message", edit)
    assert not re.search("Ann|07700", str(caught.value))


@pytest.mark.parametrize(
    "choice",
    [{}, {"where": {"source": {"not": ["P17", "P2"]}}}, {"where": None, "missing": ["P17", "-99"]}],
)
def test_no_identifier_in_the_config_reaches_a_result(case, choice):
    case("identifier-in-message")
    links = tomllib.loads(Path("where.toml").read_text())["links"] | choice
    result = ttikit.fit({"links": links}, BASE)
    for ending in ("html", "json", "toml"):
        result.save(f"out.{ending}")
        assert not re.search(r"\bP17\b", re.sub(r"base64,[^\"']*", "", Path(f"out.{ending}").read_text()))
    assert "(not shown)" in json.dumps(ttikit.load("out.json").parameters["config"])
    with pytest.raises(InputError, match=r"links\.(where|missing): a value was kept out"):
        ttikit.fit(result.parameters["config"], BASE)


def test_a_where_that_keeps_nobody_names_nobody(fit):
    with pytest.raises(InputError, match=r"no row where id is \(not shown\)"):
        fit("identifier-in-message", changes={TO_TEST + "where": {"id": "P99"}})


def test_a_first_row_of_names_is_never_offered_as_a_column(tmp_path):
    (path := tmp_path / "pairs.csv").write_text("Sourcey,Cassey\nAnn,Bob\nBob,Cy\n")
    with pytest.raises(InputError, match="Check the names in its first row") as caught:
        ttikit.fit({"links": {"file": path, "infector": "source", "infectee": "case"}}, BASE)
    assert not re.search("Sourcey|Cassey", str(caught.value))
