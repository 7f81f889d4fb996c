"""The base year: a state that repeats itself, apart from the growth of the workforce."""

from dataclasses import dataclass, field

import numpy as np

from labor_module.offers import Array, CalibrationError, Mobility, Offers, calibrate_offers

Values = dict[str, Array]


@dataclass(frozen=True)
class Assumptions:
    mobility: Mobility = field(default_factory=Mobility)
    supply_elasticity: float = 2.0
    prospect_elasticity: float = 0.0
    wage_speed: float = 0.5
    dismissal_floor: float = 0.05
    vacancy_floor: float = 0.02
    continuation_rate: float | Array = 0.98  # One number, or an array [occupation, activity, region].
    workforce_growth: float | Array = 0.0  # One number, or an array [region].
    entrant_pattern: float | Array = 1.0  # Base-year entrants per job [occupation, region] are in proportion to it.
    peak_acceptance: float = 0.95  # Sets the number of entrants, unless non_employment_rate is given.
    non_employment_rate: float | None = None
    closeness: Array | None = None
    region_weights: Array | None = None
    outside_share: Array | None = None


def calibrate(jobs: Array, wage: Array, labor_tax: Array, benefit_rate: Array, assumptions: Assumptions) -> Values:
    """Base-year values for the block, by component name. Variables that are left out keep their initial values.

    `jobs`, `wage` and `labor_tax` are by occupation and region, `benefit_rate` by S or L and region.
    """
    if not (jobs.sum(0) > 0).all():
        raise CalibrationError("Every region needs some jobs.")
    occupations, regions = jobs.shape
    offers = calibrate_offers(
        jobs, assumptions.mobility, assumptions.closeness, assumptions.region_weights, assumptions.outside_share
    )
    continuation = np.broadcast_to(assumptions.continuation_rate, (occupations, 3, regions))
    state = _stationary_state(jobs, offers, continuation / (1 + assumptions.workforce_growth), assumptions)
    ones = np.ones(jobs.shape)
    activity = np.concatenate([ones[:, None], state["unemployment"]], axis=1)
    success = offers.success(state["acceptance"])
    values = {
        **vars(offers),
        **state,
        "supply_elasticity": assumptions.supply_elasticity,
        "prospect_elasticity": assumptions.prospect_elasticity,
        "wage_speed": assumptions.wage_speed,
        "dismissal_floor": assumptions.dismissal_floor,
        "vacancy_floor": assumptions.vacancy_floor,
        "is_status": np.eye(4, 3),
        "is_incumbent": np.eye(4)[0],
        "is_entrant": np.eye(4)[3],
        "job_share": jobs / jobs.sum(0),
        "pay_share": jobs * wage / (jobs * wage).sum(0),
        "base_supply": state["labor_supply"],
        "base_acceptance": state["acceptance"],
        "base_labor_tax": labor_tax,
        "base_benefit_rate": benefit_rate,
        "continuation_rate": continuation,
        "labor_tax": labor_tax,
        "labor_tax_cut": 0.0,
        "benefit_rate": benefit_rate,
        "last_activity": activity / (1 + assumptions.workforce_growth),
        "baseline_supply": state["labor_supply"],
        "wage": ones,
        "employment": ones,
        **dict(zip(("success_both", "success_region", "success_occupation"), success, strict=True)),
    }
    return {name: np.array(value, dtype=float) for name, value in values.items()}


def _stationary_state(jobs: Array, offers: Offers, carried: Array, assumptions: Assumptions) -> Values:
    """Iterate on the acceptance ratios. Given them, every stock is linear in the one rate of entry."""
    incumbents, short_carried, long_carried = carried.transpose(1, 0, 2)
    quit_rate, nobody = assumptions.mobility.quit_rate, np.zeros(jobs.shape)
    acceptance, pattern = np.full(jobs.shape, assumptions.peak_acceptance), nobody + assumptions.entrant_pattern
    for _ in range(20_000):
        hired = offers.hired_share(acceptance).transpose(1, 0, 2)
        unforced = 1 - incumbents * (1 - quit_rate - hired[0])
        dismissal = np.maximum(assumptions.dismissal_floor, assumptions.vacancy_floor - unforced / incumbents)
        vacancies = unforced + dismissal * incumbents
        # First index: without entrants, and the addition for a rate of entry of one.
        short = np.array([incumbents * (quit_rate + dismissal), pattern * (1 - hired[3])])
        long = short * short_carried * (1 - hired[1]) / (1 - long_carried * (1 - hired[2]))
        category = np.stack([[incumbents, nobody], short * short_carried, long * long_carried, [nobody, pattern]], 2)
        outside = [offers.outside_offers(part)[0] for part in category]
        needed = (vacancies / assumptions.peak_acceptance - outside[0]) / outside[1]
        if assumptions.non_employment_rate is None:
            rate = needed[jobs > 0].max()
        else:
            without, per_entrant = ((short + long) * jobs).sum((1, 2)) / jobs.sum()
            rate = (1 / (1 - assumptions.non_employment_rate) - 1 - without) / per_entrant
        # An empty market counts for nothing, so it may have whatever entry keeps its own ratios in range.
        entry = np.where(jobs > 0, rate, np.maximum(rate, needed))
        competing, distant = offers.outside_offers(category[0] + entry[:, None] * category[1])
        previous, acceptance = acceptance, vacancies / competing
        if not np.abs(acceptance - previous).max() > 1e-14:
            break
        acceptance = (acceptance + previous) / 2
    unemployment = np.stack([short[0] + entry * short[1], long[0] + entry * long[1]], axis=1)
    stayers = 1 - vacancies
    if not (np.abs(acceptance - previous).max() < 1e-12 and rate > 0 and min(unemployment.min(), stayers.min()) >= 0):
        raise CalibrationError(
            "these values allow no stationary base year with positive numbers of entrants, stayers and unemployed. "
            "Check that continuation_rate is below 1 + workforce_growth, that the dismissal and quit rates leave "
            "some incumbents, and that peak_acceptance is at most 1 or non_employment_rate is not too low."
        )
    return {
        "base_entrants": entry * pattern,
        "acceptance": acceptance,
        "vacancies": vacancies,
        "dismissal_rate": dismissal,
        "unemployment": unemployment,
        "distant_offers": distant,
        "labor_supply": incumbents * offers.change_neither[:, 0] + competing,
    }
