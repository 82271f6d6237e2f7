import bz2
import gzip
import io
import shutil

import pandas as pd
import pytest
import xlsxwriter

import ttikit
from ttikit import InputError

SYMPTOMS = ["symptomatic_pcr_cases", "asymptomatic_pcr_cases"]
CONTACTS = ["household_contacts", "non_household_contacts", "contact_days"]
THREE = "id,date\na,2021-03-01\nb,2021-03-07\nc,2021-03-14\n"


def traced(result):
    return result.tables["periods"].traced_cases.tolist()


def first(result, names):
    return result.tables["periods"].loc[0, names].tolist()


def said(lines, *words):
    return any(all(word in line for word in words) for line in lines)


@pytest.mark.parametrize(
    ("name", "config", "expected"),
    [
        ("doubled-line-ends", "records", [4]),
        ("parquet-timezone", "line-list", [3, 3]),
        ("spaced-dates", "line-list", [2, 1]),
        ("region-case", "records", [4, 2]),
        ("merged-cells", "records", [4, 3]),
    ],
)
def test_a_file_that_settles_its_meaning_gives_the_right_counts(published, name, config, expected):
    result = published(name, f"{config}.toml")
    assert (traced(result), result.warnings) == (expected, ())
    assert list(result.tables["periods"].get("region", ["North", "South"])) == ["North", "South"]
    assert said(result.notes, "Read cases.", f"{sum(expected)} rows", "used ")


def stata():
    stream = io.BytesIO()
    pd.read_csv(io.StringIO(THREE), parse_dates=["date"]).to_stata(stream, write_index=False)
    return stream.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        ("Cases\n\nExported today\n" + THREE).replace("\n", "\r\r\n").encode("utf-16"),
        THREE.replace("\n", "\r\r\n").encode(),
        THREE.replace("-", " - ").encode(),
        gzip.compress(THREE.encode(), mtime=0),
        bz2.compress(THREE.encode()),
        stata(),
        ("<table><tr><td>" + THREE.strip().replace(",", "<td>").replace("\n", "<tr><td>") + "</table>").encode(),
    ],
    ids=["doubled with titles", "doubled", "spaced", "gzip", "bzip2", "stata", "html"],
)
def test_other_spellings_give_the_same(line_list, content):
    assert traced(line_list(content)) == [2, 1]


def test_a_time_keeps_the_day_of_its_own_zone(line_list):
    assert traced(line_list("id,date\na,2021-03-07T23:30:00-05:00\nb,2021-03-08T00:10:00+09:00\n")) == [1, 1]


def test_a_sheet_is_named_and_its_merged_regions_filled(line_list):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        book.add_worksheet("Old").write_row(0, 0, ["id", "date", "area"])
        sheet = book.add_worksheet("New")
        for at, line in enumerate(THREE.splitlines()):
            sheet.write_row(at, 0, line.split(","))
        sheet.write(0, 2, "area")
        sheet.merge_range("C2:C4", "East")
    assert traced(line_list(stream.getvalue(), sheet="New", region="area")) == [2, 1]


def test_uncalculated_identifiers_are_not_one_person(line_list):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([("id", "date"), ("=ROW()", "2021-03-01"), ("=ROW()", "2021-03-02")]):
            sheet.write_row(at, 0, row)
    with pytest.raises(InputError, match=r"row 2, column 'id'.*never calculated"):
        line_list(stream.getvalue())


def test_regions_differ_by_more_than_case_and_spacing(line_list):
    result = line_list(
        "id,date,r\na,2021-03-01,SÃO  PAULO\nb,2021-03-01,São Paulo\nc,2021-03-14,são paulo\n", region="r"
    )
    assert result.tables["periods"].region.tolist() == ["São Paulo"] * 2


def test_contacts_need_no_identifier(published):
    result = published("contacts-without-ids")
    assert first(result, CONTACTS) == pytest.approx([4, 3, 15 / 7])
    assert said(result.notes, "cannot be deduplicated")
    assert "household_prior_case_share" not in result.tables["periods"]
    assert said(published("contacts-without-ids", "case-id.toml").warnings, "every contact has a case's identifier")


def test_identical_rows_without_identifiers_are_different_contacts(tmp_path):
    (tmp_path / "k.csv").write_text("day,setting\n" + "2021-03-01,home\n" * 3)
    result = ttikit.periods({"contacts": {"file": tmp_path / "k.csv", "date": "day", "household": "setting"}})
    assert first(result, CONTACTS[:2]) == [3, 0]


@pytest.mark.parametrize("folder", ["export", "full-export"])
def test_godatas_current_layout(published, folder):
    result = published("godata-current-layout", changes={"godata.folder": folder})
    assert first(result, SYMPTOMS + CONTACTS) == [2, 1, 3, 2, 2]


def test_godata_takes_dated_names_and_the_same_choices(case):
    folder = case("godata-current-layout") / "full-export"
    for path in list(folder.iterdir()):
        shutil.move(path, path.with_name(path.name.replace("_clean", "_2021-03-08")))
    changes = {"folder": folder, "household": "friends", "where": {"date_of_reporting": {"from": "2021-03-03"}}}
    assert first(ttikit.periods("records.toml", changes={"godata": changes}), SYMPTOMS + CONTACTS[:2]) == [1, 1, 1, 2]


def test_codes_for_no_record_are_blanks(published, line_list):
    result = published("missing-codes")
    assert first(result, SYMPTOMS) == [7, 0]
    assert said(result.notes, "'onset'", "3 of its rows")
    text = "id,date,onset\na,2021-03-01,2021-02-27\nb,2021-03-02,Refused \n-8,2021-03-02,\nc,2021-03-14,-8.0\n"
    with pytest.raises(InputError, match="list it under `missing`"):
        line_list(text, onset="onset")
    result = line_list(text, onset="onset", missing=["refused", -8])
    assert first(result, SYMPTOMS) == [1, 1]


def test_mostly_blank_onsets_are_doubted(published, line_list):
    warnings = published("onset-mostly-unrecorded").warnings
    assert said(warnings, "8 of 10", "'onset'", "asymptomatic", "`symptomatic`", "leave out `onset`")
    text = "id,date,began\na,2021-03-01,NA\nb,2021-03-07,.\nc,2021-03-14,-\n"
    assert said(line_list(text, onset="began").warnings, "3 of 3", "'began'")


def test_symptoms_may_be_words(published, line_list):
    for changes in (None, {"cases.values.symptomatic": ["Symptomatic"]}):
        result = published("symptomatic-words", changes=changes)
        assert first(result, SYMPTOMS) == [4, 3]
        assert said(result.notes, "no `symptomatic` value (1)", "asymptomatic")
    text = "id,date,s\na,2021-03-01,Mild\nb,2021-03-01,NO SYMPTOMS\nc,2021-03-01,yes\n"
    assert first(line_list(text, symptomatic="s", values={"symptomatic": "mild"}), SYMPTOMS) == [2, 1]


@pytest.mark.parametrize("year", ["1900", "2002"])
def test_a_stray_early_date_does_not_stretch_the_periods(published, year):
    result = published("stray-early-date", f"year-{year}.toml")
    assert traced(result) == [3, 2]
    (warning,) = result.warnings
    assert said([warning], "data row 3, column 'reported'", "far from", "periods.start")
    assert f"{year}-0" not in warning


def test_nor_does_a_late_one(line_list):
    result = line_list(THREE + "d,2201-03-02\n", periods={"days": 7})
    assert traced(result) == [2, 1]
    assert said(result.warnings, "data row 4", "periods.count")


AREAS = "id,date,area,age\nSECRET1,2021-03-01,North,30\nSECRET2,soon,SECRET3,9\nSECRET4,2021-03-14 10:30,NORTH ,70\n"


@pytest.mark.parametrize(
    "where",
    [{"area": "north"}, {"age": {"from": 18}}, {"age": {"not": 9}, "date": {"from": "2021-03-01", "to": "2021-03-14"}}],
)
def test_rows_left_out_by_where_are_accounted_for(line_list, where):
    result = line_list(AREAS, where=where)
    assert traced(result) == [1, 1]
    assert result.tables["accounting"].set_index("fate")["rows"]["dropped: left out by `where`"] == 1
    assert said(result.notes, "2 of 3 rows")
    assert "SECRET" not in result.to_json()


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ({"area": "SECRET"}, "cases.where: c.csv has no row where"),
        ({"area": {"from": 1}}, "data row 3 cannot be compared.*must all be numbers"),
        ({"age": 9}, "data row 2, column 'date'"),
        ({"place": "North"}, "no column 'place'"),
        ({"id": "a"}, "identifiers"),
    ],
)
def test_a_bad_where_names_nobody(line_list, where, message):
    with pytest.raises(InputError, match=message) as caught:
        line_list(AREAS, where=where)
    assert not any(f"SECRET{n}" in str(caught.value) for n in range(5))


@pytest.mark.parametrize(
    ("header", "keys"),
    [
        ("id,date,onset", {"onset": "onset"}),
        ("id,date,born", {}),
        ("id,date,x", {"where": {"date": {"to": "2021-03-31"}}}),
    ],
)
@pytest.mark.parametrize(
    "rows", ["a,01/03/2021,27/02/2021\nb,08/03/2021,01/03/2021", "a,3/1/21 9:30,2/27/21 14:00\nb,3/8/21 9:30,"]
)
def test_another_column_settles_the_order_of_dates(line_list, header, keys, rows):
    result = line_list(f"{header}\n{rows}\n", **keys)
    assert traced(result) == [1, 1]
    assert said(result.notes, "could be read either way", header.split(",")[-1])


def test_columns_that_disagree_settle_nothing(line_list):
    with pytest.raises(InputError, match="date_order"):
        line_list("id,date,a,b\nx,01/03/2021,27/02/2021,02/27/2021\n")


@pytest.mark.parametrize("word", ["Unknown", "NOT_RECORDED", "not known", "?"])
def test_a_word_for_unknown_is_no_person_or_date(line_list, word):
    result = line_list(THREE + f"{word},2021-03-02\nd,{word}\n")
    assert traced(result) == [2, 1]
    assert {"dropped: no identifier", "dropped: no date"} <= set(result.tables["accounting"].fate)


def test_a_date_some_weeks_late_is_named(line_list):
    rows = "".join(f"p{n},2021-03-{1 + n % 14:02}\n" for n in range(70))
    result = line_list(f"id,date\n{rows}x,2021-04-11\n", periods={"days": 7})
    assert said(result.warnings, "data row 71", "periods.count = 2")


@pytest.mark.parametrize(
    "keys",
    [
        {"where": {"name": {"not": "SECRET1"}}},
        {"where": {"Source ID": ["SECRET2", "x"]}},
        {"missing": ["SECRET3", -99]},
    ],
)
def test_the_configs_own_identifiers_stay_out_of_the_result(line_list, keys):
    rows = "".join(f"SECRET3{n or ''},2021-03-01,SECRET{n},SECRET2\n" for n in range(9))
    assert "SECRET" not in line_list(f"id,date,name,Source ID\n{rows}", **keys).to_json()
