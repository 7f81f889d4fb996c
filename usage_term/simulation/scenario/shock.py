"""[[shock]]"""

from typing import Self

from pydantic import Field, model_validator

from usage_term.simulation.scenario.section import Labels, Number, Section, Years

OPERATIONS = ("percent", "add", "value")


class Selection(Section):
    """Cells of one variable. An omitted dimension means all."""

    variable: str
    industry: Labels | None = None
    region: Labels | None = None
    occupation: Labels | None = None
    status: Labels | None = None
    origin: Labels | None = None
    destination: Labels | None = None
    from_occupation: Labels | None = None

    @property
    def chosen(self) -> dict[str, list[str]]:
        dims = [name for name in Selection.model_fields if name != "variable"]
        return {dim: labels for dim in dims if (labels := getattr(self, dim)) is not None}


class Shock(Selection):
    years: Years | None = Field(None, description="Applied in each; by default the first year after the base year")
    percent: Number | None = None
    add: Number | None = None
    value: Number | None = None

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if len([name for name in OPERATIONS if getattr(self, name) is not None]) != 1:
            raise ValueError("give exactly one of percent, add and value.")
        if self.percent is not None and self.percent < -100:
            raise ValueError(f"percent = {self.percent:g} is a cut of more than 100%.")
        if self.years and len(set(self.years)) < len(self.years):
            raise ValueError("a year is listed twice.")
        return self
