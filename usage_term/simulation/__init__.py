"""From a scenario to solved years."""
