import pytest
from numpy.testing import assert_allclose

from ttikit.core.errors import InputError
from ttikit.inputs.surveys.reader import read_survey
from ttikit.reading import files

DIARIES = {
    "x_participant_common": "part_id,hh_id,part_age\n1,a,40\n01,b,30\n3,a,5-9\n4,a,\n",
    "x_contact_common": "part_id,cnt_home,cnt_work,cnt_school\n1,1,1,0\n1,0,1,0\n3,0,0,1\n3,,,\n9,1,0,0\n",
    "x_hh_common": "hh_id,country\na,GB\nb,NO\n",
}


def survey(tables, country="", path="study"):
    with files.only({f"study/{name}.csv": text.encode() for name, text in tables.items()}):
        return read_survey(path, country)


@pytest.mark.parametrize(
    "tables",
    [
        {"all": "Age,Home,Work,Other\n18,1,2,3\n17,4,5,6\n"},
        {"all": "under 18;home;work;school;other\nno;1;2;;3\nyes;4;;5;6\n"},
        {"all": "age_group,home,work,other\n70+,1,2,3\n<18,4,5,6\n"},
        {"adults": "home,work,other\n1,2,3\n", "children": "home,school,other\n4,5,6\n"},
    ],
)
def test_counts_per_person(tables):
    read = survey(tables)
    assert_allclose([read.adults.means(), read.children.means()], [[1, 2, 3], [4, 5, 6]])
    assert (read.label, read.warnings) == ("Contact survey study: 1 adult and 1 child.", ())


def test_a_person_counts_once_however_long_their_diary():
    read = survey({"all": "part_id,age,home,work,other\na,30,1,0,0\na,30,3,0,0\nb,40,6,0,0\n"})
    assert (read.adults.people, read.adults.means()[0], read.children.means()[0]) == (2, 4, 4)
    assert "no children" in read.warnings[0]


@pytest.mark.parametrize("path", ["study", "study/x_contact_common.csv"])
def test_diaries(path):
    read = survey(DIARIES, path=path)
    assert_allclose([read.adults.means(), read.children.means()], [[0.5, 0.5, 0], [0, 1, 1]])
    for expected in ("1 contact row matching nobody", "pools 2 countries", "1 person with no age"):
        assert expected in " ".join(read.warnings)
    assert_allclose(survey(DIARIES, "gb", path).adults.means(), [1, 1, 0])


def test_counts_are_per_diary_day():
    tables = DIARIES | {"x_sday": "part_id,sday_id\n1,d1\n1,d2\n"}
    assert_allclose(survey(tables, "GB").adults.means(), [0.5, 0.5, 0])
    tables["x_contact_common"] = "part_id,sday_id,cnt_home,cnt_work\n1,d1,0,0\n1,d1,0,0\n"
    assert survey(tables, "GB").adults.counts.tolist() == [[0, 0, 2], [0, 0, 0]]


@pytest.mark.parametrize(
    ("tables", "country", "message"),
    [
        ({"all": ""}, "", "empty"),
        ({"all": "age,home,work,other\n"}, "", "empty"),
        ({"all": "age,home,work,other\n30,1,2,3\n"}, "GB", "does not record countries"),
        ({"all": "age,home,work,other\n30,1,-2,3\n"}, "", "row 2, column 'work'.*negative"),
        ({"all": "age,home,work,school,other\n30,1,,,3\n"}, "", "row 2, column 'work'.*missing"),
        ({"all": "age,home,work,other\n999,1,2,3\n"}, "", "no age from"),
        ({"all": "age_group,home,work,other\n3,1,2,3\n"}, "", "codes"),
        ({"all": "age,home,wrok,other\n30,1,2,3\n"}, "", "Did you mean 'wrok'"),
        ({"all": "", "all copy": ""}, "", "2 tables"),
        (DIARIES, "FR", "Choose from: GB, NO"),
        (DIARIES | {"x_participant_common": "part_id,part_age\n1,4\n1,5\n"}, "", "also on row 2"),
        ({"x_participant_common": "part_id,part_age\n1,4\n"}, "", "contact_common"),
    ],
)
def test_refusals(tables, country, message):
    with pytest.raises(InputError, match=message):
        survey(tables, country)


def test_a_survey_is_cached_until_its_file_changes(tmp_path):
    path = tmp_path / "s.csv"
    path.write_text("home,work,other\n1,2,3\n")
    first = read_survey(str(path))
    with files.recording() as recorded:
        assert read_survey(str(path)) is first
    assert list(recorded) == [str(path)]
    path.write_text("home,work,other\n10,2,3\n")
    assert read_survey(str(path)).adults.means()[0] == 10


def test_polymod(real_data):
    read = read_survey(str(real_data / "polymod"), "GB")
    assert (read.adults.people, read.children.people) == (648, 364)
    assert_allclose(read.adults.means(), [3.5895, 3.1636, 3.9429], atol=5e-5)
    assert_allclose(read.children.means(), [4.6126, 5.8132, 3.1593], atol=5e-5)


def test_bbc_pandemic(real_data):
    read = read_survey(str(real_data / "bbc-pandemic"))
    assert read.label == "Contact survey bbc-pandemic: 38,117 adults and 2,045 children."
    assert_allclose(read.adults.means(), [2.368, 5.948, 3.769], atol=5e-4)
    assert_allclose(read.children.means(), [2.661, 5.543, 1.473], atol=5e-4)
