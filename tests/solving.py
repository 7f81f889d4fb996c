"""The model's own solved values, for tests of what the results do not store."""

from usage_term.simulation.years import baseline_years, both_cases


def solved_values(experiment):
    """For each year, the baseline's values and the policy run's."""
    years = both_cases(experiment, baseline_years(experiment, ["newton"]), ["newton"])
    return [(baseline.values, policy.values) for baseline, policy in years]


def policy_values(experiment):
    return [policy for _, policy in solved_values(experiment)]
