import pytest
import xlsxwriter
from numpy.testing import assert_allclose

from ttikit.core.errors import InputError
from ttikit.inputs.surveys.reader import read_survey
from ttikit.inputs.surveys.source import SurveyFile
from ttikit.reading import files

PLACES = ("home", "work", "school", "other")
CELLS = [("[0,18)", "[0,18)", 1), ("[0,18)", "18+", 2), ("18+", "[0,18)", 0.5), ("18+", "18+", 1.5)]
LONG = "iso3c,setting,location_contact,age_contactor,age_cotactee,mean_number_of_contacts\n" + "".join(
    f'{country},{area},{place},"{own}","{theirs}",{value * (1 if (country, area) == ("KEN", "rural") else 9)}\n'
    for country in ("KEN", "UGA")
    for area in ("rural", "urban")
    for place in ("home", "work", "school", "others", "all")
    for own, theirs, value in CELLS
)


def read(tables, country="", **keys):
    with files.only({name: text.encode() for name, text in tables.items()}):
        return read_survey(SurveyFile(**{"file": "m"} | keys), country)


def folder(text):
    return {f"m/contacts_{place}_2020.csv": text for place in (*PLACES, "all")}


def check(survey, children=3, adults=2):
    assert_allclose(survey.children.means(), [children, 2 * children, children])
    assert_allclose(survey.adults.means(), [adults, 2 * adults, adults])
    assert "no variation" in survey.warnings[0]


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (",0-17,18+\n0-17,1,2\n18+,0.5,1.5\n", {}),
        ("Age;<18;18 and over\n<18;1;2\n18 and over;0,5;1,5\n", {}),
        ("age,0,18\n0,1,2\n18,0.5,1.5\n", {}),
        (",0,18\n0,1,2\n18,0.5,1.5\n", {}),
        ("Age Group,0 17,18\n0-17,1,2\n18+,0.5,1.5\n", {}),
        ("X0.17,X18.\n1,2\n0.5,1.5\n", {}),
        ("age,0-17,18+,Total\n18+,0.5,1.5,2\n0-17,1,2,3\nTotal,1.5,3.5,5\n", {}),
        ("contact age,0-17,18+\n0-17,1,0.5\n18+,2,1.5\n", {}),
        (",0-17,18+\n0-17,1,0.5\n18+,2,1.5\n", {"participants": "columns"}),
        ("1,2\n0.5,1.5\n", {"ages": "ages.csv"}),
        (",V1,V2\n1,1,2\n2,0.5,1.5\n", {"ages": "ages.csv"}),
        ("age.group,contact.age.group,contacts\n" + "".join(f'"{a}","{b}",{n}\n' for a, b, n in CELLS), {}),
    ],
)
def test_a_file_for_each_setting(text, keys):
    tables = folder(text) | {"ages.csv": "age,population\n0-17,1\n18+,4\n"}
    check(read(tables, **keys))
    check(read(tables, file="m/contacts_work_2020.csv", **keys))


def test_long_form():
    check(read({"m": LONG}, "ken", where={"setting": "rural"}))
    with pytest.raises(InputError, match=r"country: .*2 countries"):
        read({"m": LONG})
    with pytest.raises(InputError, match=r'where = \{ setting = "rural" \}'):
        read({"m": LONG}, "KEN")


def test_settings_side_by_side_or_stacked():
    rows = "".join(f'"{a}","{b}",{n},{n},{n},{n}\n' for a, b, n in CELLS)
    check(read({"m": "age,contact_age,home,work,school,other\n" + rows}))
    check(read({"m": "setting,age,0-17,18+\n" + "".join(f"{p},0-17,1,2\n{p.upper()},18+,0.5,1.5\n" for p in PLACES)}))


def test_a_sheet_for_each_setting(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "m.xlsx") as book:
        book.add_worksheet("Notes").write(0, 0, "Invented")
        for place in ("Home", "Work", "School", "Other locations", "All"):
            sheet = book.add_worksheet(place)
            for i, row in enumerate([["", "0-17", "18+"], ["0-17", 1, 2], ["18+", 0.5, 1.5]]):
                sheet.write_row(i, 0, row)
    check(survey := read_survey(str(tmp_path / "m.xlsx")))
    assert len(survey.accounts) == 4


def test_sixteen_unnamed_bands_are_five_years_each():
    survey = read(folder("".join(",".join([str(1 + (i > 3))] * 16) + "\n" for i in range(16))))
    check(survey, 16, (2 * 16 + 65 * 32) / 67)
    assert "0-4, 5-9" in survey.warnings[1]


def test_ages_weight_the_bands():
    tables = folder(",0-14,15-19,20+\n0-14,1,0,0\n15-19,2,0,0\n20+,4,0,0\n")
    assert "equally common" in read(tables).warnings[1]
    tables["p.csv"] = "year,age,male,female\n1,0-14,30,30\n1,15-19,25,25\n1,20-59,20,20\n1,60+,10,10\n2,0-14,1,1\n"
    survey = read(tables, ages={"file": "p.csv", "where": {"year": 1}})
    check(survey, (60 + 30 * 2) / 90, (20 * 2 + 60 * 4) / 80)
    assert len(survey.warnings) == 1
    with pytest.raises(InputError, match=r"contacts\.ages: .*earlier row"):
        read(tables, ages="p.csv")


@pytest.mark.parametrize(
    ("tables", "keys", "message"),
    [
        ({"m/home.csv": ",0-17,18+\n0-17,1,2\n18+,1,1\n"}, {}, "none for work and other"),
        ({"m/all.csv": ",0-17,18+\n0-17,1,2\n18+,1,1\n"}, {}, "does not say of which setting"),
        (folder("age,0-17\n0-17,1\n18+,1\n"), {}, "2 rows and 1 column"),
        (folder("1,2\n3,4\n"), {}, "Give `ages`"),
        (folder(",0-17,18+\n0-17,1,-2\n18+,1,1\n"), {}, "negative"),
        (
            folder(",0-17,18+\n0-17,1,2\n18+,1,1\n") | {"m/contacts_work_2020.csv": ",0-9,10+\n0-9,1,2\n10+,1,1\n"},
            {},
            "different age",
        ),
        ({"m": "age,home,work,other\n30,1,1,1\n", "p": ""}, {"ages": "p"}, "only to contact matrices"),
    ],
)
def test_refusals(tables, keys, message):
    with pytest.raises(InputError, match=message):
        read(tables, **keys)
