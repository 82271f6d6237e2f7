import pytest

import ttikit
from ttikit.analysis.reproduction import figure_names
from ttikit.analysis.studies.catalogue import STUDIES
from ttikit.models import registry
from ttikit.report.output import as_report

# One worker, so that the papers are reproduced once.
pytestmark = pytest.mark.xdist_group("reproduce")


@pytest.fixture(scope="module")
def result():
    return ttikit.reproduce(seed=1)


def rows_of(result, name):
    table = result.tables["comparison"]
    return table[table["model"] == name]


def test_every_paper_in_one_call_with_every_difference_explained(result):
    table = result.tables["comparison"]
    assert table["model"].unique().tolist() == ["delve", "rum", "kretzschmar", "davis", "canna", *STUDIES]
    figures = [f"{name}-{figure}" for name in registry.NAMES for figure in registry.get(name).figures]
    figures += [f"{name}-{table}" for name in STUDIES for table in (*figure_names(name), "checks", "inputs")]
    assert sorted(result.tables) == sorted(["comparison", *figures])
    differing = table[~table["agrees"]]
    assert set(differing["model"]) - set(STUDIES) == {"kretzschmar", "canna"}
    assert differing["note"].str.len().min() > 0
    page = as_report(result)
    assert all(quantity in page for quantity in table["quantity"])
    assert page.count('class="marked"') == len(differing)


def test_outside_studies_are_counted_apart(result):
    summary, page = result.summary, as_report(result)
    assert summary["comparisons"] - summary["outside_comparisons"] == 266
    assert summary["differing"] - summary["outside_differing"] == 9
    assert "257 of 266 published figures" in page
    assert "of 42 comparisons with published figures" in page
    assert "of 6 comparisons with recomputed figures" in page
    assert all(word in page for word in ("Main model (renewal)", ">assumed<", ">approximated<"))


def test_kucharski_differs_on_tracing_because_traced_contacts_still_transmit(result):
    rows = rows_of(result, "kucharski")
    assert rows["ours_from"].value_counts().to_dict() == {"renewal": 8, "outbreak": 8}
    assert rows[rows["quantity"].str.contains("at home|household|mass")]["agrees"].all()
    assert rows["difference"].abs().max() < 8
    checks = result.tables["kucharski-checks"].set_index("quantity")
    traced = checks[checks["change"].str.startswith("Traced")]
    gap = (traced["study"] - traced["after"]).abs()
    assert gap.pop("% stopped, app and acquaintances") == pytest.approx(3, abs=0.5)
    assert gap.max() < 2


def test_ashcroft_differs_only_on_late_isolation(result):
    rows, checks = rows_of(result, "ashcroft"), result.tables["ashcroft-checks"]
    assert rows[rows["quantity"].str.contains("at onset")]["agrees"].tolist() == [True] * 12
    assert checks["after"].tolist() == pytest.approx(checks["study"].tolist(), abs=0.04)
    main = rows[rows["ours_from"] == "renewal"].set_index("quantity")["ours"]
    assert main["R, 70% isolate after 2 days, 0% traced"] == pytest.approx(1.36, abs=0.005)


def test_hellewell_is_simulated_and_marks_what_is_recomputed(result):
    rows, checks = rows_of(result, "hellewell"), result.tables["hellewell-checks"]
    assert set(rows["ours_from"]) == {"outbreak"}
    assert rows["basis"].tolist() == ["published"] * 2 + ["recomputed"] * 6
    # Any seed may miss a 95% tolerance narrowly.
    assert (rows["difference"].abs() < 2 * rows["tolerance"]).all()
    assert checks["after"].tolist() == pytest.approx(checks["study"].tolist(), abs=5)


def test_a_study_replaces_earlier_output_but_no_file_of_the_users(tmp_path):
    (tmp_path / "comparison.csv").write_text("model,source,quantity,published,ours,difference,tolerance,agrees,note\n")
    for _ in range(2):
        found = ttikit.reproduce("kucharski", output=tmp_path, seed=1)
    assert (tmp_path / "kucharski-strategies.png").exists()
    found.save(tmp_path / "saved.json")
    assert "Kucharski 2020: testing the explanation" in as_report(ttikit.load(tmp_path / "saved.json"))
    (tmp_path / "kucharski-checks.csv").write_text("mine\n")
    with pytest.raises(ttikit.InputError, match=r"kucharski-checks\.csv"):
        ttikit.reproduce("kucharski", output=tmp_path)


@pytest.mark.parametrize(("name", "advice"), [("kucharsky", "kucharski"), ("renewal", "outside study")])
def test_another_name_leads_to_the_studies(name, advice):
    with pytest.raises(ttikit.InputError, match=advice):
        ttikit.reproduce(name)
