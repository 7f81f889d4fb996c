"""[closure]"""

from typing import Literal

from pydantic import Field

from usage_term.simulation.scenario.section import Section


class ClosureSection(Section):
    tariff_revenue: Literal["pooled", "per_person", "labor_tax", "saved"] = Field(
        "pooled", description="How the revenue from a change in tariffs returns"
    )
