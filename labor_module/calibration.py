"""The base year: a state that repeats itself, apart from the growth of the workforce."""

from dataclasses import dataclass, field, replace

import numpy as np

from labor_module.offers import Array, CalibrationError, Mobility, Offers, calibrate_offers

Values = dict[str, Array]

MAX_ITERATIONS = 20_000
FEWEST_ENTRANTS = 0.1  # Whatever its closeness, a market keeps this share of the entrants that it would have.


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
    offers = _offers(jobs, assumptions)
    continuation = np.broadcast_to(assumptions.continuation_rate, (occupations, 3, regions))
    carried = continuation / (1 + assumptions.workforce_growth)
    if assumptions.closeness is not None:
        assumptions = replace(assumptions, entrant_pattern=_entrants_for_closeness(jobs, offers, carried, assumptions))
    if assumptions.non_employment_rate is not None:
        assumptions = replace(assumptions, peak_acceptance=_peak_for_non_employment(jobs, offers, carried, assumptions))
    state = _stationary_state(jobs, offers, carried, assumptions)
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


def _offers(jobs: Array, given: Assumptions) -> Offers:
    return calibrate_offers(jobs, given.mobility, given.closeness, given.region_weights, given.outside_share)


class _Stocks:
    """What given acceptance ratios imply in a stationary state. Stocks are linear in the rate of entry, so their first
    index is: without entrants, and the addition for a rate of one."""

    def __init__(self, acceptance: Array, offers: Offers, carried: Array, given: Assumptions, pattern: Array) -> None:
        incumbents, short_carried, long_carried = carried.transpose(1, 0, 2)
        quit_rate, nobody = given.mobility.quit_rate, np.zeros(acceptance.shape)
        hired = offers.hired_share(acceptance).transpose(1, 0, 2)
        unforced = 1 - incumbents * (1 - quit_rate - hired[0])
        self.dismissal = np.maximum(given.dismissal_floor, given.vacancy_floor - unforced / incumbents)
        self.vacancies = unforced + self.dismissal * incumbents
        short = np.array([incumbents * (quit_rate + self.dismissal), pattern * (1 - hired[3])])
        long = short * short_carried * (1 - hired[1]) / (1 - long_carried * (1 - hired[2]))
        self.unemployed = np.stack([short, long], 2)
        self.category = np.stack(
            [[incumbents, nobody], short * short_carried, long * long_carried, [nobody, pattern]], 2
        )


def _at(entry: Array, stocks: Array) -> Array:
    return stocks[0] + entry[:, None] * stocks[1]


def _entrants_for_closeness(jobs: Array, offers: Offers, carried: Array, given: Assumptions) -> Array:
    """Entrants that leave each market with the acceptance it has under neutral closeness, as far as they can.

    An occupation that few switch into must recruit entrants. With one rate of entry for all, filling it would leave
    the others with many times the observed non-employment.
    """
    neutral = replace(given, closeness=None)
    reference = _stationary_state(jobs, _offers(jobs, neutral), carried, neutral)
    acceptance, entry = reference["acceptance"], reference["base_entrants"]
    for _ in range(MAX_ITERATIONS):
        stocks = _Stocks(acceptance, offers, carried, given, np.ones(jobs.shape))
        competing, per_entrant = (
            offers.outside_offers(c)[0] for c in (_at(entry, stocks.category), stocks.category[1])
        )
        step = (stocks.vacancies / reference["acceptance"] - competing) / per_entrant
        previous, entry = entry, np.maximum(entry + step / 2, FEWEST_ENTRANTS * reference["base_entrants"])
        change = np.minimum(stocks.vacancies / competing, reference["acceptance"]) - acceptance
        if max(np.abs(change).max(), np.abs(entry - previous).max()) < 1e-13:
            break
        acceptance = acceptance + change / 2
    return entry


def _peak_for_non_employment(jobs: Array, offers: Offers, carried: Array, given: Assumptions) -> float:
    """The higher the acceptance, the fewer are out of work."""
    from scipy.optimize import brentq

    def excess(peak: float) -> float:
        state = _stationary_state(jobs, offers, carried, replace(given, peak_acceptance=peak))
        without_work = (state["unemployment"].sum(1) * jobs).sum()
        return float(without_work / (without_work + jobs.sum()) - given.non_employment_rate)

    peak = given.peak_acceptance
    too_many = excess(peak) > 0
    factor = 1.05 if too_many else 0.8
    while (excess(peak * factor) > 0) == too_many:
        peak *= factor
    return float(brentq(excess, peak, peak * factor, xtol=1e-12))


def _stationary_state(jobs: Array, offers: Offers, carried: Array, assumptions: Assumptions) -> Values:
    """Iterate on the acceptance ratios, each time with the rate of entry that gives the highest one its target."""
    acceptance = np.full(jobs.shape, assumptions.peak_acceptance)
    pattern = np.broadcast_to(assumptions.entrant_pattern, jobs.shape)
    step, change = 1.0, np.zeros(jobs.shape)
    for _ in range(MAX_ITERATIONS):
        stocks = _Stocks(acceptance, offers, carried, assumptions, pattern)
        vacancies, outside = stocks.vacancies, [offers.outside_offers(part)[0] for part in stocks.category]
        needed = (vacancies / assumptions.peak_acceptance - outside[0]) / outside[1]
        rate = needed[jobs > 0].max()
        # An empty market counts for nothing, so it may have whatever entry keeps its own ratios in range.
        entry = np.where(jobs > 0, rate, np.maximum(rate, needed))
        competing, distant = offers.outside_offers(_at(entry, stocks.category))
        last_change, change = change, vacancies / competing - acceptance
        if not np.abs(change).max() > 1e-13:
            break
        if (change * last_change).sum() < -0.5 * (last_change**2).sum():  # The last step overshot.
            step /= 2
        acceptance = acceptance + step * change
    unemployment, stayers = _at(entry, stocks.unemployed), 1 - vacancies
    if not (np.abs(change).max() < 1e-12 and rate > 0 and min(unemployment.min(), stayers.min()) >= 0):
        raise CalibrationError(
            "these values allow no stationary base year with positive numbers of entrants, stayers and unemployed. "
            "Check that continuation_rate is below 1 + workforce_growth, that the dismissal and quit rates leave "
            "some incumbents, and that peak_acceptance is at most 1 or non_employment_rate is not too low."
        )
    return {
        "base_entrants": entry * pattern,
        "acceptance": acceptance,
        "vacancies": vacancies,
        "dismissal_rate": stocks.dismissal,
        "unemployment": unemployment,
        "distant_offers": distant,
        "labor_supply": carried[:, 0] * offers.change_neither[:, 0] + competing,
    }
