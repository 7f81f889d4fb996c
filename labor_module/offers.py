"""Base-year offers, equations 4.1-4.36 of the paper.

An offer is a product of an occupation term, a region term and the destination's size. Only those factors are kept, so
nothing has the size (occupations x regions) squared. In subscripts, people in occupation o, status k and region r
offer to occupation m in region s.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

STATUSES = ("empl", "S", "L", "New")
ACTIVITIES = STATUSES[:3]
UNEMPLOYED = STATUSES[1:3]
GROUPS = ("change_both", "change_region", "change_occupation", "change_neither")


class CalibrationError(ValueError):
    """The parameters or data allow no base year."""


@dataclass(frozen=True)
class Mobility:
    """The paper's values are the defaults."""

    location_mobility: float = 0.07  # P1loc
    occupation_mobility: float = 0.10  # P1occ
    unemployed_mobility_factor: float = 2.0  # F2
    entrant_mobility_factor: float = 1.5  # F3
    quit_rate: float = 0.005  # P(empl,S)
    short_run_discouragement: float = 0.25  # P(S,unemp)
    long_run_discouragement: float = 0.50  # P(L,unemp)

    def wishes(self) -> tuple[Array, Array]:
        """By status, the shares who would change location and who would change occupation (4.9-4.10, 4.15-4.16)."""
        unemployed, entrant = self.unemployed_mobility_factor, self.entrant_mobility_factor
        wishes = {
            "location": self.location_mobility * np.array([1, unemployed, unemployed, unemployed * entrant]),
            "occupation": self.occupation_mobility * np.array([1, unemployed, unemployed, unemployed]),
        }
        for kind, shares in wishes.items():
            if shares.min() < 0 or shares.max() > 1 + 1e-12:
                worst = int(np.abs(shares - 0.5).argmax())
                who = ("employed", "unemployed", "unemployed", "new entrants")[worst]
                factors = " x unemployed_mobility_factor" * (worst > 0)
                factors += " x entrant_mobility_factor" * (worst == 3)
                raise CalibrationError(
                    f"{kind}_mobility{factors} gives the {who} a probability of {shares[worst]:g} "
                    f"of wanting another {kind}. A probability must be from 0 to 1."
                )
        return np.minimum(wishes["location"], 1), np.minimum(wishes["occupation"], 1)

    def withdrawals(self) -> Array:
        """The share of each status that offers to S and to L (4.28-4.36)."""
        return np.array(
            [[self.quit_rate, 0], [0, self.short_run_discouragement], [0, self.long_run_discouragement], [0, 0]]
        )


def group_shares(location: Array, occupation: Array, outside_share: Array) -> tuple[Array, Array, Array, Array]:
    """The shares who want to change both, region only, occupation only, and neither (4.1-4.8, 4.11-4.14).

    `outside_share` is 1 - SH(r): the share of all locations that lie in other regions.
    """
    leaving = location * outside_share
    return (
        leaving * occupation,
        leaving * (1 - occupation),
        (1 - leaving) * occupation,
        (1 - leaving) * (1 - occupation),
    )


@dataclass(frozen=True)
class Offers:
    """Each field is the Pyomo parameter of the same name, which `declarations.py` describes."""

    change_both: Array  # [o, k, r]
    change_region: Array
    change_occupation: Array
    change_neither: Array
    withdrawal: Array  # [k, S or L], or [o, k, S or L, r] once unemployment is observed
    region_choice: Array  # [m, r, s]
    local_choice: Array  # [o, m, r]
    distant_choice: Array
    local_inflow: Array  # [o, m, r]
    leaver_weight: Array  # [m, r]
    switcher_weight: Array  # [o, m, r]
    distant_inflow: Array  # [m, r, s]

    def outside_offers(self, category: Array) -> tuple[Array, Array]:
        """Offers to each market from all but its incumbents, and the part of them made from other regions."""
        both, region, occupation = (
            (group * category).sum(1) for group in (self.change_both, self.change_region, self.change_occupation)
        )
        distant = self.leaver_weight * region + np.einsum("omr,or->mr", self.switcher_weight, both)
        return (
            (self.change_neither * category)[:, 1:].sum(1)
            + np.einsum("omr,or->mr", self.local_inflow, occupation)
            + np.einsum("mrs,mr->ms", self.distant_inflow, distant)
        ), distant

    def success(self, acceptance: Array) -> tuple[Array, Array, Array]:
        """The chance of being hired for those who change both, region only, and occupation only."""
        region = np.einsum("mrs,ms->mr", self.region_choice, acceptance)
        both = np.einsum("omr,mr->or", self.distant_choice, region)
        return both, region, np.einsum("omr,mr->or", self.local_choice, acceptance)

    def hired_share(self, acceptance: Array) -> Array:
        """The share of each category that fills a vacancy."""
        both, region, occupation = (chance[:, None] for chance in self.success(acceptance))
        hired = self.change_both * both + self.change_region * region + self.change_occupation * occupation
        hired[:, 1:] += self.change_neither[:, 1:] * acceptance[:, None]
        return hired

    def mean_appeal(self, appeal: Array) -> Array:
        """Of the markets that each category offers to. These offers must have no withdrawals."""
        mean = self.hired_share(appeal)
        mean[:, 0] += self.change_neither[:, 0] * appeal
        return mean

    def with_appeal(self, appeal: Array) -> "Offers":
        """T3 with each market's jobs weighted by `appeal` [o, r]. These offers must have no withdrawals."""
        both, region, occupation = self.success(appeal)
        groups = [
            self.change_both * both[:, None],
            self.change_region * region[:, None],
            self.change_occupation * occupation[:, None],
            self.change_neither * appeal[:, None],
        ]
        route, local, distant = (
            appeal[:, None] / region[:, :, None],
            appeal / occupation[:, None],
            region / both[:, None],
        )
        return replace(
            self,
            **dict(zip(GROUPS, np.array(groups) / sum(groups), strict=True)),
            region_choice=self.region_choice * route,
            distant_inflow=self.distant_inflow * route,
            local_choice=self.local_choice * local,
            local_inflow=self.local_inflow * local,
            distant_choice=self.distant_choice * distant,
            switcher_weight=self.switcher_weight * distant,
        )


def calibrate_offers(
    jobs: Array,
    mobility: Mobility,
    closeness: Array | None = None,
    region_weights: Array | None = None,
    outside_share: Array | None = None,
) -> Offers:
    """Offers from base-year employment [o, r].

    `closeness` is MF [o, m]. `region_weights` [r, s] multiplies a destination's size in the same way. The diagonals of
    both are ignored. `outside_share` [r] replaces 1 - SH(r). People with nowhere to go count as not wanting to.
    """
    occupations, regions = jobs.shape
    size = jobs / jobs.sum()
    closeness = _off_diagonal(closeness, occupations, "closeness")
    region_weights = _off_diagonal(region_weights, regions, "region_weights")
    elsewhere = size @ region_weights.T
    local_total, distant_total = closeness @ size, closeness @ elsewhere

    location, occupation = mobility.wishes()
    outside = np.maximum(1 - size.sum(0), 0) if outside_share is None else outside_share
    shares = group_shares(location[:, None], occupation[:, None], outside)
    working = 1 - mobility.withdrawals().sum(1)[:, None]
    groups = [np.tile(share * working, (occupations, 1, 1)) for share in shares]
    for stuck, instead, destinations in ((0, 1, distant_total), (1, 3, elsewhere), (2, 3, local_total)):
        nowhere = (destinations == 0)[:, None]
        groups[instead] += groups[stuck] * nowhere
        groups[stuck] *= ~nowhere

    # 4.19-4.23. A group with nowhere to go is empty, but its choices must still sum to one.
    per_local_job = _divide(closeness[:, :, None], local_total[:, None])
    per_distant_job = _divide(region_weights, elsewhere[:, :, None])
    distant_choice = _divide(closeness[:, :, None] * elsewhere, distant_total[:, None])
    stay_in_occupation = np.eye(occupations)[:, :, None]
    typical_size = np.outer(size.sum(1), size.sum(0))
    return Offers(
        groups[0],
        groups[1],
        groups[2],
        groups[3],
        withdrawal=mobility.withdrawals(),
        region_choice=per_distant_job * size[:, None] + (elsewhere == 0)[:, :, None] * np.eye(regions),
        local_choice=per_local_job * size + (local_total == 0)[:, None] * stay_in_occupation,
        distant_choice=distant_choice + (distant_total == 0)[:, None] * stay_in_occupation,
        local_inflow=per_local_job * size[:, None],
        leaver_weight=_divide(size, typical_size),
        switcher_weight=_divide(distant_choice * size[:, None], typical_size),
        distant_inflow=per_distant_job * typical_size[:, :, None],
    )


def _off_diagonal(weights: Array | None, size: int, name: str) -> Array:
    weights = np.where(np.eye(size), 0.0, 1.0 if weights is None else weights)
    if not (np.isfinite(weights) & (weights >= 0)).all():
        raise CalibrationError(f"{name} must be finite and not negative.")
    return weights


def _divide(numerator: Array, denominator: Array) -> Array:
    return numerator / np.where(denominator > 0, denominator, np.inf)
