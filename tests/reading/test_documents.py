import json
from contextlib import suppress

import oversized
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ttikit.core.errors import InputError
from ttikit.reading import files
from ttikit.reading.documents import parse_setting, read_document

ALIASES = "a0: &a0 [1]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i},' * 9}]\n" for i in range(12))


def document(name, text, encoding="utf-8"):
    with files.only({name: text.encode(encoding)}):
        return read_document(name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("s.toml", 'name = "Café"\r\n[a]\r\nn = 1e5\r\n'),
        ("s.YML", "name: Café\ra:\r  n: 1e5\r"),
        ("s.json", '{"name": "Café", "a": {"n": 1e5}}'),
    ],
)
def test_formats_and_encodings(name, text, encoding):
    assert document(name, text, encoding) == {"name": "Café", "a": {"n": 100_000}}
    assert document("upload", text, encoding) == {"name": "Café", "a": {"n": 100_000}}


def test_yaml_keeps_text_as_text():
    read = document("s.yaml", "a: &a {x: [NO, no, 007, 1:30, '1', true]}\nb: {<<: *a, y: ~}")
    assert read["b"] == {"x": ["NO", "no", "007", "1:30", "1", True], "y": None}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("s.toml", " \n", "empty"),
        ("s.toml", "a = 1\nb = 2,5\n", "line 2.*decimal point"),
        ("s.toml", "a = “x”\n", "line 1.*curly"),
        ("s.toml", "a = 80%\n", "0.8"),
        ("s.toml", "a = 1\na = 2\n", "line 2.*twice"),
        ("s.toml", "[a]\nb = nan\n", "a.b: .*NaN"),
        ("s.toml", "a." * 5000 + "a = 1", "nested"),
        ("s.json", '{"a": 1,\n"a": 2}', "twice.*1, 2"),
        ("s.json", '{"a": Infinity}', "infinity"),
        ("s.json", "[" * 100_000, "nested"),
        ("s.json", "[1]", "by name"),
        ("s.json", " " * 5_000_001, "limit is 5 MB"),
        ("s.yaml", "a: 1\na: 2\n", "line 2.*twice"),
        ("s.yaml", "a: 2,5\n", "line 1.*decimal point"),
        ("s.yaml", "a: {mean: 2,5}\n", "line 1.*decimal point"),
        ("s.yaml", "a: “x”\n", "curly"),
        ("s.yaml", "a:\n\tb: 1\n", "line 2.*tabs"),
        ("s.yaml", "a: !!python/tuple [1]\n", "tags"),
        ("s.yaml", "a: &a [*a]\n", "itself"),
        ("s.yaml", ALIASES, "aliases expand"),
        ("s.yaml", "[" * 100, "nested"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(name, text, message):
    with pytest.raises(InputError, match=message):
        document(name, text)


@given(st.dictionaries(st.text("abc", min_size=1), st.lists(st.integers() | st.floats(-1e30, 1e30))))
def test_json_is_also_yaml(settings):
    assert document("s.json", json.dumps(settings)) == document("s.yaml", json.dumps(settings)) == settings


@given(st.sampled_from(["s.toml", "s.yaml", "s.json"]), st.text('a1:=-[]{}"&*!?,. \n'))
def test_any_text_is_read_or_refused(name, text):
    with suppress(InputError):
        document(name, text)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.5", 0.5),
        ("true", True),
        ('{family = "gamma"}', {"family": "gamma"}),
        ("[1, 2]", [1, 2]),
        *((text, text) for text in ("sars-cov-2", "007", "a=b", "", "2 # two", "1\nb = 2", "1,5")),
    ],
)
def test_a_setting_is_toml_or_text(text, value):
    assert parse_setting(f"a.b = {text}") == ("a.b", value)


def test_a_setting_needs_a_key_and_a_value():
    with pytest.raises(InputError, match="KEY=VALUE"):
        parse_setting("r0")


@pytest.mark.parametrize(
    ("name", "make", "kind"),
    [
        ("cases.xlsx", lambda: oversized.xlsx("") + bytes(6_000_000), "a workbook"),
        ("fit.toml", oversized.ods, "a workbook"),
        ("cases.xls", lambda: b"\xd0\xcf\x11\xe0\xa1\xb1", "an xls workbook"),
        ("cases", lambda: oversized.parquet("SELECT 1"), "a Parquet table"),
        ("cases.sav", oversized.spss, "SPSS data"),
        ("cases.csv.gz", lambda: b"\x1f\x8b\x08\x00", "a file compressed with gzip"),
        ("cases.csv", lambda: b"delay\n1\n", "a table"),
        ("cases.txt", lambda: b"id;onset\n1;2021-03-01 10:00\n", "a table"),
    ],
)
def test_data_given_in_place_of_settings_is_told_what_it_is(name, make, kind):
    with files.only({name: make()}), pytest.raises(InputError, match=f"{name} is {kind}, but a file of settings"):
        read_document(name)
