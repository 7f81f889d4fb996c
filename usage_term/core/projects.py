"""Plants that open or close.

A project scales its industry in its region: capital and sales move by one factor, so that prices stay near their
ordinary level. The factor is whatever gives the jobs or the output asked for. At home, the plant fills orders of the
same value that would have gone to other regions or to imports, so buyers spend what they did.
"""

from functools import partial
from typing import Any

import pyomo.core as pyo

from cge_declarations import define, parameter, positive, real, report
from cge_declarations.records import VOLUME
from usage_term.arrays import Array, ratio
from usage_term.core.ces import shares
from usage_term.core.explanations import report_sales
from usage_term.core.incomes import national
from usage_term.core.land import scale_resources
from usage_term.modeling.benchmark import Benchmark
from usage_term.modeling.reporting import Year
from usage_term.solver.graph import Values
from usage_term.solver.outline import amend, set_aside

_NOTHING = 1e-12  # Keeps a share defined for a good that nobody else sells.


def build(m: pyo.Block) -> None:
    _declare(m)
    _size(m)
    _displacement(m)
    if m.component("resources") is not None:
        # A mine comes with its reserves, and a farm bids its land away from other uses.
        scale_resources(m, lambda m, k, i, r: m.capacity_scale[i, r])
    _construction(m)
    _reports(m)


# fmt: off
def _declare(m: pyo.Block) -> None:
    sector, market = (m.industries, m.regions), (m.goods, m.regions)
    m.plant_staffing = parameter(m.occupations, *sector, doc="The occupation's share of the industry's jobs")
    m.seller_weight = parameter(*market, doc="The region's base-year sales over the nation's")
    m.export_seller_weight = parameter(*market, doc="The region's base-year exports over the nation's sales")
    m.importer_weight = parameter(*market, doc="The region's base-year GDP over the nation's sales")
    m.has_imports = parameter(m.goods, doc="1 if the good is imported")
    m.base_investor_use = parameter(*market, doc="Base-year use of the good for investment")

    given = partial(real, exogenous=True, internal=True)
    m.sized_by_jobs = given(*sector, doc="1 where a project is in force and is given in jobs")
    m.sized_by_sales = given(*sector, doc="1 where a project is in force and is given in sales")
    m.project_jobs = given(*sector, doc="Jobs asked for", unit="index", grows_with="people")
    m.project_output = given(*sector, doc="Output asked for", unit="index", grows_with="economy")
    m.project_layoffs = given(*sector, doc="Jobs at plants that close this year", unit="index", grows_with="people")
    m.project_at_home = given(*market, start=1, doc="The plant's share of sales at home, over its industry's")
    m.project_abroad = given(*market, start=1, doc="The plant's share of sales abroad, over its industry's")
    m.displaces_imports = given(*market, doc="1 if its sales at home displace imports, and 0 if other regions")
    m.displaces_exporters = given(*market, doc="1 if its exports displace other regions' exports")
    m.project_purchases = given(*market, doc="Goods bought to build plants", unit="index", grows_with="economy")
    m.project_investment = given(*sector, doc="The same by investing industry", unit="millions", grows_with="economy")
    m.jobs_without_projects = positive(
        *sector, doc="The industry's jobs in the same run without projects", exogenous=True, grows_with="people",
        baseline_of="jobs_in_industry",
    )
    m.output_without_projects = positive(
        *sector, doc="The industry's output in the same run without projects", exogenous=True, grows_with="economy",
        baseline_of="output",
    )
    m.project_scale = positive(*sector, doc="The industry's capital and sales over their ordinary level", internal=True)
# fmt: on


def _size(m: pyo.Block) -> None:
    sector = (m.industries, m.regions)

    @m.Expression(*sector, doc="The industry's jobs")
    def jobs_in_industry(m: Any, i: str, r: str) -> Any:
        return sum(m.plant_staffing[o, i, r] * m.jobs[o, i, r] for o in m.occupations)

    @m.Expression(*sector, doc="1 where no project is in force")
    def has_no_project(m: Any, i: str, r: str) -> Any:
        return 1 - m.sized_by_jobs[i, r] - m.sized_by_sales[i, r]

    @m.Constraint(*sector, doc="A project's scale gives the jobs or the output asked for; elsewhere it is 1")
    def project_size(m: Any, i: str, r: str) -> Any:
        jobs = m.jobs_in_industry[i, r] / (m.jobs_without_projects[i, r] + m.project_jobs[i, r])
        output = m.output[i, r] / (m.output_without_projects[i, r] + m.project_output[i, r])
        missed = m.sized_by_jobs[i, r] * pyo.log(jobs) + m.sized_by_sales[i, r] * pyo.log(output)
        return m.has_no_project[i, r] * pyo.log(m.project_scale[i, r]) == -missed

    @m.Expression(*sector, doc="Capacity moves with market share, for the plant and for the rivals that it displaces")
    def capacity_scale(m: Any, i: str, r: str) -> Any:
        abroad = m.export_share[i, r]
        displaced = (1 - abroad) * m.displaced_home_sales[i] + abroad * m.displaced_exports[i]
        return m.project_scale[i, r] - m.has_no_project[i, r] * displaced

    @amend(m.capital)
    def with_plants(m: Any, before: Any, i: str, r: str) -> Any:
        return before * m.capacity_scale[i, r]

    @amend(m.next_capital_stock)
    def without_plants(m: Any, before: Any, i: str, r: str) -> Any:
        return before / m.capacity_scale[i, r]

    @amend(m.plant_dismissals)
    def with_the_staff_of_closing_plants(m: Any, before: Any, i: str, r: str) -> Any:
        return before + m.project_layoffs[i, r]


def _displacement(m: pyo.Block) -> None:
    set_aside(m.home_sales, "ordinary_home_sales", "A region's sales at home, before projects")
    set_aside(m.export_market, "ordinary_export_market", "Foreign demand, before projects")
    set_aside(m.imports, "ordinary_imports", "Imports, before projects")

    def orders(m: Any, g: str, s: str) -> Any:
        return m.seller_weight[g, s] * m.price[g, s] * m.ordinary_home_sales[g, s]

    def home_gain(m: Any, g: str, s: str) -> Any:
        return (m.project_scale[g, s] - 1) * m.project_at_home[g, s]

    def foreign_gain(m: Any, g: str, s: str) -> Any:
        return (m.project_scale[g, s] - 1) * m.project_abroad[g, s]

    def from_imports(m: Any, g: str, s: str) -> Any:
        return m.has_imports[g] * m.displaces_imports[g, s]

    share = partial(define, m, m.goods, unit="fraction", internal=True)

    @share(doc="The part of other regions' sales at home that projects take")
    def displaced_home_sales(m: Any, g: str) -> Any:
        taken = sum((1 - from_imports(m, g, s)) * home_gain(m, g, s) * orders(m, g, s) for s in m.regions)
        return taken / (sum(m.has_no_project[g, s] * orders(m, g, s) for s in m.regions) + _NOTHING)

    @share(doc="The part of imports that projects take")
    def displaced_imports(m: Any, g: str) -> Any:
        taken = sum(from_imports(m, g, s) * home_gain(m, g, s) * orders(m, g, s) for s in m.regions)
        left = sum(m.importer_weight[g, r] * m.import_value[g, r] * (1 + m.tariff_paid[g, r]) for r in m.regions)
        return taken / (taken + left + _NOTHING)

    @share(doc="The part of other regions' foreign markets that projects take")
    def displaced_exports(m: Any, g: str) -> Any:
        def market(s: str) -> Any:
            return m.export_seller_weight[g, s] * m.ordinary_export_market[g, s]

        taken = sum(m.displaces_exporters[g, s] * foreign_gain(m, g, s) * market(s) for s in m.regions)
        return taken / (sum(m.has_no_project[g, s] * market(s) for s in m.regions) + _NOTHING)

    @amend(m.home_sales)
    def with_orders_moved(m: Any, before: Any, g: str, s: str) -> Any:
        return before * (1 + home_gain(m, g, s) - m.has_no_project[g, s] * m.displaced_home_sales[g])

    set_aside(m.home_sales, "home_sales_with_projects", "A region's sales at home, after projects")
    report_sales(
        m, "projects", "Orders that projects bring or take",
        lambda year: year["home_sales_with_projects"] - year["ordinary_home_sales"],
    )  # fmt: skip

    @amend(m.export_market)
    def with_markets_moved(m: Any, before: Any, g: str, s: str) -> Any:
        return before * (1 + foreign_gain(m, g, s) - m.has_no_project[g, s] * m.displaced_exports[g])

    @amend(m.imports)
    def less_those_displaced(m: Any, before: Any, g: str, r: str) -> Any:
        return before * (1 - m.displaced_imports[g])

    @amend(m.regional_purchases)
    def with_what_replaces_imports(m: Any, before: Any, r: str) -> Any:
        return before + sum(
            m.base_imports[g, r] * (1 + m.base_tariff[g, r]) * m.ordinary_imports[g, r] * m.displaced_imports[g]
            for g in m.goods
        )


def count_as_investment(m: pyo.Block, base_purchases: str) -> None:
    """In either model, what is bought to build plants is investment, and adds no capital of its own.

    `base_purchases` names the flow that `project_purchases` is measured in, over the region's GDP.
    """

    @amend(m.investor_use)
    def with_goods_for_plants(m: Any, before: Any, g: str, r: str) -> Any:
        return before + m.project_purchases[g, r]

    @amend(m.regional_investment)
    def with_new_plants(m: Any, before: Any, r: str) -> Any:
        return before + sum(getattr(m, base_purchases)[g, r] * m.project_purchases[g, r] for g in m.goods)

    def with_plants(year: Year) -> Array:
        return year["investment"] * year.base["investment"].sum(0) + year["project_investment"]

    report(m, "investment", m.industries, m.regions, doc="Investment", unit=VOLUME, level=with_plants)


def _construction(m: pyo.Block) -> None:
    """The plant's capital comes with its scale."""
    count_as_investment(m, "base_investor_use")

    @m.Expression(m.regions, doc="Spending on building plants")
    def project_spending(m: Any, r: str) -> Any:
        return sum(m.base_investor_use[g, r] * m.investor_price[g, r] * m.project_purchases[g, r] for g in m.goods)

    @amend(m.investment_spending)
    def with_their_cost(m: Any, before: Any) -> Any:
        return before + national(m, m.project_spending)


# fmt: off
def _reports(m: pyo.Block) -> None:
    def added_jobs(year: Year) -> Array:
        return year["jobs_in_industry"] - year["jobs_without_projects"]

    effect = partial(report, m, is_balance=True)
    effect(
        "direct_jobs", m.industries, m.regions, doc="Jobs that projects add in their own industry and region",
        measured_in="jobs", level=lambda year: (1 - year["has_no_project"]) * added_jobs(year),
    )
    effect(
        "other_jobs", m.industries, m.regions, doc="All other jobs that projects add, those of building them too",
        measured_in="jobs", level=lambda year: year["has_no_project"] * added_jobs(year),
    )
    effect(
        "direct_output", m.industries, m.regions, doc="Output that projects add in their own industry and region",
        measured_in="output",
        level=lambda year: (1 - year["has_no_project"]) * (year["output"] - year["output_without_projects"]),
    )
# fmt: on


def calibrate(flows: Benchmark) -> Values:
    sales = flows["trade"].sum(2) + flows["exports"]
    total = sales.sum(1, keepdims=True)
    return {
        "plant_staffing": shares(flows["jobs"], 0),
        "seller_weight": ratio(sales, total),
        "export_seller_weight": ratio(flows["exports"], total),
        "importer_weight": ratio(flows.gdp, total),
        "has_imports": flows.use[1].any(1) * 1.0,
        "base_investor_use": flows["investment"].sum(1) / flows.gdp,
    }
