"""Surveys as they are published. With h contacts at home and r others, r_base is 0.8 x (0.3 h + 0.45 r)."""

import gzip
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import ttikit
from ttikit.core.errors import InputError
from ttikit.inputs.surveys.reader import read_survey
from ttikit.inputs.surveys.source import SurveyFile
from ttikit.reading import files

PEOPLE = {"x_participant_common": "part_id,part_age\n1,40\n2,10\n"}
ONE_EACH = PEOPLE | {"x_contact_common": "cont_id,part_id,cnt_home,cnt_work,cnt_school\n1,1,1,0,0\n2,2,1,0,0\n"}


def run(contacts):
    return ttikit.run("delve", {"contacts": contacts})


def survey(tables, **keys):
    with files.only({f"study/{name}.csv": text.encode() for name, text in tables.items()}):
        return read_survey(SurveyFile(file="study", **keys))


@pytest.mark.parametrize(
    ("name", "contacts", "r_base"),
    [
        ("contact-matrix", "matrices", 3),
        ("contact-matrix", "matrices/home.csv", 3),
        ("survey-column-names", "names.csv", 3.36),
        ("survey-column-names", "months.csv", 3.36),
        ("survey-group-contacts", "survey", 4.2),
        ("survey-group-contacts", "survey/town_contact_common.csv", 4.2),
        ("survey-group-contacts", {"file": "survey", "columns": {"group_other": []}}, 0.6),
        ("survey-two-diary-days", "extra-file", 0.6),
        ("survey-two-diary-days", "wave-and-day", 0.6),
        ("survey-two-diary-days", {"file": "wave-and-day", "where": {"wave": 2}}, 0.6),
        ("survey-two-diary-days", "unmatched-days", 0.6),
        ("survey-waves-pooled", {"file": "survey", "where": {"wave": 1}}, 0.24),
        ("survey-waves-pooled", {"file": "survey", "where": {"wave": 2}}, 1.68),
    ],
)
def test_right_answers(case, name, contacts, r_base):
    case(name)
    result = run(contacts)
    assert result.summary["r_base"] == pytest.approx(r_base)
    assert any(note.startswith("Read ") for note in result.notes)


@pytest.mark.parametrize(
    ("name", "contacts", "said"),
    [
        ("contact-matrix", "matrices", "no variation between people"),
        ("survey-column-names", "months.csv", "1 adult and 2 children"),
        ("survey-setting-unrecorded", "survey", "6 of 6 contacts have no setting in cnt_home, cnt_work and cnt_school"),
        ("survey-two-diary-days", "unmatched-days", "sday_part_number is not in town_sday.csv"),
        ("survey-waves-pooled", "survey", "waves 1 and 2 are pooled. To pick one, add where = { wave = 2 }"),
    ],
)
def test_what_is_said(case, name, contacts, said):
    case(name)
    result = run(contacts)
    assert said in " ".join([result.notes[0], *result.warnings])


@pytest.mark.parametrize("age", ["6 months", "3 wks", "0-11 months", "18m", "2 years 6 months", "6 months-4 years"])
def test_ages_with_units(age):
    read = survey({"all": f"age,home,work,other\n40 years,1,1,1\n{age},2,2,2\n"})
    assert (read.adults.means()[0], read.children.means()[0], read.warnings) == (1, 2, ())


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("age,Home contacts,n_work,n_other,n_shopping,Other place\n40,1,2,1,1,1", {}),
        ("age,home,work,other,community\n40,1,2,3,Hilltop", {}),
        ("q0,q1,q2,q3,q4\n40,1,2,1,2", {"columns": {"age": "q0", "home": "q1", "work": "q2", "other": ["q3", "q4"]}}),
        ("age,home,work,other\n40,1,2,3\n50,-99,5,5\n999,5,5,5", {"missing": [-99, 999]}),
        ("round,age,home,work,other\nA,40,1,2,3\nB,40,5,5,5", {"where": {"round": "a"}}),
    ],
)
def test_columns_of_counts(text, keys):
    assert_allclose(survey({"all": text}, **keys).adults.means(), [1, 2, 3])


def test_doubtful_columns_are_named():
    read = survey({"all": "round,age,home,household,work,other,travel\nA,40,1,4,2,3,1\nB,9,1,4,2,3,0"})
    for said in ("leave out 'household'", "leave out 'travel'", 'where = { round = "B" }'):
        assert said in " ".join(read.warnings)


def test_group_contacts():
    extra = "part_id,Mass contacts (work),n_additional_contacts_other_adult\n1,8,NA\n2,0,4\n"
    read = survey(ONE_EACH | {"x_participant_extra": extra})
    assert_allclose([read.adults.means(), read.children.means()], [[1, 8, 0], [1, 0, 4]])
    unclear = ONE_EACH | {"x_participant_extra": "part_id,multiple_contacts_work\n1,8\n2,0\n"}
    assert "x_participant_extra.csv: left out" in survey(unclear).warnings[0]
    read = survey(unclear, columns={"group_work": "multiple_contacts_work"})
    assert (read.adults.means()[1], read.warnings) == (8, ())


def test_settings_of_contacts():
    blank = PEOPLE | {"x_contact_common": "part_id,cnt_home,cnt_work,cnt_school,q\n1,0,0,0,Home\n2,0,0,0,At school\n"}
    assert "2 of 2 contacts have no setting" in survey(blank).warnings[0]
    read = survey(blank, columns={"setting": "q"})
    assert_allclose([read.adults.means(), read.children.means()], [[1, 0, 0], [0, 1, 0]])
    ticks = PEOPLE | {"x_contact_common": "part_id,cnt_home,cnt_work,cnt_school\n1,1,,\n2,,,\n"}
    assert survey(ticks).warnings == ()


@pytest.mark.parametrize(
    ("column", "sday", "keys"),
    [
        ("Diary day", None, {}),
        ("studyDay", "part_id,sday_id\n1,20200101\n", {}),
        ("visit", None, {"columns": {"day": "visit"}}),
        ("wave", "part_id,wave\n1,1\n1,2\n", {}),
    ],
)
def test_two_diary_days(column, sday, keys):
    tables = PEOPLE | {"x_contact_common": f"part_id,{column},cnt_home,cnt_work\n1,1,1,0\n1,2,1,0\n"}
    assert survey(tables | ({"x_sday": sday} if sday else {}), **keys).adults.means()[0] == 1


def test_a_wave_of_several_days():
    tables = PEOPLE | {"x_contact_common": "part_id,wave,cnt_home,cnt_work\n1,1,1,0\n1,1,1,0\n"}
    tables["x_sday"] = "part_id,wave,sday_id\n1,1,a\n1,1,b\n1,2,c\n"
    assert survey(tables).adults.means()[0] == pytest.approx(2 / 3)
    assert survey(tables, where={"wave": 1}).adults.means()[0] == 1
    assert survey(tables, where={"sday_id": "c"}).adults.means()[0] == 0
    with pytest.raises(InputError, match="does not say on which"):
        survey(tables, where={"sday_id": "a"})


def test_a_wave_that_only_the_contacts_show():
    tables = PEOPLE | {"x_contact_common": "part_id,wave,cnt_home,cnt_work,cnt_school\n1,1,1,0,0\n1,2,1,0,0\n"}
    read = survey(tables | {"x_sday": "part_id,sday_id\n1,a\n1,b\n"}, where={"wave": 2})
    assert read.adults.means()[0] == 1
    assert "1 person with no contact in the chosen wave" in read.warnings[0]


def test_where_finds_its_file_and_missing_spares_identifiers():
    tables = {
        "x_participant_common": "part_id,hh_id,part_age\n99,a,40\n2,b,30\n3,a,99\n",
        "x_contact_common": "part_id,cnt_home,cnt_work,cnt_school,touch\n99,1,0,0,y\n99,1,0,0,n\n2,0,1,0,y\n",
        "x_hh_common": "hh_id,region\na,North\nb,South\n",
    }
    read = survey(tables, where={"region": "north", "touch": "y"}, missing=[99])
    assert (read.adults.people, read.adults.means().tolist()) == (1, [1, 0, 0])
    assert "1 of 3 rows" in read.accounts[1]
    with pytest.raises(InputError, match=r"contacts\.where: no file .* Did you mean 'region'"):
        survey(tables, where={"regoin": "north"})


def test_a_folder_of_compressed_files(tmp_path):
    for name, text in ONE_EACH.items():
        Path(tmp_path, f"{name}.csv.gz").write_bytes(gzip.compress(text.encode()))
    for path in (tmp_path, tmp_path / "x_contact_common.csv.gz"):
        assert read_survey(str(path)).adults.means().tolist() == [1, 0, 0]


def test_real_surveys_have_no_warnings(real_data):
    assert read_survey(str(real_data / "bbc-pandemic")).warnings == ()
    assert read_survey(str(real_data / "polymod"), "GB").warnings == ()
