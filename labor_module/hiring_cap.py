"""Nobody is hired who did not apply: a market that runs out of applicants pays a premium on its wage.

The premium lowers demand and draws offers until the vacancies can be filled. It is paid on top of `wage`, so it works
whatever sets that: T12, the baseline's rule or a closure.
"""

from typing import Any

import pyomo.core as pyo

from cge_declarations import parameter, real


def complementary(first: Any, second: Any) -> Any:
    """The equation that holds when neither is negative and one is zero, in Fischer and Burmeister's form.

    The 1e-24 gives it a slope where both are zero, and moves it by 1e-12 at most.
    """
    return first + second == pyo.sqrt(first**2 + second**2 + 1e-24)


# fmt: off
def add_hiring_cap(block: pyo.Block, occupations: pyo.Set, regions: pyo.Set) -> None:
    market = (occupations, regions)
    block.has_jobs = parameter(*market, doc="1 where the market has jobs")
    block.wage_premium = real(
        *market, doc="Extra pay in a market that has run out of applicants", unit="logarithm",
        report=True, weight="employment", own_weights=True, is_balance=True,
    )
    block.baseline_premium = real(
        *market, doc="The wage premium in the baseline", unit="logarithm", exogenous=True, baseline_of="wage_premium",
    )

    @block.Constraint(*market, doc="Acceptance is at most 1, and a premium is paid only where it is 1")
    def hiring_cap(b: Any, o: str, r: str) -> Any:
        return complementary(b.wage_premium[o, r], 1 - b.has_jobs[o, r] * b.acceptance[o, r])
# fmt: on
