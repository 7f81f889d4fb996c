import pandas as pd
import pytest
import xarray as xr

from usage_term.analysis.replication import report, running
from usage_term.analysis.replication.charts import drawings
from usage_term.analysis.replication.figures import FIGURES, fact_table
from usage_term.analysis.replication.simulations import run_columns
from usage_term.analysis.replication.statements import statement_table


@pytest.fixture(scope="module")
def columns():
    return run_columns("newton", lambda done, total: None)


def test_quoted_figures_are_the_papers(shared):
    printed = pd.read_csv(shared / "design" / "paper_results.csv")
    assert [(name, figure.paper, str(figure.year or "lowest year")) for name, figure in FIGURES.items()] == list(
        zip(printed.id, printed.paper, printed.when, strict=True)
    )


def test_machinery_is_placed_in_the_papers_proportions(columns):
    facts = fact_table(columns)
    moved = facts.paper_shares[[f"Machinery in {region}'s jobs" for region in ("IN", "IL", "LA", "RoUSA")]]
    assert (moved / moved.iloc[-1]).tolist() == pytest.approx([5.9, 2.8, 0.9, 1])
    assert facts.paper_shares.iloc[:4].tolist() == pytest.approx(facts.public.iloc[:4].tolist())


def test_every_chart_is_drawn_and_every_industry_once(columns):
    drawn = list(drawings(columns["public"]))
    numbers = ["2.1", "2.2", "2.3", *(f"2.4{letter}" for letter in "abcde"), *(f"2.{n}" for n in range(5, 12))]
    assert list(dict.fromkeys(each.number for each in drawn)) == [*numbers, "5.1", "5.2", "5.3", "5.4"]
    industries = [name for each in drawn if each.number.startswith("2.4") for name in each.paths]
    assert sorted(industries) == sorted(columns["public"].database.industry.values)


def test_the_papers_main_findings_hold(columns):
    table = statement_table(columns)
    main = table[table.index.str.contains("Halved mobility|GDP paths|Non-employment is up|Production workers|primary")]
    assert len(main) == 7 and main.paper_shares.all()


def test_table_5_1_starts_from_one_non_employment_rate(columns):
    table = running.tabulate(columns)["sensitivity"].loc["public"]
    rates = table.loc["Base-year non-employment, %"]
    assert rates.max() - rates.min() < 0.1


def test_the_command_writes_figures_that_follow_from_the_saved_levels(columns, command, tmp_path, monkeypatch):
    monkeypatch.setattr(running, "run_columns", lambda solver, progress: columns)
    monkeypatch.setattr(report, "drawings", lambda column: list(drawings(column))[:1])  # Drawing is slow.
    assert command("replicate", "--out", tmp_path)[0] == 0
    table = pd.read_csv(tmp_path / "replication.csv")
    assert list(table.columns[:4]) == ["id", "paper", "public", "paper_shares"]
    table = table.set_index("id")
    assert (table.paper_shares * table.paper > 0).all() and (table.public * table.paper > 0).all()
    people = xr.load_dataset(tmp_path / "paper_shares.nc").activity.sel(region="IN").sum("occupation")
    baseline, policy = people.sel(year=2027).sum("status").values
    assert table.paper_shares.in_population == pytest.approx(100 * (policy / baseline - 1))
    baseline, policy = (1 - people.sel(status="empl") / people.sum("status")).sel(year=2016).values
    assert table.paper_shares.in_non_employment == pytest.approx(100 * (policy - baseline))
    assert (tmp_path / "charts" / "chart_2_1.png").exists()
    assert "Chart 2.1." in (tmp_path / "report.html").read_text(encoding="utf-8")
