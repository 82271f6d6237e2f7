import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ttikit.core.errors import InputError
from ttikit.inputs.delays import delay_file, read_delay
from ttikit.reading import files


def columns(path, unit):
    return tuple(map(list, zip(*read_delay(delay_file({"file": path, "unit": unit}))[0], strict=True)))


def delay(text, unit="days"):
    with files.only({"d.csv": text.encode()}):
        return columns("d.csv", unit)


@pytest.mark.parametrize(
    "text",
    [
        "2.5\n-1\n2.5\n2.5\n",
        "Onset to test, 2021\nwait\n2,5\n-1\nNA\n2,5\n2,5\n",
        ",wait\n0,2.5\n1,-1\n2,2.5\n3,2.5\n",
        "case_id,age,delay_days\na,30,2.5\nb,31,-1\nc,32,2.5\nd,33,2.5\n",
        "count,days\n3,2.5\n1,-1\n",
        "number of days,number of cases\n2.5,75%\n-1,25%\n",
    ],
)
def test_exact_values(text):
    assert delay(text) == ([-1, 2.5], [-1, 2.5], [0.25, 0.75])


@pytest.mark.parametrize("mark", ["", "NA", "unknown", "Not recorded", "?"])
def test_a_row_with_an_unknown_date_is_skipped(mark):
    known = "swab,result\n2021-03-14,2021-03-15\n2021-03-15,2021-03-18\n"
    assert delay(f"{known}2021-03-16,{mark}\n{mark},2021-03-19\n") == delay(known)


@pytest.mark.parametrize(
    "text",
    [
        ',"(0, 12]","(12, 48]"\n0,0.25,0.75\n',
        "0-12;12-48;Total\n1;3;4\n",
        "hours,n\n12 to 48,3\n0–12,1\n48+,0\nTotal,4\n",
        "from_hours,to_hours,count\n0,12,1\n12,48,3\n",
        "lower,upper,density\n0,12,1\n12,48,1\n",
    ],
)
def test_histograms(text):
    assert delay(text, "hours") == ([0, 0.5], [0.5, 2], [0.25, 0.75])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("delay\n", "empty"),
        ("delay\n1\nsoon\n2\n", "row 3"),
        ("wait\n<1\n2\n", "open-ended"),
        ("delay,count\n1,-2\n", "negative"),
        ("delay,count\n1,0\n", "add up to 0"),
        ("delay,tally\n1,5\n2,7\n", 'set count = "tally"'),
        ("delay,cumulative_share\n1,0.5\n2,1\n", "cumulative"),
        ("1,5\n2,5\n", "cannot tell"),
        ("hours\n1\n", 'unit = "hours"'),
        ("bin,n\n0-2,1\n1-3,1\n", "row 3: the bin overlaps"),
        ("from,to\n0,1\n1,2\n", "no counts"),
        ("from,to,n\n2,1,1\n", "backwards"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        delay(text)


@given(st.lists(st.integers(-100, 5000), min_size=1))
def test_observations_keep_their_mean(minutes):
    lower, upper, weights = delay("\n".join(map(str, minutes)), "minutes")
    assert lower == upper == sorted(set(lower))
    assert np.dot(lower, weights) == pytest.approx(np.mean(minutes) / 1440)


def test_the_rum_histogram(real_data):
    lower, upper, weights = columns(str(real_data / "rum/Combined_E2E_from_symptoms.csv"), "hours")
    assert (len(weights), lower[0], upper[-1]) == (369, 30 / 24, 399 / 24)
    assert sum(weights) == pytest.approx(1)
