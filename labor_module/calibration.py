"""The base year: a state that repeats itself, apart from the growth of the workforce."""

import pickle
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np

from labor_module.converging import steps_to_come
from labor_module.displacement import LayoffCurve, calibrate_displacement
from labor_module.observed import FEWEST_ENTRANTS, Targets, Unemployment, observed_state
from labor_module.offers import Array, CalibrationError, Mobility, Offers, calibrate_offers
from labor_module.options import Options

Values = dict[str, Array]

MAX_ITERATIONS = 20_000
MANY_REMEMBERED_UP_TO = 200_000  # Cells of the offers' arrays. With 500 regions, one base year takes 100 MB.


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
    # The rest depart from the paper's equations.
    capped_hiring: bool = False
    unemployment: Unemployment | None = None  # It takes the place of dismissal_floor and the quit rate.
    displacement: LayoffCurve | None = None
    local_price_weight: float = 1.0  # In T12's deflator. National prices have the rest.
    _steady_state: bool = False  # For displacement under usage_term's long-run closure. Not public.

    @property
    def options(self) -> Options:
        return Options(
            capped_hiring=self.capped_hiring,
            observed_unemployment=self.unemployment is not None,
            displacement=self.displacement is not None,
            national_prices=self.local_price_weight != 1,
            steady_state=self._steady_state and self.displacement is not None,
        )


def calibrate(
    jobs: Array,
    wage: Array,
    labor_tax: Array,
    benefit_rate: Array,
    assumptions: Assumptions,
    industry_jobs: Array | None = None,
) -> Values:
    """Base-year values for the block, by component name. Variables that are left out keep their initial values.

    `jobs`, `wage` and `labor_tax` are by occupation and region, `benefit_rate` by S or L and region.
    Displacement needs `industry_jobs`, by occupation, industry and region.
    """
    if not (jobs.sum(0) > 0).all():
        raise CalibrationError("Every region needs some jobs.")
    occupations, regions = jobs.shape
    continuation = np.broadcast_to(assumptions.continuation_rate, (occupations, 3, regions))
    carried = continuation / (1 + assumptions.workforce_growth)
    offers, state = _remembered_base_year(jobs, carried, assumptions)
    ones = np.ones(jobs.shape)
    activity = np.concatenate([ones[:, None], state["unemployment"]], axis=1)
    success = offers.success(state["acceptance"])
    values = {
        **vars(offers),
        **state,
        "supply_elasticity": assumptions.supply_elasticity,
        "prospect_elasticity": assumptions.prospect_elasticity,
        "wage_speed": assumptions.wage_speed,
        **_option_values(jobs, state, assumptions, industry_jobs),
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


def _remembered_base_year(jobs: Array, carried: Array, given: Assumptions) -> tuple[Offers, Values]:
    """Many runs of a sweep have the same one. The arguments are pickled, since arrays cannot be a cache's key."""
    # A pickle only names a class, so it would miss a change in a user's subclass, or fail to find that class.
    parts = (given, given.mobility, given.unemployment, given.displacement)
    if not set(map(type, parts)) <= {Assumptions, Mobility, Unemployment, LayoffCurve, type(None)}:
        return _base_year(jobs, carried, given)
    without_responses = replace(given, supply_elasticity=np.nan, prospect_elasticity=np.nan, wage_speed=np.nan)
    remembered = _one_of_many if jobs.size * sum(jobs.shape) <= MANY_REMEMBERED_UP_TO else _the_latest
    return remembered(pickle.dumps((jobs, carried, without_responses)))


def _from_pickle(arguments: bytes) -> tuple[Offers, Values]:
    return _base_year(*pickle.loads(arguments))


_one_of_many, _the_latest = lru_cache(maxsize=32)(_from_pickle), lru_cache(maxsize=1)(_from_pickle)


def _base_year(jobs: Array, carried: Array, given: Assumptions) -> tuple[Offers, Values]:
    if given.unemployment is None:
        offers = _offers(jobs, given)
        if given.closeness is not None:
            given = replace(given, entrant_pattern=_entrants_for_closeness(jobs, offers, carried, given))
        if given.non_employment_rate is not None:
            given = replace(given, peak_acceptance=_peak_for_non_employment(jobs, offers, carried, given))
        return offers, _stationary_state(jobs, offers, carried, given)
    all_looking = replace(given.mobility, quit_rate=0, short_run_discouragement=0, long_run_discouragement=0)
    offers, state = observed_state(
        jobs,
        _offers(jobs, replace(given, mobility=all_looking)),
        carried,
        given.unemployment,
        Targets.of(given.unemployment, jobs, given.non_employment_rate),
        given.mobility,
        given.peak_acceptance,
    )
    if (fewest := (state["vacancies"] / carried[:, 0]).min()) < given.vacancy_floor:
        raise CalibrationError(
            f"with the observed unemployment, some market has only {fewest:.4f} vacancies per incumbent in the base "
            "year. vacancy_floor must be below that."
        )
    return offers, state


def _option_values(jobs: Array, state: Values, given: Assumptions, industry_jobs: Array | None) -> dict[str, Any]:
    options = given.options
    usual = state.get("usual_dismissal_rate", np.full(jobs.shape, given.dismissal_floor))
    values: dict[str, Any] = (
        {"usual_dismissal_rate": usual} if options.dismissals_first else {"dismissal_floor": given.dismissal_floor}
    )
    if options.capped_hiring:
        if (peak := state["acceptance"][jobs > 0].max()) >= 1:
            raise CalibrationError(
                f'with hiring = "capped" the base year needs more applicants than vacancies, but acceptance reaches '
                f'{peak:.3f}. Lower peak_acceptance, or for a low non_employment_rate use unemployment = "observed".'
            )
        values["has_jobs"] = jobs > 0
    if options.national_prices:
        values["local_price_weight"] = given.local_price_weight
    if given.displacement is not None:
        if industry_jobs is None or not np.allclose(industry_jobs.sum(1), jobs):
            raise CalibrationError("displacement needs industry_jobs, which must add up to jobs.")
        growth = np.broadcast_to(given.workforce_growth, jobs.shape[1])
        values |= calibrate_displacement(industry_jobs, usual, growth, given.displacement, options.steady_state)
    return values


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
        # Where dismissals come first, some of the dismissed would have left anyway.
        first = given.options.dismissals_first
        extra = 1 - quit_rate - hired[0] if first else 1
        needed = (given.vacancy_floor - unforced / incumbents) / extra
        self.dismissal = np.maximum(given.dismissal_floor, needed)
        self.vacancies = unforced + self.dismissal * incumbents * extra
        self.retained = incumbents * (1 - self.dismissal) if first else incumbents
        short = np.array([self.retained * quit_rate + incumbents * self.dismissal, pattern * (1 - hired[3])])
        long = short * short_carried * (1 - hired[1]) / (1 - long_carried * (1 - hired[2]))
        self.unemployed = np.stack([short, long], 2)
        self.category = np.stack(
            [[self.retained, nobody], short * short_carried, long * long_carried, [nobody, pattern]], 2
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
    step, last_change = 1.0, np.zeros(jobs.shape)
    for _ in range(MAX_ITERATIONS):
        stocks = _Stocks(acceptance, offers, carried, assumptions, pattern)
        vacancies, outside = stocks.vacancies, [offers.outside_offers(part)[0] for part in stocks.category]
        needed = (vacancies / assumptions.peak_acceptance - outside[0]) / outside[1]
        rate = needed[jobs > 0].max()
        # An empty market counts for nothing, so it may have whatever entry keeps its own ratios in range.
        entry = np.where(jobs > 0, rate, np.maximum(rate, needed))
        competing, distant = offers.outside_offers(_at(entry, stocks.category))
        change = vacancies / competing - acceptance
        if not np.abs(change).max() > 1e-13:
            break
        if (change * last_change).sum() < -0.5 * (last_change**2).sum():  # The last step overshot.
            step /= 2
        steps = steps_to_come(change, last_change)
        acceptance, last_change = acceptance + step * steps * change, change * (steps == 1)
    unemployment, stayers = _at(entry, stocks.unemployed), 1 - vacancies
    if not (np.abs(change).max() < 1e-12 and rate > 0 and min(unemployment.min(), stayers.min()) >= 0):
        raise CalibrationError(
            "these values allow no stationary base year with positive numbers of entrants, stayers and unemployed. "
            "Check that continuation_rate is below 1 + workforce_growth, that the dismissal and quit rates leave "
            "some incumbents, and that peak_acceptance is at most 1 or non_employment_rate is not too low. "
            'For real rates of unemployment use unemployment = "observed" under [labor], as preset = "estimated" does.'
        )
    return {
        "base_entrants": entry * pattern,
        "acceptance": acceptance,
        "vacancies": vacancies,
        "dismissal_rate": stocks.dismissal,
        "unemployment": unemployment,
        "distant_offers": distant,
        "labor_supply": stocks.retained * offers.change_neither[:, 0] + (carried[:, 0] - stocks.retained) + competing,
    }
