from collections import Counter, defaultdict
from datetime import date, timedelta

import duckdb
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import ttikit
from ttikit import InputError
from ttikit.reading import files
from ttikit.records.line_lists import synthetic

START = date(2021, 3, 1)
# In order of precedence on one day: test, pillar, symptoms, confirmation.
CASES = {
    "symptomatic_pcr_cases": "pcr,2,yes,",
    "asymptomatic_pcr_cases": "pcr,2,no,",
    "lfd_confirmed_cases": "lfd,2,no,positive",
    "lfd_unconfirmed_cases": "lfd,2,yes,",
    "hospital": "pcr,1,yes,",
    "refuted": "lfd,2,no,negative",
}
CONTACTS = {"household_contacts": "yes,yes", "non_household_contacts": "no,yes", "unreached": "yes,no"}
KINDS = [*CASES, *CONTACTS]
CASE, HOME, NON_HOUSEHOLD = "symptomatic_pcr_cases", "household_contacts", "non_household_contacts"


def on(day):
    return START + timedelta(days=day)


def config(folder, cases=None, contacts=None, **top):
    lists = {"cases": cases, "contacts": contacts}
    return {
        "periods": {"start": START, "count": 3},
        **{
            name: {"file": folder / f"{name}.csv", "person": "id", "date": "date", **roles}
            for name, roles in lists.items()
            if roles is not None
        },
        **top,
    }


def deduplicated(folder, events):
    cases = [f"{who},{on(day)},{CASES[kind]}" for who, day, kind, _ in events if kind in CASES]
    contacts = [f"{who},{on(day)},{CONTACTS[k]},{on(day - wait)}" for who, day, k, wait in events if k in CONTACTS]
    (folder / "cases.csv").write_text("\n".join(["id,date,test,pillar,symptomatic,confirmation", *cases]))
    (folder / "contacts.csv").write_text("\n".join(["id,date,household,reached,exposure", *contacts]))
    roles = [("test", "pillar", "symptomatic", "confirmation"), ("household", "reached", "exposure")]
    return ttikit.periods(config(folder, *({role: role for role in some} for some in roles)), threads=1)


def naive(events):
    episodes = defaultdict(list)
    for who, day, kind, wait in sorted(events, key=lambda e: (e[1], KINDS.index(e[2]), e[3])):
        if kind not in ("refuted", "unreached"):
            if not episodes[who] or day - episodes[who][-1][0][0] >= 14:
                episodes[who].append([])
            episodes[who][-1].append((day, kind, wait))
    counts, merged = Counter(), 0
    for episode in (episode for own in episodes.values() for episode in own):
        day, kind, wait = episode[0]
        merged += len(episode) - 1
        notices = [event for event in episode if event[1] in CONTACTS]
        setting = HOME if any(event[1] == HOME for event in notices) else NON_HOUSEHOLD
        if kind in CONTACTS:
            counts[setting, day // 14] += 1
            counts["wait", day // 14] += wait
        else:
            counts.update([(kind, day // 14), ("traced_cases", day // 14)])
            if notices:
                counts[f"prior {setting}", notices[0][0] // 14] += 1
    return counts, merged


DAYS = st.sampled_from([-1, 0, 12, 13, 14, 26, 27, 28, 41, 42]) | st.integers(-15, 50)
EVENTS = st.lists(
    st.tuples(st.sampled_from(["7", "007", "a"]), DAYS, st.sampled_from(KINDS), st.integers(0, 3)), max_size=30
)


@settings(max_examples=30)
@given(EVENTS.flatmap(lambda events: st.permutations(events + events[:3])))
@example([("a", 3, HOME, 1), ("a", 3, CASE, 0), ("a", 3, CASE, 0)])
@example([("a", 0, NON_HOUSEHOLD, 1), ("a", 13, HOME, 2), ("7", 0, CASE, 0), ("7", 14, CASE, 0)])
@example([("a", day, CASE, 0) for day in (40, 30, 20, 10, 0)] + [("7", 12, "hospital", 0), ("7", 15, HOME, 1)])
def test_deduplication_agrees_with_a_naive_one(tmp_path, events):
    result = deduplicated(tmp_path, events)
    table, accounting = result.tables["periods"], result.tables["accounting"]
    counts, merged = naive(events)
    for period, row in table.iterrows():
        for name in (*list(CASES)[:4], HOME, NON_HOUSEHOLD, "traced_cases"):
            assert row[name] == counts[name, period], name
        for name in (HOME, NON_HOUSEHOLD):
            prior = counts[f"prior {name}", period]
            share = row[name.replace("contacts", "prior_case_share")]
            assert share == pytest.approx(prior / max(prior + row[name], 1))
        if reached := row[HOME] + row[NON_HOUSEHOLD]:
            assert row.contact_days == pytest.approx(counts["wait", period] / reached)
    assert accounting["rows"].sum() == len(events)
    assert sum(row.rows for row in accounting.itertuples() if row.fate.startswith("merged")) == merged


def test_the_generators_truth_is_recovered(tmp_path):
    truth = synthetic.write_line_lists(tmp_path, 30_000, 6, seed=3)
    (tmp_path / "c.toml").write_text(f"[periods]\nstart = {synthetic.START}\ncount = 6\n{synthetic.MAPPING}")
    (work := tmp_path / "work").mkdir()
    table = ttikit.periods(tmp_path / "c.toml", changes={"temp_folder": work, "memory_gb": 0.25}).tables["periods"]
    pd.testing.assert_frame_equal(table[truth.columns], truth, check_dtype=False)
    assert not list(work.iterdir())


CLEAN = "id,date,town\n007,2021-03-02,Évry\n7,2021-03-02,Évry\n007,2021-03-15,Évry\n007,2021-03-16,O'Hara\n"
DAY_FIRST = CLEAN.replace(",", ";").replace("2021-03-02", "02/03/2021").replace("2021-03-15", "15/03/2021")
SAVED = {
    "bom": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "code page": DAY_FIRST.replace("2021-03-16", "16.3.21").encode("cp1252"),
    "title": ("Export of cases\n\n" + CLEAN.replace("id,date", "ID, Date")).encode(),
    "notes": (CLEAN + ",,\nSource: the tracing system,,\n").encode(),
    "mixed line ends": CLEAN.replace("\n", "\r\n", 2).encode(),
    "joined": CLEAN.replace("\n7,", "\nid,date,town\n\n7,").encode(),
    "padded": CLEAN.replace("\n007,2021-03-15", '\n="007",2021-03-15 09:30:12').replace("\n7,", "\n 7 ,").encode(),
}


@pytest.mark.parametrize("form", [*SAVED, "parquet", "xlsx", "upload"])
def test_a_file_as_people_save_it_gives_the_same_table(tmp_path, form):
    path = tmp_path / "it's [1]*.csv"
    path.write_bytes(SAVED.get(form, CLEAN.encode()))
    if form in ("parquet", "xlsx"):
        frame, draft = pd.read_csv(path, dtype={"id": str}, parse_dates=["date"]), tmp_path / f"draft.{form}"
        duckdb.from_df(frame).write_parquet(str(draft)) if form == "parquet" else frame.to_excel(draft)
        draft.replace(path)
    chosen = config(tmp_path, {"file": path, "region": "town"})
    with files.only({str(path): path.read_bytes()}) if form == "upload" else files.relative_to(tmp_path):
        result = ttikit.periods(chosen)
    table = result.tables["periods"]
    assert table.groupby("region")[CASE].agg(list).to_dict() == {"O'Hara": [0, 1, 0], "Évry": [2, 0, 0]}
    assert result.summary["rows_read"] == 4


@pytest.mark.parametrize(
    ("text", "roles", "message"),
    [
        ("id,date\nSECRET1,2021-03-02\nSECRET2,SECRET3\n", {}, "data row 2, column 'date': this is not a date"),
        ("id,date\nSECRET1,02/03/2021\n", {}, "Set date_order"),
        ("id,date,t\nSECRET1,2021-03-02,SECRET2\n", {"test": "t"}, "values.pcr or values.lfd"),
        ("id,date\nSECRET1,2021-03-02\nSECRET2,2021-03-02,SECRET3\nSECRET4,2021-03-02\n", {}, "row 3: 3 cells"),
        ('id,date\nSECRET1,2021-03-02\n"SECRET2,2021-03-02\nSECRET4,2021-03-02\n', {}, "quote"),
        ("SECRET1,SECRET2,2021-03-02\nSECRET3,SECRET4,2021-03-02\n", {}, "no column 'id'|holds data"),
        ("id,dates\nSECRET1,2021-03-02\n", {}, "Did you mean 'dates'"),
        ("id,date\nSECRET1,2021-03-02\n", {"region": "id"}, "identifiers"),
    ],
)
def test_errors_say_where_and_name_nobody(tmp_path, text, roles, message):
    (tmp_path / "cases.csv").write_text(text)
    with pytest.raises(InputError, match=message) as caught:
        ttikit.periods(config(tmp_path, roles))
    assert "SECRET" not in str(caught.value)


def test_exposure_comes_from_the_index_case_where_it_is_missing(tmp_path):
    (tmp_path / "cases.csv").write_text("id,date,onset\na,2021-03-03,2021-03-01\na,2021-03-20,\nNA,2021-03-03,\n")
    (tmp_path / "contacts.csv").write_text("id,date,index\nb,2021-03-05,a\nc,2021-03-22,a\nd,2021-03-22,nobody\n")
    result = ttikit.periods(config(tmp_path, {"onset": "onset"}, {"index_case": "index"}))
    assert result.tables["periods"].contact_days.tolist() == [5, 3, 4]
    assert "dropped: no identifier" in result.tables["accounting"].fate.tolist()
    assert any("leaves out 1 " in note for note in result.notes)


def test_godata_needs_only_a_folder(real_data):
    result = ttikit.periods({"godata": {"folder": real_data / "godata"}})
    table, accounting = result.tables["periods"], result.tables["accounting"]
    assert accounting.groupby("source")["rows"].sum().to_dict() == {"cases": 56, "contacts": 66, "relationships": 100}
    assert (table.traced_cases.sum(), table[HOME].sum(), table[NON_HOUSEHOLD].sum()) == (46, 6, 50)
    stored = result.to_json()
    assert not any(uuid in stored for uuid in pd.read_csv(real_data / "godata" / "cases.csv").uuid)
