"""What the shared reader does shows through each kind of input."""

import pytest

import ttikit
from ttikit import InputError
from ttikit.analysis.explore.points import points_from
from ttikit.analysis.explore.subject import Subject
from ttikit.inputs.curves import CurveFile, read_curve
from ttikit.inputs.period_table import read_period_table
from ttikit.inputs.surveys.reader import read_survey
from ttikit.reading import files
from ttikit.reading.choices import TableFile


def points(text, encoding="utf-8", model="delve"):
    with files.only({"p.csv": text.encode(encoding)}):
        return points_from(Subject.of(model, None, (), None, 1, 1), None, "p.csv")


def periods(folder, encoding="utf-8", roles=(), **lists):
    config = {"periods": {"start": "2021-03-01", "count": 1}}
    for name, text in lists.items():
        (folder / f"{name}.csv").write_text(text, encoding)
        config[name] = {"file": folder / f"{name}.csv", "person": "id", "date": "date", **{r: r for r in roles}}
    return ttikit.periods(config, threads=1)


def test_a_sweep_table_as_a_spreadsheet_saves_it():
    read = points("Compliance;Test delay;Trace later contacts\n-;-;\n80%;1,5;y\n0,6;NA;\n")
    assert read.rows == [{"compliance": 0.8, "test_delay": 1.5, "trace_later_contacts": True}, {"compliance": 0.6}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("compliance,test_delay\n", "has 0 points"),
        ("compliance,test_delay\nNaN,1\n", "row 2, column 'compliance': 'NaN'"),
        ("compliance,trace_later_contacts\n0.5,?\n", "row 2, column 'trace_later_contacts'"),
    ],
)
def test_a_sweep_table_is_not_guessed_at(text, message):
    with pytest.raises(InputError, match=message):
        points(text)


def test_no_row_of_a_sweep_is_lost_silently():
    read = points("label,compliance\nA1,0.5\nAs we run it today,\nB1,0.6\n")
    assert "not run (3)" in read.warnings[0]
    read = points('test_delay\tcompliance\n1\t0.5\n{ family = "gamma", mean = 3, sd = 1 }\t\n2\t0.6\n')
    assert read.rows[1] == {"test_delay": {"family": "gamma", "mean": 3, "sd": 1}}


def test_text_from_a_guessed_code_page_is_shown(tmp_path):
    assert "cp1252, giving 'Zürich'" in points("label,compliance\nZürich,0.5\n", "cp1252").warnings[0]
    assert "giving" not in " ".join(points("label,compliance\nZürich,0.5\n").warnings)
    with files.only({"t.csv": "date,region,infections,rt\n2021-03-01,Łódź,5,1\n".encode("cp1250")}):
        assert "save the file as UTF-8" in read_period_table(TableFile(file="t.csv")).warnings[0]
    result = periods(tmp_path, "cp1252", ["region"], cases="id,date,region\n1,2021-03-01,Zürich\n")
    assert "cp1252, giving 'Zürich'" in " ".join(result.warnings)


def test_a_message_offers_the_option_that_settles_it():
    tables = {"c.csv": b"days;value\n1.250;1\n2;0\n", "t.csv": b"date;infections;rt\n01/02/2021;1.250;1\n"}
    with files.only(tables):
        with pytest.raises(InputError, match="set decimal to"):
            read_curve(CurveFile(file="c.csv"))
        with pytest.raises(InputError, match="set decimal to"):
            read_period_table(TableFile(file="t.csv"))
        with pytest.raises(InputError, match="Set date_order to"):
            read_period_table(TableFile(file="t.csv", decimal=","))
        read = read_period_table(TableFile(file="t.csv", date_order="day-first", decimal=","))
    assert (str(read.starts[0]), read.values["infections"][0]) == ("2021-02-01", 1250)


def test_diaries_match_identifiers_and_countries_as_they_are_exported():
    tables = {
        "s/participant_common.csv": "part_id,part_age,country\n1,40,U.K.\n2,30,\uff35\uff2b\n3,30,DE\n",
        "s/contact_common.csv": "part_id,cnt_home,cnt_work\n1.0,1,0\n2.0,0,1\n",
    }
    with files.only({name: text.encode() for name, text in tables.items()}):
        read = read_survey("s", "uk")
    assert read.adults.means().tolist() == [0.5, 0.5, 0]
    assert "no column 'cnt_school'" in read.warnings[0]


def test_line_lists_match_whole_numbers_and_leave_out_a_total(tmp_path):
    cases = "id,date,n\n7,2021-03-01,1\n8,2021-03-01,1\nTotal,2 days,2\n"
    table = periods(tmp_path, cases=cases, contacts="id,date\n7.0,2021-03-02\n007,2021-03-02\n").tables["periods"]
    assert (table.traced_cases[0], table.non_household_contacts[0]) == (2, 1)


@pytest.mark.parametrize("version", ["1.0", '"1"'])
def test_a_format_version_in_another_spelling(version):
    with files.only({"s.json": f'{{"format_version": {version}, "name": "Plan"}}'.encode()}):
        assert ttikit.Scenario.load("s.json").name == "Plan"
