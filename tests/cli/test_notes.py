"""A database's notes reach the reader as notes, and never as warnings."""

import pytest

from tests.economies import random_economy
from usage_term.database.formats.exchange import write_database

SCENARIO = """
database = {name = "economy.nc"}
horizon = {last_year = 2014}
shock = [{variable = "export_demand", percent = -5}, {variable = "tariff", add = 0.05}]
"""


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", "a.toml", "--solver", "newton", "--no-report"],
        ["compare", "a.toml", "b.toml", "--solver", "newton", "--no-report"],
        ["decompose", "a.toml", "--solver", "newton"],
        ["multipliers", "a.toml", "--no-impact"],
        ["data", "export", "economy.nc", "--out", "copy.nc"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_each_command_prints_them(arguments, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_database(random_economy(2, 2, 1).assign_attrs(notes="A routine fact."), tmp_path / "economy.nc")
    for name in ("a.toml", "b.toml"):
        (tmp_path / name).write_text(SCENARIO)
    status, output, errors = command(*arguments)
    assert status == 0, errors
    assert any(line.startswith("Note: ") and line.endswith("A routine fact.") for line in output.splitlines())
    assert "routine" not in errors
