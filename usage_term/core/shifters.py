"""What a forecast baseline and the long-run closure need from the labor module, which knows of neither.

Each equation here only defines a ratio, until a closure fixes that ratio and frees its numerator or denominator.
"""

from typing import Any

import pyomo.core as pyo

from labor_module.declarations import fix, positive
from usage_term.core.indicators import define


def declare(m: pyo.Block) -> None:
    m.national_workforce_shift = positive(doc="Multiplies entrants and divides exits, in every region [index]")
    m.regional_workforce_shift = positive(
        m.regions, doc="Multiplies the region's entrants and divides its exits [index]"
    )
    m.national_employment_shift = positive(doc="Employment over labor supply, in every region [index]")
    m.regional_employment_shift = positive(m.regions, doc="The region's employment over its labor supply [index]")
    fix(m.national_workforce_shift, m.regional_workforce_shift)
    fix(m.national_employment_shift, m.regional_employment_shift)


def add_equations(m: pyo.Block) -> None:
    market = (m.occupations, m.regions)

    def workforce_shift(m: Any, r: str) -> Any:
        return m.national_workforce_shift * m.regional_workforce_shift[r]

    @define(m, *market, doc="Entrants, before a forecast's shifts [index]")
    def entrant_trend(m: Any, o: str, r: str) -> Any:
        return m.labor.new_entrants[o, r] / workforce_shift(m, r)

    # Entrants are too few to make a region shrink by themselves, since migrants take their places.
    @define(m, m.occupations, m.labor.activities, m.regions, doc="CR, before a forecast's shifts [fraction]")
    def continuation_trend(m: Any, o: str, a: str, r: str) -> Any:
        return m.labor.continuation_rate[o, a, r] ** workforce_shift(m, r)

    @define(m, *market, doc="Employment over labor supply, before a forecast's shifts [index]", kind=positive)
    def employment_rate_trend(m: Any, o: str, r: str) -> Any:
        return m.labor.employment_rate[o, r] / (m.national_employment_shift * m.regional_employment_shift[r])

    @define(m, m.occupations, m.labor.activities, m.regions, doc="People in an activity over last year's [ratio]")
    def activity_growth(m: Any, o: str, a: str, r: str) -> Any:
        b = m.labor
        unemployed = b.is_status["S", a] * b.unemployment[o, "S", r] + b.is_status["L", a] * b.unemployment[o, "L", r]
        return (b.is_status["empl", a] * b.employment[o, r] + unemployed) / b.last_activity[o, a, r]
