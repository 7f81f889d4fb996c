"""A base year that repeats itself and has the observed unemployment. People are counted per job of their market.

| Target in each market | What is found for it |
|---|---|
| The unemployed | Dismissals and quits |
| Those of them out of work for a year | Acceptance |
| Those of them who have never worked | How many entrants apply, or count as looking if they fail |
| The discouraged | How many of the non-employed do not look |
| As many move in as move out | The market's appeal to those who choose where to offer |
| Hires fill the vacancies | Entrants |

The first and the last always hold. The others give way where they would need a negative number of people.
"""

from dataclasses import dataclass, replace

import numpy as np

from labor_module.converging import steps_to_come
from labor_module.offers import GROUPS, Array, CalibrationError, Mobility, Offers

MAX_ITERATIONS = 5_000
AIMING_ROUNDS = 60  # After these, the acceptance that each market aims at is left alone.
BALANCING_ROUNDS = 400  # After these, its appeal is too.
APPEAL_RANGE = (0.1, 10)
LARGEST_CORRECTION = 0.03
LOWEST_RATE = 0.001  # Of unemployment. A market with none would have no dismissals to scale.
LOWEST_ACCEPTANCE = 0.2
FEWEST_ENTRANTS = 0.1  # Of the number that would replace a market's own retirements and give its growth.
MOST = 0.9  # The largest share of a group that may be taken up by one of its parts.


@dataclass(frozen=True)
class Unemployment:
    """The first four are numbers, or arrays [occupation, region]. The defaults lie between US values for 2013 and 2023.

    A `discouraged_rate` that is the same everywhere is a national figure, and is spread as the unemployed are.
    """

    rate: float | Array = 0.055  # Those looking for work, over them and the employed.
    long_term_share: float | Array = 0.19  # Of the unemployed
    inexperienced_share: float | Array = 0.10  # Of the unemployed
    discouraged_rate: float | Array = 0.038  # Those who want a job but are not looking, over the labor force.
    same_year_search: float = 0.85  # The share of job losers who apply for another job within the year.
    dismissed_share: float = 0.55  # Of job losers. The rest quit.


@dataclass(frozen=True)
class Targets:
    unemployed: Array
    long_term: Array
    inexperienced: Array
    discouraged: Array

    @classmethod
    def of(cls, given: Unemployment, jobs: Array, non_employment_rate: float | None) -> "Targets":
        """The discouraged make up a given `non_employment_rate`. If it leaves no room for them, unemployment falls."""

        def per_job(people: Array) -> float:
            return float(np.average(people, weights=jobs))

        rate = np.broadcast_to(np.maximum(given.rate, LOWEST_RATE), jobs.shape)
        unemployed = rate / (1 - rate)
        unemployed = np.where(jobs > 0, unemployed, per_job(unemployed))
        discouraged = given.discouraged_rate * (1 + unemployed)
        if np.ptp(np.broadcast_to(given.discouraged_rate, jobs.shape)[jobs > 0]) < 1e-6:
            discouraged = unemployed * per_job(discouraged) / per_job(unemployed)
        if non_employment_rate is not None:
            without_work = non_employment_rate / (1 - non_employment_rate)
            unemployed = unemployed * min(1, without_work / per_job(unemployed))
            pattern = discouraged if per_job(discouraged) > 0 else unemployed
            discouraged = pattern * max(without_work - per_job(unemployed), 0) / per_job(pattern)
        long_term = np.minimum(given.long_term_share, MOST) * unemployed
        return cls(unemployed, long_term, given.inexperienced_share * unemployed, discouraged)


class _Stocks:
    """What given acceptance ratios and entrants imply. `last` is the previous round's result."""

    long_term: Array
    category: Array

    def __init__(
        self,
        hired: Array,
        entrants: Array,
        targets: Targets,
        carried: Array,
        given: Unemployment,
        discouragement: Array,
        last: "_Stocks | None",
    ) -> None:
        incumbent_hired, seeker_hired, _, entrant_hired = hired.transpose(1, 0, 2)
        incumbents, short_carried, long_carried = carried.transpose(1, 0, 2)
        unemployed = targets.unemployed

        room = MOST * (unemployed - (last.long_term if last else targets.long_term))
        inexperienced = np.minimum(targets.inexperienced, room)
        applying = np.clip((1 - inexperienced / entrants) / entrant_hired, 1 - MOST, 1)
        unhired = entrants * (1 - applying * entrant_hired)
        uncounted = np.maximum(np.clip(unhired - inexperienced, 0, targets.discouraged), unhired - room)
        self.entrants_looking = 1 - uncounted / unhired

        withdrawn = np.maximum(targets.discouraged - uncounted, 0)
        reach = last.category[:, 1:3] if last else np.stack([unemployed, 0 * unemployed], 1)
        withdrawn = np.minimum(withdrawn, 0.97 * (reach * (discouragement > 0)[:, None]).sum(1))
        # Last year's non-employed who look for work, if none of the unemployed were long-term. Each who is changes it.
        looking = short_carried * (unemployed + uncounted) - (1 - long_carried) * withdrawn
        change = long_carried - short_carried
        self.long_term = (1 - seeker_hired) * looking / (1 - (1 - seeker_hired) * change)
        self.chance_needed = 1 - targets.long_term / (looking + change * targets.long_term)
        short, long = unemployed - self.long_term + uncounted, self.long_term + withdrawn
        self.unemployment = np.stack([short, long], 1)
        self.category = np.stack([incumbents, short * short_carried, long * long_carried, entrants], 1)

        losers = (short - unhired) / (1 - given.same_year_search * seeker_hired)
        dismissed = given.dismissed_share * losers
        self.dismissal_rate, retained = dismissed / incumbents, incumbents - dismissed
        self.waiting = (1 - given.same_year_search) * dismissed
        self.withdrawn, self.quit_rate, self.applying = withdrawn, (losers - dismissed) / retained, applying
        self.vacancies = 1 - (incumbents - losers) * (1 - incumbent_hired)
        # The short- and long-run unemployed who look for work offer alike, so all are entered as the first.
        seekers = self.category[:, 1:3].sum(1) - withdrawn + given.same_year_search * losers
        self.applicants = np.stack([incumbents - losers, seekers, 0 * seekers, entrants * applying], 1)


def observed_state(
    jobs: Array,
    offers: Offers,
    carried: Array,
    given: Unemployment,
    targets: Targets,
    mobility: Mobility,
    peak_acceptance: float,
) -> tuple[Offers, dict[str, Array]]:
    """The offers, with each market's own withdrawals, and the base year's values. `offers` has no withdrawals."""
    discouragement = np.array([mobility.short_run_discouragement, mobility.long_run_discouragement])
    replacing = 1 - carried[:, 0]
    if np.average(replacing, weights=jobs) <= 0:
        raise CalibrationError("continuation_rate must be below 1 + workforce_growth, or there are no entrants.")
    out_of_work = (targets.unemployed + targets.discouraged) * (1 - carried[:, 1:].mean(1))
    entrants = np.maximum(replacing + out_of_work, 1e-3)
    fewest, stocks, appeal = FEWEST_ENTRANTS * entrants, None, np.ones(jobs.shape)
    acceptance = aim = np.clip(1 - targets.long_term / targets.unemployed, LOWEST_ACCEPTANCE, peak_acceptance)
    last_change = np.zeros(jobs.shape)
    for round_number in range(MAX_ITERATIONS):
        # As `offers.with_appeal(appeal)` would give them, but without making its large arrays in every round.
        overall = offers.mean_appeal(appeal)
        last, hired = stocks, offers.hired_share(appeal * acceptance) / overall
        stocks = _Stocks(hired, entrants, targets, carried, given, discouragement, last)
        competing = appeal * offers.outside_offers(stocks.applicants / overall)[0]
        gap = max(
            np.abs(stocks.vacancies - acceptance * competing).max(),
            np.abs(stocks.category - (last or stocks).category).max(),
        )
        if last and not gap > 1e-13:
            break
        if round_number < BALANCING_ROUNDS:
            entrants = np.maximum(1 + stocks.unemployment.sum(1) - stocks.category[:, :3].sum(1), fewest)
            rehired_here = appeal * acceptance * (offers.change_neither * stocks.applicants / overall)[:, 1:].sum(1)
            arriving, leaving = acceptance * competing - rehired_here, (stocks.applicants * hired).sum(1) - rehired_here
            balancing = np.clip(appeal * ((np.abs(leaving) + 1e-9) / (np.abs(arriving) + 1e-9)) ** 0.4, *APPEAL_RANGE)
            change = np.log(balancing / appeal)
            steps = steps_to_come(change, last_change) if round_number > AIMING_ROUNDS else 1.0
            appeal, last_change = np.clip(appeal * np.exp(steps * change), *APPEAL_RANGE), change * (steps == 1)
            if round_number < AIMING_ROUNDS:
                # Some job seekers apply elsewhere. Where most do, no acceptance at home would make up for their luck.
                correction = np.clip(aim - hired[:, 1], -LARGEST_CORRECTION, LARGEST_CORRECTION)
                acceptance = aim = np.clip(stocks.chance_needed + correction, LOWEST_ACCEPTANCE, peak_acceptance)
        else:
            # Entrants take up what is left. A market that has enough applicants with the fewest accepts fewer of them.
            entrants = np.maximum(entrants + (stocks.vacancies / aim - competing) / 2, fewest)
            acceptance = (acceptance + np.minimum(stocks.vacancies / competing, aim)) / 2
    assert stocks is not None
    offers = offers.with_appeal(appeal)
    distant = offers.outside_offers(stocks.applicants)[1]
    people = (stocks.applicants, stocks.dismissal_rate, stocks.entrants_looking)
    if not (gap < 1e-11 and min(each.min() for each in people) > -1e-12):
        raise CalibrationError(
            "these values allow no stationary base year with the observed unemployment. Check that the rates of "
            "unemployment are fractions, and try a lower same_year_search, occupation_mobility or location_mobility."
        )
    withdrawal = np.zeros((len(jobs), 4, 2, jobs.shape[1]))
    withdrawal[:, 0, 0], withdrawal[:, 3, 0] = stocks.quit_rate, 1 - stocks.applying
    withdrawal[:, 1:3, 1] = _discouragement(discouragement, stocks.category[:, 1:3], stocks.withdrawn)
    working = 1 - withdrawal.sum(2)
    state = {
        "base_entrants": stocks.category[:, 3],
        "acceptance": stocks.vacancies / competing,
        "vacancies": stocks.vacancies,
        "dismissal_rate": stocks.dismissal_rate,
        "usual_dismissal_rate": stocks.dismissal_rate,
        "unemployment": stocks.unemployment,
        "distant_offers": distant,
        "labor_supply": stocks.applicants[:, 0] * offers.change_neither[:, 0] + stocks.waiting + competing,
        "entrants_looking": stocks.entrants_looking,
        "same_year_search": np.array(given.same_year_search),
    }
    return replace(offers, withdrawal=withdrawal, **{name: getattr(offers, name) * working for name in GROUPS}), state


def _discouragement(shares: Array, people: Array, withdrawn: Array) -> Array:
    """The shares of S and of L [o, 2, r] who do not look: `shares`, with both odds scaled so that `withdrawn` do."""
    odds = shares / (1 - shares)
    squared = odds.prod() * (people.sum(1) - withdrawn)
    linear = (odds[:, None] * people).sum(1) - odds.sum() * withdrawn
    root = linear + np.sqrt(linear**2 + 4 * squared * withdrawn)
    scaled = odds[:, None] * (2 * withdrawn / np.where(withdrawn > 0, root, 1))[:, None]
    return np.asarray(scaled / (1 + scaled))
