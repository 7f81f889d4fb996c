"""The block's sets, parameters and variables.

People are counted per base-year job of their own market (occupation and region), and pay as a ratio to its base-year
value. So every market is equally well scaled, and an empty one is the limit of a small one.
"""

import pyomo.core as pyo

from labor_module.offers import ACTIVITIES, STATUSES, UNEMPLOYED


def parameter(*sets: pyo.Set, doc: str) -> pyo.Param:
    return pyo.Param(*sets, mutable=True, within=pyo.Reals, doc=doc)


def positive(*sets: pyo.Set, doc: str) -> pyo.Var:
    return pyo.Var(*sets, within=pyo.PositiveReals, initialize=1.0, doc=doc)


def real(*sets: pyo.Set, doc: str, start: float = 0.0, low: float | None = None, high: float | None = None) -> pyo.Var:
    return pyo.Var(*sets, initialize=start, bounds=(low, high), doc=doc)


def fix(*variables: pyo.Var) -> None:
    for variable in variables:
        variable.fix()


def declare(b: pyo.Block, occupations: pyo.Set, regions: pyo.Set) -> None:
    b.from_occupations = pyo.Set(initialize=list(occupations), doc="from_occupation")
    b.origins = pyo.Set(initialize=list(regions), doc="origin")
    b.destinations = pyo.Set(initialize=list(regions), doc="destination")
    b.statuses = pyo.Set(initialize=STATUSES, doc="status")
    b.activities = pyo.Set(initialize=ACTIVITIES, doc="status")
    b.unemployed = pyo.Set(initialize=UNEMPLOYED, doc="status")
    _parameters(b, occupations, regions)
    _exogenous(b, occupations, regions)
    _unknowns(b, occupations, regions)


def _parameters(b: pyo.Block, occupations: pyo.Set, regions: pyo.Set) -> None:
    market, category = (occupations, regions), (occupations, b.statuses, regions)
    switch, route = (b.from_occupations, occupations, regions), (occupations, b.origins, b.destinations)
    b.supply_elasticity = parameter(doc="eta: response of offers to relative pay")
    b.prospect_elasticity = parameter(doc="Response of outside offers to the chance of being hired; 0 in the paper")
    b.wage_speed = parameter(doc="alpha: speed of wage adjustment")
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
    b.withdrawal = parameter(b.statuses, b.unemployed, doc="4.28-4.36: base-year share offering to unemployment")
    b.region_choice = parameter(*route, doc="4.20: the destination's share of offers to an occupation elsewhere")
    b.local_choice = parameter(*switch, doc="4.21: the new occupation's share of G3's offers")
    b.distant_choice = parameter(*switch, doc="4.19: the new occupation's share of G1's offers")
    b.local_inflow = parameter(*switch, doc="local_choice, per job at the receiving end")
    b.distant_inflow = parameter(*route, doc="region_choice, per job at the receiving end")
    b.leaver_weight = parameter(*market, doc="The market's jobs over those of a market of typical size")
    b.switcher_weight = parameter(*switch, doc="distant_choice, per job in a market of typical size")


def _exogenous(b: pyo.Block, occupations: pyo.Set, regions: pyo.Set) -> None:
    market, activity = (occupations, regions), (occupations, b.activities, regions)
    b.continuation_rate = real(*activity, low=0, high=1, doc="CR: share who stay in the workforce [fraction]")
    b.new_entrants = real(*market, start=1, low=0, doc="CAT(New): entrants to the workforce [index]")
    b.labor_tax = real(*market, low=-1, high=0.99, doc="T: payroll and income tax on wages [rate]")
    b.labor_tax_cut = real(high=0.99, low=-0.5, doc="Cut in the tax rate of every market [rate]")
    b.benefit_rate = positive(b.unemployed, regions, doc="F: benefit over the average before-tax wage [rate]")
    b.benefit_wage = positive(regions, doc="The real wage that benefits are a fraction of [index]")
    b.wage_shift = real(*market, doc="Addition to the wage deviation in T12 [fraction]")
    b.mobility_preference = positive(
        occupations, b.origins, b.destinations, doc="B: liking for a job in another region [index]"
    )
    b.occupation_preference = positive(
        b.from_occupations, occupations, regions, doc="B: liking for a job in another occupation [index]"
    )
    fix(b.continuation_rate, b.new_entrants, b.labor_tax, b.labor_tax_cut, b.benefit_rate, b.benefit_wage)
    fix(b.wage_shift, b.mobility_preference, b.occupation_preference)

    b.last_activity = real(*activity, doc="H(t-1): people in each activity last year [per base-year job]")
    b.last_wage_gap = positive(*market, doc="Last year's take-home pay over the baseline's [ratio]")
    b.baseline_take_home_pay = positive(*market, doc="ATW in the baseline [index]")
    b.baseline_employment = positive(*market, doc="H in the baseline [index]")
    b.baseline_supply = positive(*market, doc="L in the baseline [per base-year job]")
    fix(b.last_activity, b.last_wage_gap, b.baseline_take_home_pay, b.baseline_employment, b.baseline_supply)


def _unknowns(b: pyo.Block, occupations: pyo.Set, regions: pyo.Set) -> None:
    market = (occupations, regions)
    b.wage = positive(*market, doc="BTW: real before-tax wage [index]")
    b.employment = positive(*market, doc="H(empl): employment [index]")
    b.labor_supply = positive(*market, doc="L: offers to the market [per base-year job]")
    b.employment_rate = positive(*market, doc="Employment over labor supply [index]")
    b.average_wage = positive(regions, doc="BTWave: average real before-tax wage [index]")
    b.benefit_indexation = positive(regions, doc="The benefit wage over the average wage [index]")
    b.pull_both = positive(*market, doc="Attraction of other occupations in other regions [index]")
    b.pull_region = positive(*market, doc="Attraction of the occupation in other regions [index]")
    b.pull_occupation = positive(*market, doc="Attraction of other occupations in the region [index]")
    b.distant_offers = real(*market, doc="Offers from the region to the occupation elsewhere [per typical job]")
    b.success_both = real(*market, doc="Share hired of those who change occupation and region [fraction]")
    b.success_region = real(*market, doc="Share hired of those who change region only [fraction]")
    b.success_occupation = real(*market, doc="Share hired of those who change occupation only [fraction]")
    b.acceptance = real(*market, doc="Vacancies over outside offers [ratio]")
    b.vacancies = real(*market, doc="V: jobs not filled by incumbents [per base-year job]")
    b.dismissal_rate = real(*market, doc="SF: share of incumbents dismissed [fraction]")
    b.unemployment = real(occupations, b.unemployed, regions, doc="H(S), H(L): unemployed [per base-year job]")
