"""The block's sets, parameters and variables.

People are counted per base-year job of their own market (occupation and region), and pay as a ratio to its base-year
value. So every market is equally well scaled, and an empty one is the limit of a small one.
"""

import pyomo.core as pyo

from cge_declarations import dimension, parameter, positive, real
from labor_module.offers import ACTIVITIES, STATUSES, UNEMPLOYED
from labor_module.options import Options

PER_JOB = "per base-year job"
WAGE_TITLE = "Real wage before tax"
CAP_ADVICE = 'With hiring = "capped" under [labor], as in preset = "estimated", wages rise until enough people apply'


def declare(b: pyo.Block, occupations: pyo.Set, regions: pyo.Set, options: Options) -> None:
    b.from_occupations = dimension("from_occupation", occupations)
    b.origins = dimension("origin", regions)
    b.destinations = dimension("destination", regions, _in_database="region")
    b.statuses = dimension("status", STATUSES)
    b.activities = dimension("status", ACTIVITIES)
    b.unemployed = dimension("status", UNEMPLOYED)
    _parameters(b, occupations, regions, options)
    _exogenous(b, occupations, regions)
    _references(b, occupations, regions, options)
    _unknowns(b, occupations, regions)
    if options.national_prices:
        _prices(b, regions)


def _parameters(b: pyo.Block, occupations: pyo.Set, regions: pyo.Set, options: Options) -> None:
    market, category = (occupations, regions), (occupations, b.statuses, regions)
    switch, route = (b.from_occupations, occupations, regions), (occupations, b.origins, b.destinations)
    b.supply_elasticity = parameter(doc="eta: response of offers to relative pay")
    b.prospect_elasticity = parameter(doc="Response of outside offers to the chance of being hired; 0 in the paper")
    b.wage_speed = parameter(doc="alpha: speed of wage adjustment")
    if options.dismissals_first:
        b.usual_dismissal_rate = parameter(*market, doc="The dismissal rate when jobs grow as in the base year")
    else:
        b.dismissal_floor = parameter(doc="Lowest dismissal rate")
    b.vacancy_floor = parameter(doc="Lowest vacancies per incumbent")
    b.is_status = parameter(b.statuses, b.activities, doc="1 where the status is the activity")
    b.is_incumbent = parameter(b.statuses, doc="1 for empl")
    b.is_entrant = parameter(b.statuses, doc="1 for New")
    b.job_share = parameter(*market, doc="The occupation's share of the region's base-year jobs")
    b.pay_share = parameter(*market, doc="The occupation's share of the region's base-year wage bill")
    b.base_entrants = parameter(*market, doc="Base-year entrants")
    b.base_supply = parameter(*market, doc="Base-year labor supply")
    b.base_acceptance = parameter(*market, doc="Base-year acceptance ratio")
    b.base_labor_tax = parameter(*market, doc="Base-year tax rate on wages")
    b.base_benefit_rate = parameter(b.unemployed, regions, doc="Base-year benefit rate")
    b.change_both = parameter(*category, doc="G1: base-year share offering to another occupation in another region")
    b.change_region = parameter(*category, doc="G2: base-year share offering to their occupation in another region")
    b.change_occupation = parameter(*category, doc="G3: base-year share offering to another occupation at home")
    b.change_neither = parameter(*category, doc="G4: base-year share offering to their own market")
    withdrawing: tuple[pyo.Set, ...] = (b.statuses, b.unemployed)
    if options.observed_unemployment:
        withdrawing = (occupations, *withdrawing, regions)
    b.withdrawal = parameter(*withdrawing, doc="4.28-4.36: base-year share offering to unemployment")
    b.region_choice = parameter(*route, doc="4.20: the destination's share of offers to an occupation elsewhere")
    b.local_choice = parameter(*switch, doc="4.21: the new occupation's share of G3's offers")
    b.distant_choice = parameter(*switch, doc="4.19: the new occupation's share of G1's offers")
    b.local_inflow = parameter(*switch, doc="local_choice, per job at the receiving end")
    b.distant_inflow = parameter(*route, doc="region_choice, per job at the receiving end")
    b.leaver_weight = parameter(*market, doc="The market's jobs over those of a market of typical size")
    b.switcher_weight = parameter(*switch, doc="distant_choice, per job in a market of typical size")


# fmt: off
def _exogenous(b: pyo.Block, occupations: pyo.Set, regions: pyo.Set) -> None:
    market = (occupations, regions)
    b.continuation_rate = real(
        occupations, b.activities, regions, low=0, high=1, unit="fraction", exogenous=True,
        doc="Share of people who stay in the workforce for another year (CR in the paper)",
        acts_on="jobs", report=True, weight="last_activity", own_weights=True,
    )
    b.new_entrants = real(
        *market, start=1, low=0, doc="Entrants to the workforce (CAT(New) in the paper)", unit="index", exogenous=True,
        grows_with="people", acts_on="jobs", weight="employment",
    )
    b.labor_tax = real(
        *market, low=-1, high=0.99, doc="Payroll and income tax on wages (T in the paper)", unit="rate", exogenous=True,
        acts_on="jobs",
    )
    b.labor_tax_cut = real(high=0.99, low=-0.5, doc="Cut in the tax rate of every market", unit="rate", exogenous=True)
    b.benefit_rate = positive(
        b.unemployed, regions, doc="Benefit over the average before-tax wage (F in the paper)", unit="rate",
        exogenous=True, weight="activity",
    )
    b.benefit_wage = positive(
        regions, doc="The real wage that benefits are a fraction of", exogenous=True, grows_with="pay",
        weight="regional_gdp",
    )
    b.wage_shift = real(
        *market, doc="Addition to the year's change in the gap between wages and the baseline's (T12)", unit="fraction",
        exogenous=True, weight="employment",
    )
    b.mobility_preference = positive(
        occupations, b.origins, b.destinations, exogenous=True, acts_on="region_choice",
        doc="How much workers like moving to another region, at given pay (B in the paper)",
    )
    b.occupation_preference = positive(
        b.from_occupations, occupations, regions, exogenous=True, acts_on=("local_choice", "distant_choice"),
        doc="How much workers like moving to another occupation, at given pay (B in the paper)",
    )


def _references(b: pyo.Block, occupations: pyo.Set, regions: pyo.Set, options: Options) -> None:
    """What a year takes from the year before, and a policy run from the baseline."""
    market = (occupations, regions)
    b.last_activity = real(
        occupations, b.activities, regions, doc="People in each activity last year", unit=PER_JOB,
        exogenous=True, internal=True, grows_with="people", next_year="activity",
    )
    b.last_wage_gap = positive(
        *market, doc="Last year's take-home pay over the baseline's", unit="ratio",
        exogenous=True, internal=True, next_year="paid_wage_gap" if options.capped_hiring else "wage_gap",
    )
    b.baseline_take_home_pay = positive(
        *market, doc="Take-home pay in the baseline",
        exogenous=True, internal=True, grows_with="pay", baseline_of="take_home_pay",
    )
    b.baseline_employment = positive(
        *market, doc="Employment in the baseline",
        exogenous=True, internal=True, grows_with="people", baseline_of="employment",
    )
    b.baseline_supply = positive(
        *market, doc="Labor supply in the baseline", unit=PER_JOB,
        exogenous=True, internal=True, grows_with="people", baseline_of="labor_supply",
    )


def _unknowns(b: pyo.Block, occupations: pyo.Set, regions: pyo.Set) -> None:
    market = (occupations, regions)
    b.wage = positive(
        *market, doc="Real wage before tax (BTW in the paper)", grows_with="pay",
        report=WAGE_TITLE, measured_in="yearly_wage", weight="employment",
    )
    b.employment = positive(*market, doc="Employment (H(empl) in the paper)", grows_with="people")
    b.labor_supply = positive(
        *market, doc="People who offer to work in the market (L in the paper)", unit=PER_JOB, grows_with="people",
        report="Labor supply", measured_in="jobs",
    )
    # T12 says nothing of the baseline's wages, so there this ratio is held and wages follow.
    b.employment_rate = positive(
        *market, doc="Employment over labor supply", in_baseline_replaces="wage_shift", weight="employment",
    )
    b.average_wage = positive(regions, doc="Average real wage before tax", grows_with="pay", weight="regional_gdp")
    b.benefit_indexation = positive(
        regions, doc="The benefit wage over the average wage", in_baseline_replaces="benefit_wage",
        weight="regional_gdp",
    )
    for name, whither in (
        ("pull_both", "other occupations in other regions"),
        ("pull_region", "the same occupation in other regions"),
        ("pull_occupation", "other occupations in the region"),
    ):
        b.add_component(name, positive(
            *market, doc=f"Attraction of {whither}", grows_with="pay", growth_power="supply_elasticity",
            weight="employment",
        ))
    b.distant_offers = real(
        *market, doc="Offers from the region to the occupation elsewhere", unit="per typical job", grows_with="people",
        weight="employment",
    )
    for name, change in (
        ("success_both", "occupation and region"),
        ("success_region", "region only"),
        ("success_occupation", "occupation only"),
    ):
        b.add_component(name, real(
            *market, doc=f"Share hired of those who seek to change {change}", unit="fraction", weight="employment",
        ))
    b.acceptance = real(
        *market, doc="Vacancies over outside offers", unit="ratio",
        report=True, weight="outside_offers", own_weights=True,
    )
    b.vacancies = real(
        *market, doc="Jobs that incumbents do not fill (V in the paper)", unit=PER_JOB, grows_with="people",
        report="Vacancies", measured_in="jobs",
    )
    b.dismissal_rate = real(
        *market, doc="Share of incumbents dismissed (SF in the paper)", unit="fraction",
        report="Dismissal rate", weight="incumbents", own_weights=True,
    )
    b.unemployment = real(
        occupations, b.unemployed, regions, doc="Short- and long-run unemployed (H(S) and H(L) in the paper)",
        unit=PER_JOB, grows_with="people", acts_on="jobs",
        if_negative="T14 hires more people than applied: labor demand has outrun supply. "
        f"Use a smaller or slower shock, a higher wage_speed or a lower peak_acceptance. {CAP_ADVICE}",
    )


def _prices(b: pyo.Block, regions: pyo.Set) -> None:
    b.local_price_weight = parameter(doc="The weight of local consumer prices in T12; national ones have the rest")
    b.local_prices = positive(
        regions, doc="The region's consumer prices over the nation's", exogenous=True, internal=True,
    )
    b.baseline_local_prices = positive(
        regions, doc="That ratio in the baseline", exogenous=True, baseline_of="local_prices",
    )
# fmt: on
