"""[[shock]]"""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, StrictBool, field_validator, model_validator

from usage_term.database.partners.rates import read_rates
from usage_term.errors import InputError, label_key
from usage_term.files.grid import name_key
from usage_term.simulation.scenario.section import Labels, Number, Section, Whole, Years, as_list

DIMENSIONS = ("industry", "region", "occupation", "status", "origin", "destination", "from_occupation", "partner")
OPERATIONS = ("percent", "add", "value", "millions")
GOODS = ("product", "bea_industry")  # Finer than the model's industries, so their rates are averaged into those.
Row = dict[str, str | Whole | Number | StrictBool]


def _is_tariff(variable: object) -> bool:
    return name_key(str(variable)).replace(" ", "") in ("tariff", "foreigntariff")


class Selection(Section):
    """Cells of one variable. An omitted dimension means all."""

    variable: str = Field(description="`usage-term variables` lists them", examples=["tariff"])
    industry: Labels | None = Field(
        None,
        description="One label, code or name, or a list; `usage-term find WORD` looks them up. Left out, it means all",
        examples=["MetalProds"],
    )
    region: Labels | None = Field(None, description="The same for regions", examples=[["IN", "OH"]])
    occupation: Labels | None = Field(None, description="The same for occupations", examples=["Production"])
    status: Labels | None = Field(
        None, description='Employed ("empl"), or out of work for under a year ("S") or longer ("L")', examples=["S"]
    )
    origin: Labels | None = Field(None, description="The region that goods or people leave", examples=["IN"])
    destination: Labels | None = Field(None, description="The region that they go to", examples=["OH"])
    from_occupation: Labels | None = Field(None, description="The occupation that people leave", examples=["Sales"])
    partner: Labels | None = Field(None, description="A trading partner, by name or ISO code", examples=["China"])
    labels: dict[str, Labels] | None = Field(
        None, description="The same for a dimension that an extension adds", examples=[{"gas": "methane"}]
    )

    @property
    def chosen(self) -> dict[str, list[str]]:
        return {dim: labels for dim in DIMENSIONS if (labels := getattr(self, dim)) is not None} | (self.labels or {})


class FromTable(Section):
    """An entry whose keys may come from a table, row by row. A resolved scenario holds the rows in its place."""

    table: str | None = Field(None, description="A CSV or xlsx file with these keys as columns", examples=["my.csv"])
    sheet: str | None = Field(None, description="The table's sheet, in a workbook", examples=["Sheet1"])
    rows: Annotated[list[Row], Field(min_length=1)] | None = Field(None, repr=False)
    read_from: str | None = Field(None, repr=False)

    @property
    def has_rows(self) -> bool:
        return self.table is not None or self.rows is not None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.table is not None and self.rows is not None:
            raise ValueError("give table or rows, not both.")
        if self.sheet is not None and self.table is None:
            raise ValueError("sheet has no meaning without table.")
        return self


class Shock(FromTable, Selection):
    """A change in the policy run. Give one of percent, add, value and millions."""

    product: Labels | None = Field(
        None, description="HS codes of 2 to 10 digits, in place of industry", examples=[["8703", "8708.29"]]
    )
    years: Years | None = Field(
        None, description="Applied in each; by default the first year after the base year", examples=[[2025, 2026]]
    )
    percent: Number | None = Field(None, description="Multiplies the variable; it compounds and stays", examples=[-10])
    add: Number | None = Field(None, description="Adds to it, in its units; a rate of 25% is 0.25", examples=[0.25])
    value: Number | None = Field(None, description="Sets it; a rate of 25% is 0.25", examples=[0.25])
    millions: Number | None = Field(
        None, description="Adds to a flow, such as exports, in base-year millions a year", examples=[500]
    )
    phase_in: Annotated[Whole, Field(ge=1)] | None = Field(
        None, description="Reach the full size in this many equal yearly steps", examples=[3]
    )
    until: Whole | None = Field(None, description="The last year in force; by default it stays", examples=[2029])
    within_regions: Annotated[bool, Field(strict=True)] | None = Field(
        None, description="Whether trade_cost also changes from a region to itself", examples=[True]
    )
    size_checked: StrictBool | None = Field(
        None, description="The size is meant as written, so do not warn that it looks like a slip", examples=[True]
    )
    group: Annotated[str, Field(min_length=1)] | None = Field(
        None, description="Its group in `usage-term decompose`; by default the variable", examples=["Our tariffs"]
    )

    @property
    def _is_tariff(self) -> bool:
        return _is_tariff(self.variable)

    @property
    def _is_schedule(self) -> bool:
        """Whether it gives rates by product or BEA industry. Its table must have been read."""
        return self.product is not None or any(key in row for row in (self.rows or ())[:1] for key in GOODS)

    @model_validator(mode="before")
    @classmethod
    def _rates_as_printed(cls, given: Any) -> Any:
        """A tariff by product or partner may be "25%" or "Free", as in a table."""
        keys = {label_key(str(key)): key for key in given} if isinstance(given, Mapping) else {}
        if keys.keys() & {"product", "partner", "table"} and _is_tariff(given.get(keys.get("variable"))):
            for name in keys.keys() & {"add", "value"}:
                if isinstance(text := given[keys[name]], str) and not re.fullmatch(r"[-+\d.,\s]*", text):
                    try:
                        (rate,) = read_rates({0: text}, name)
                    except InputError as error:
                        raise ValueError(str(error).replace(", row 0", "")) from None
                    given = {**given, keys[name]: rate}
                    given |= {"size_checked": True} if rate >= 1 and "size_checked" not in keys else {}
        return given

    @field_validator("product", mode="before")
    @classmethod
    def _codes_as_text(cls, codes: Any) -> Any:
        """Without quotes 8703.10 is a number, which has lost its zero as it would in a spreadsheet."""
        return codes if codes is None else [str(code) if type(code) is float else code for code in as_list(codes)]

    @field_validator("add", "value", mode="before")
    @classmethod
    def _not_in_percent(cls, size: Any) -> Any:
        """Told only that a number is needed, a user would drop the sign and ask for a hundred times as much."""
        if isinstance(size, str) and (found := re.fullmatch(r"\s*([-+]?\d*[.,]?\d+)\s*%\s*", size)):
            raise ValueError(f"for {size}, write {float(found[1].replace(',', '.')) / 100:g}, without quotes.")
        return size

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        sizes = sum(getattr(self, name) is not None for name in OPERATIONS)
        if sizes > 1 or not (sizes or self.has_rows):
            raise ValueError("give exactly one of percent, add and value, or millions for a flow.")
        if self.percent is not None and self.percent < -100:
            raise ValueError(f"percent = {self.percent:g} is a cut of more than 100%.")
        if self.years and len(set(self.years)) < len(self.years):
            raise ValueError("a year is listed twice.")
        return self
