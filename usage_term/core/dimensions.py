"""The sets that every module shares."""

import pyomo.core as pyo

from cge_declarations import dimension


def build(m: pyo.Block) -> None:
    m.occupations = dimension("occupation", m.labels["occupation"])
    # Each industry makes one good, and users call both by the industry's name.
    m.goods = dimension("industry", m.labels["industry"], _in_database="good")
    m.industries = dimension("industry", m.labels["industry"])
    m.regions = dimension("region", m.labels["region"])
