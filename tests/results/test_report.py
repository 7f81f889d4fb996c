import re
import subprocess
import sys
from html.parser import HTMLParser

import numpy as np
import openpyxl
import pandas as pd
import pytest

import usage_term
from tests.economies import random_economy
from tests.running import COLLAPSE, run_on
from usage_term import InputError, Results, Scenario, SolveError
from usage_term.files.har import read_har
from usage_term.results import sizes
from usage_term.results.charts.states import TILES
from usage_term.results.report import economy, labor, view
from usage_term.results.report import run as report
from usage_term.results.report.opening import opening
from usage_term.results.report.page import Code, Headline, Notice, Section, Table, render_page

MARKUP = "<script>$5 to $6</script>"
OUR_SCRIPTS = 3  # The explorer's data, Plotly, and the explorer
SCENARIO = """
title = "<b>Bold</b> & $5 to $6"
[database]
aggregation = "tiny"
[horizon]
last_year = 2015
[labor]
wage_speed = 0.3
[[shock]]
variable = "export_demand"
industry = "MachineEqp"
percent = -37
"""


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.texts = [], [], []
        self.feed(html)
        self.text = " ".join(self.texts)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs

    def handle_data(self, data):
        if data.strip() and self.lasttag not in ("style", "script"):
            self.texts.append(data.strip())


def page_at(path):
    return Page(path.read_text(encoding="utf-8"))


def page_of(dataset, folder):
    report.write_report(dataset, folder / "page.html")
    return page_at(folder / "page.html")


def drawn(figure):
    return {line.get_label(): line.get_ydata() for line in figure.axes[0].lines if line.get_label()[:1] not in "_"}


def texts(figure):
    return [text.get_text() for text in (*figure.texts, *figure.axes[0].texts)]


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    path = tmp_path_factory.mktemp("scenario") / "scenario.toml"
    path.write_text(SCENARIO, encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def results(scenario):
    return usage_term.run(scenario, solver="newton")


@pytest.fixture(scope="module")
def foreign():
    """Three industries, regions and occupations, with empty cells and no place on a map."""
    return run_on(random_economy(3, 3, 3, empty_cells=True), shock=COLLAPSE, last_year=2015)


def test_everything_on_a_page_is_escaped():
    frame = pd.DataFrame({MARKUP: [MARKUP], "n": [np.nan]}, pd.Index([MARKUP], name=MARKUP))
    blocks = [MARKUP, Notice(MARKUP), Code(MARKUP), Headline(*[MARKUP] * 3), Table(frame, MARKUP, folded=True)]
    page = Page(render_page(MARKUP, [Section(MARKUP, blocks)], MARKUP))
    assert "script" not in page.tags
    assert page.texts.count(MARKUP) == 15
    assert "nan" not in page.text


def test_run_writes_a_page_that_stands_alone_and_report_repeats_it(command, scenario, results, tmp_path):
    status, out, err = command("run", scenario, "--solver", "newton", "--out", tmp_path)
    assert (status, "report could not" in err, "report.html" in out) == (0, False, True)
    page, data = page_at(tmp_path / "report.html"), results.dataset
    assert "<b>Bold</b> & $5 to $6" in page.texts
    gdp = 100 * (data.real_gdp.values[1, -1] / data.real_gdp.values[0, -1] - 1)
    row = page.texts.index("Real GDP", page.texts.index("Largest"))
    assert page.texts[row + 3] == f"{gdp:+.2f}"
    changed = page.texts.index("Settings that differ from the preset's defaults")
    assert page.texts[changed + 5 : changed + 8] == ["labor.wage_speed", "0.3", "0.5"]
    assert {"export_demand", "-37", data.database_checksum, "Equivalent variation"} <= set(page.texts)

    ids = [value for name, value in page.attributes if name == "id"]
    links = [value for name, value in page.attributes if name.endswith(("href", "src")) and value != "data:,"]
    links += [found for _, value in page.attributes for found in re.findall(r"url\((.*?)\)", value or "")]
    assert len(set(ids)) == len(ids) and links and set(links) <= {f"#{each}" for each in ids}
    charts = sorted((tmp_path / "charts").iterdir())
    assert len(charts) == 2 * page.tags.count("svg") and tmp_path / "charts" / "state_map.png" in charts

    first = {path: path.read_bytes() for path in [*charts, tmp_path / "report.html"]}
    for path in first:
        path.unlink()
    assert command("report", tmp_path)[0] == 0
    assert all(path.read_bytes() == content for path, content in first.items())

    Results.load(tmp_path).save(tmp_path, report=False)
    assert not any(path.exists() for path in first), "a new result must not stand beside the old one's report"


def test_without_a_report_matplotlib_is_not_imported(scenario, tmp_path):
    arguments = ["run", scenario, "--solver", "newton", "--no-report", "--out", tmp_path]
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", "usage_term", *arguments], capture_output=True)
    assert done.returncode == 0
    assert b" xarray" in done.stderr and not re.search(rb"\| +(matplotlib|jinja2)\b", done.stderr)
    assert (tmp_path / "results.nc").exists() and not (tmp_path / "report.html").exists()


def test_the_commands_other_processes_write_the_same_files_as_python_does(scenario, tmp_path):
    def files(folder):
        found = (path for path in folder.rglob("*.*") if path.is_file() and path.suffix not in (".nc", ".json"))
        return {path.relative_to(folder): path.read_bytes() for path in found}

    left_by_a_killed_run = tmp_path / "command" / ".usage-term" / "draft" / "charts" / "stale.png"
    left_by_a_killed_run.parent.mkdir(parents=True)
    left_by_a_killed_run.touch()
    arguments = ["run", scenario, "--solver", "newton", "--out", tmp_path / "command"]
    subprocess.run([sys.executable, "-m", "usage_term", *arguments], capture_output=True, check=True)
    Results.load(tmp_path / "command").save(tmp_path / "python")
    by_command, by_python = files(tmp_path / "command"), files(tmp_path / "python")
    assert by_command.keys() == by_python.keys() and len(by_command) > 30
    assert [name for name in by_command if by_command[name] != by_python[name]] == []


def test_a_failure_in_drawing_keeps_the_results_and_the_exports(command, scenario, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(view, "plot", lambda *arguments, **options: 1 / 0)
    exports = ["--export", "XLSX", "--export", "har"]
    status, out, _ = command("run", scenario, "--solver", "newton", "--out", tmp_path, *exports)
    assert status == 0 and "report could not be made" in caplog.text and "report.html" not in out
    gdp = Results.load(tmp_path).dataset.real_gdp.values
    rows = list(openpyxl.load_workbook(tmp_path / "results.xlsx")["real_gdp"].values)
    assert rows[2] == ("policy", *gdp[1])
    header = next(each for each in read_har(tmp_path / "results.har").values() if each.coefficient == "real_gdp")
    assert header.values == pytest.approx(gdp, rel=1e-6)


def test_bad_requests_are_refused_before_any_work(command, foreign, tmp_path):
    status, _, err = command("run", "machinery_collapse", "--out", tmp_path / "out", "--export", "xls")
    assert status == 2 and 'Did you mean "xlsx"' in err
    for path, message in ((tmp_path, "holds no results.nc"), (tmp_path / "missing", "no such file")):
        status, _, err = command("report", path)
        assert status == 2 and message in err
    with pytest.raises(InputError, match=r"\.har or \.xlsx"):
        foreign.export(tmp_path / "results.txt")
    assert not list(tmp_path.iterdir())
    (tmp_path / "replication.csv").touch()
    status, _, err = command("report", tmp_path)
    assert status == 2 and "holds a replication" in err and "paper_shares.nc" in err


def test_an_incomplete_run_says_so_and_leaves_the_earlier_report(tmp_path, monkeypatch):
    with pytest.raises(SolveError) as stop:
        impossible = {"variable": "productivity", "years": [2015], "percent": -99.9999}
        run_on(random_economy(1, 1, 1), shock=[impossible], last_year=2020)
    (tmp_path / "report.html").write_text("earlier", encoding="utf-8")
    stop.value.results.save(tmp_path)
    page = page_at(tmp_path / "report.incomplete.html")
    assert "it was to end in 2020, but no solution was found for 2015" in page.text
    assert page.text.count("Incomplete run: solved only to 2014.") == page.tags.count("svg") > 0
    assert (tmp_path / "report.html").read_text(encoding="utf-8") == "earlier"
    with pytest.raises(InputError, match="only an incomplete run"):
        Results.load(tmp_path)

    monkeypatch.setattr(report, "write_report", lambda dataset, page, charts: page.write_bytes(dataset.title.encode()))
    Results(stop.value.results.dataset.assign_attrs(title="second")).save(tmp_path, report=False)
    assert (tmp_path / "report.incomplete.html").read_bytes() == b"second", "the first run's page must not stay"


@pytest.mark.parametrize("shape", [(2, 1, 2), (1, 2, 1)])
def test_without_a_shock_nobody_is_hit(shape, tmp_path):
    page = page_of(run_on(random_economy(*shape), last_year=2014).dataset, tmp_path)
    assert "There are no shocks." in page.texts and "same as the baseline" in page.text
    assert "worst " not in page.text and "largest fall" not in page.text
    assert not re.search(r"\b(nan|inf)\b", page.text)
    assert ("Regions" in page.texts, "Occupations" in page.texts) == (shape[1] > 1, shape[2] > 1)


def test_a_foreign_database_with_awkward_labels_and_warnings(foreign, tmp_path):
    dataset = foreign.dataset.assign_coords(region=[MARKUP, "../a", "All regions"]).assign_attrs(warnings=MARKUP + "!")
    page = page_of(dataset, tmp_path)
    assert page.tags.count("script") == OUR_SCRIPTS and {MARKUP, MARKUP + "!"} <= set(page.texts)
    assert "Not shown: 1 of 9" in page.text and "WY" not in page.texts
    assert not re.search(r"\b(nan|inf)\b", page.text)


@pytest.mark.parametrize(("closure", "has_history"), [("paper", True), ("long_run", False)])
def test_population_and_workers_are_shown_where_they_have_a_history(scenario, closure, has_history):
    changes = {"baseline": {"workforce": "demographic"}, "closure": {"name": closure}, "horizon": {"last_year": 2015}}
    dataset = usage_term.run(Scenario.load(scenario).updated(**changes), solver="newton").dataset
    parts = view.Run(dataset)
    baseline, *deviation = economy.population(parts)
    people = dataset.population.values[0].sum(1)
    assert sum(drawn(baseline).values()) == pytest.approx(people / 1e6)
    labor.workers(parts)
    assert bool(deviation) == ("workers_1" in parts.charts) == has_history


def test_many_warnings_follow_the_headlines(foreign):
    slip = "my.toml, shock 1: a slip"
    _, _, first, _, rest = opening(view.Run(foreign.dataset.assign_attrs(warnings=f"a\nb\n{slip}\nd")))
    assert first.blocks[:3] == list(map(Notice, [slip, "d", "b"])) and "4 warnings" in first.blocks[3].text
    assert rest.blocks == [Notice("a")]


def test_a_few_dozen_workers_are_never_the_worst_hit(results):
    dataset = results.dataset.copy(deep=True)
    region = str(dataset.region.values[0])
    jobs = dataset.employment.values[..., 0]
    jobs *= 40 / jobs[0, 0].sum()
    jobs[1, 1:] *= 0.1
    shrunk = Results(dataset)
    assert sizes.fewest_people(dataset) == 500
    assert shrunk.deviation("employment", region=region)[-1] < -89
    assert shrunk.summary().largest.abs().max() < 50
    for variable in ("employment", "output", "wage"):
        figure = shrunk.plot(variable, "region")
        assert "Indiana" not in drawn(figure) and "under 500 people" in texts(figure)[2]
    assert "Indiana" in drawn(shrunk.plot("employment", "region", "difference"))
    assert "A very small group" in texts(shrunk.plot("employment", region=region))[2]
    assert region not in view.Run(dataset).hardest_hit.index.get_level_values("Region")


def test_a_shock_that_has_ended_still_names_its_victim():
    shock = {"variable": "export_demand", "industry": "Industry1", "percent": -50, "until": 2015}
    assert "Jobs, worst industry: Industry1" in run_on(random_economy(), shock=[shock], last_year=2017).summary().index


def test_plot_draws_the_stored_numbers(results):
    data = results.dataset
    jobs = data.employment.sel(industry="MachineEqp").values.sum(2)
    figure = results.plot("employment", by="region", industry="MachineEqp")
    assert texts(figure)[:2] == ["Employment by region, Machinery, vehicle parts and aerospace", "% from baseline"]
    assert pytest.approx(100 * (jobs[1] / jobs[0] - 1)) == np.array(list(drawn(figure).values())).T
    assert figure._repr_png_().startswith(b"\x89PNG")

    rate = 1 - data.employment.values.sum((2, 3, 4)) / data.workforce.values.sum((2, 3))
    figure = results.plot("non_employment_rate", measure="difference")
    assert "percentage points" in texts(figure)[1]
    assert drawn(figure)["Non-employment rate"] == pytest.approx(100 * (rate[1] - rate[0]), abs=1e-7)

    gdp = data.regional_gdp.sel(year=2014).values
    bars = results.plot("regional_gdp", "region", "difference", year=2014).axes[0].patches
    assert [bar.get_width() for bar in bars] == pytest.approx(sorted(gdp[1] - gdp[0]))


def test_cells_and_tiles_carry_their_own_numbers(results):
    def shown(figure):
        places = [
            (text.get_position(), text.get_text().replace("\N{MINUS SIGN}", "-")) for text in figure.axes[0].texts
        ]
        return {(round(x), round(y)): float(text) for (x, y), text in places if re.fullmatch(r"[-+]?[\d.]+", text)}

    data = results.dataset
    jobs = data.employment.values[:, -1].sum(2)
    cells = shown(results.plot("employment", ["occupation", "region"]))
    for (row, column), percent in np.ndenumerate(100 * (jobs[1] / jobs[0] - 1)):
        assert cells[column, row] == pytest.approx(percent, abs=0.005)
    tiles = shown(results.plot("employment", "region", kind="tiles"))
    assert set(TILES) == set(data.state.values)
    for state, region in zip(data.state.values, data.state_share.values.argmax(1), strict=True):
        before, after = jobs[:, :, region].sum(1)
        assert tiles[TILES[state]] == pytest.approx(100 * (after / before - 1), abs=0.005)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (["employmnt"], {}, 'Did you mean "employment"'),
        (["trade_balance"], {}, 'measure="difference"'),
        ([["output", "wage"], (), "difference"], {}, "different units"),
        ([["output", "wage"], "region"], {}, "one variable"),
        (["employment", ["region", "industry", "occupation"]], {}, "one dimension or two"),
        (["employment", "year"], {}, "other than year"),
        (["employment", "region"], {"year": 1999}, 'no year "1999"'),
        (["employment"], {"kind": "pie"}, "lines, bars"),
        (["employment"], {"year": 2014}, "lines show all years"),
        (["employment", "industry"], {"kind": "map"}, 'by="region"'),
        (["employment", "region", "difference"], {"kind": "tiles"}, "not single states"),
    ],
)
def test_plot_explains_what_it_cannot_draw(results, arguments, options, message):
    with pytest.raises(InputError, match=message):
        results.plot(*arguments, **options)


def test_a_foreign_database_has_no_map(foreign):
    with pytest.raises(InputError, match="state_share"):
        foreign.plot("employment", "region", kind="map")


def test_following_workers_starts_from_the_stored_jobs(foreign):
    occupation, region = foreign.dataset.occupation.values[1], foreign.dataset.region.values[0]
    group = foreign.follow_workers(occupation, region, year=2014)
    assert group.members.values == pytest.approx(foreign.dataset.employment.values[:, 1, 1, :, 0].sum(1))


def test_the_manuals_examples_run(tmp_path, monkeypatch):
    manual = (usage_term.resources.RUNS.parent / "docs" / "results.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    scenario = Scenario.load("machinery_collapse").updated(horizon={"last_year": 2016})
    usage_term.run(scenario, solver="newton").save("out/machinery_collapse", report=False)
    exec("\n".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL)), {})
    assert (tmp_path / "jobs.pdf").read_bytes().startswith(b"%PDF") and (tmp_path / "results.har").exists()
