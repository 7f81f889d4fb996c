"""The paper's equations written out directly, with full six-dimensional arrays. Shares no code with the product."""

import json
from itertools import product

import numpy as np

EMPL, SHORT, LONG, NEW = range(4)


def base_offer_shares(jobs, closeness=None, weights=None, location=0.07, occupation=0.10):
    """DUM_OFFER[o, status, r, oo, activity, rr] by 4.1-4.36. `weights` scales a destination's size."""
    occupations, regions = jobs.shape
    closeness = np.ones((occupations, occupations)) if closeness is None else closeness
    weights = np.ones((regions, regions)) if weights is None else weights
    region_share = jobs.sum(0) / jobs.sum()
    locs = [location, 2 * location, 2 * location, 1.5 * 2 * location]
    occs = [occupation, 2 * occupation, 2 * occupation, 2 * occupation]
    idle = [0.005, 0.25, 0.5, 0.0]
    shares = np.zeros((occupations, 4, regions, occupations, 3, regions))
    for o, k, r in product(range(occupations), range(4), range(regions)):
        loc, occ, home = locs[k], occs[k], region_share[r]
        others = [m for m in range(occupations) if m != o]
        away = [s for s in range(regions) if s != r]
        modified = closeness[o][:, None] * jobs * weights[r]
        for m, s in product(range(occupations), range(regions)):
            if m != o and s != r:
                share = loc * occ * (1 - home) * modified[m, s] / modified[np.ix_(others, away)].sum()
            elif s != r:
                share = loc * (1 - occ) * (1 - home) * (jobs[o] * weights[r])[s] / (jobs[o] * weights[r])[away].sum()
            elif m != o:
                local = closeness[o] * jobs[:, r]
                share = ((1 - loc) * occ + loc * occ * home) * local[m] / local[others].sum()
            else:
                share = (1 - loc) * (1 - occ) + loc * (1 - occ) * home
            shares[o, k, r, m, EMPL, s] = share * (1 - idle[k])
        shares[o, k, r, o, SHORT if k == EMPL else LONG, r] = idle[k]
    return shares


def offers(shares, category, reward, eta):
    """T3. `reward` is B x ATW over its base-year value, by destination or by origin and destination."""
    weighted = shares * reward**eta
    return category[..., None, None, None] * weighted / weighted.sum((3, 4, 5), keepdims=True)


def labor_gaps(results, database, closeness=None, preference=None):
    """For each of T1-T20, the largest relative gap between its two sides in any year of either case.

    `preference(case, year)` gives B over its base-year value.
    """
    scenario = json.loads(results.attrs["scenario"])
    labor, baseline = scenario["labor"], scenario["baseline"]
    arrays = {name: array.values for name, array in results.data_vars.items() if "case" in array.dims}
    first = {name: array[0, 0] for name, array in arrays.items()}
    jobs = first["activity"][:, EMPL]
    live = jobs > 0
    shares = base_offer_shares(jobs, closeness, None, labor["location_mobility"], labor["occupation_mobility"])
    own = np.einsum("om,k,rs->okrms", np.eye(len(jobs)), np.eye(4)[EMPL], np.eye(jobs.shape[1]))
    gaps = {}

    def check(name, left, right, scale=None):
        scale = np.abs(right) if scale is None else scale
        gaps[name] = max(gaps.get(name, 0), np.max(np.abs(left - right) / np.where(scale > 0, scale, 1)))
        assert np.isfinite(left - right).all(), name

    def ratio(top, bottom):
        return np.where(bottom != 0, top, 1) / np.where(bottom != 0, bottom, 1)

    for case, year in product(range(2), range(results.sizes["year"])):
        now, last, base, last_base = (
            {name: array[c, max(t, 0)] for name, array in arrays.items()}
            for c, t in ((case, year), (case, year - 1), (0, year), (0, year - 1))
        )
        people, category, pay = now["activity"], now["category"], now["after_tax_wage"]
        employed, incumbents = people[:, EMPL], category[:, EMPL]
        before = last["activity"] / (1 if year else 1 + baseline["workforce_growth"])
        check("T1", category[:, :3], (before * now["continuation_rate"])[:, :3])
        check("T2", category[:, NEW], first["category"][:, NEW] * (1 + baseline["workforce_growth"]) ** year)

        reward = (pay / first["after_tax_wage"])[:, :3] * (preference(case, year) if preference else 1)
        offered = offers(shares, category, reward, labor["supply_elasticity"])
        to_jobs = offered[..., EMPL, :]
        check("T3-T4", now["labor_supply"], to_jobs.sum((0, 1, 2)))

        bill = database.wage_bill.values
        wage = now["wage"] / first["wage"] * now["consumer_price"]
        power = 1 - scenario["elasticities"]["occupation"]
        labor_price = ratio((bill * wage[:, None] ** power).sum(0), bill.sum(0)) ** (1 / power)
        efficiency, sigma = (1 + baseline["productivity_growth"]) ** year, database.factor_elasticity.values[:, None]
        # Cost minimization sets the ratio of labor to capital.
        labor_input = ratio(now["capital"], first["capital"]) / efficiency
        labor_input = labor_input * (now["rental"] * efficiency / labor_price) ** sigma
        demand = first["employment"] * labor_input * (wage[:, None] / labor_price) ** (power - 1)
        check("T5-T7", now["employment"], demand)
        check("T8", employed, now["employment"].sum(1))

        check("T9", pay[:, EMPL], now["wage"] * (1 - database.labor_tax_rate.values))
        source = now if labor["benefits"] == "indexed" else base
        average = (source["wage"] * source["activity"][:, EMPL]).sum(0) / source["activity"][:, EMPL].sum(0)
        check("T10-T11", pay[:, 1:3], average * database.benefit_rate.values + 0 * pay[:, 1:3])
        wage_change = pay / base["after_tax_wage"] - last["after_tax_wage"] / last_base["after_tax_wage"]
        tightness = ratio(employed, base["activity"][:, EMPL]) - ratio(now["labor_supply"], base["labor_supply"])
        check("T12", wage_change[:, EMPL] * live, labor["wage_speed"] * tightness, 1.0)

        outside = to_jobs * (1 - own)
        hires = outside * ratio(now["vacancies"], outside.sum((0, 1, 2)))
        hired = hires.sum((3, 4))
        losers = np.einsum("oror->or", offered[:, EMPL, :, :, SHORT]) + now["dismissal_rate"] * incumbents
        check("T13-T15", now["vacancies"], employed - (incumbents - losers - hired[:, EMPL]), employed)
        check("T14", now["acceptance"] * outside.sum((0, 1, 2)), now["vacancies"], employed)
        check("T16", people[:, SHORT], losers + category[:, NEW] - hired[:, NEW], employed)
        check("T17", people[:, LONG], (category - hired)[:, SHORT : LONG + 1].sum(1), employed)
        spare = ratio(now["vacancies"], incumbents) - labor["vacancy_floor"]
        check("T18-T20", np.minimum(spare, now["dismissal_rate"] - labor["dismissal_floor"]) * live, 0.0, 1.0)
    return gaps
