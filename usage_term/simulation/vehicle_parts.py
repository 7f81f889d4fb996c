"""A warning for shocks to trade in vehicles, under an aggregation that keeps their parts in another industry."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from usage_term.database.grouping.naming import names_in_sentence
from usage_term.simulation.shocks import Change
from usage_term.solver.graph import Values

# Industry is the first dimension of each.
TRADE_VARIABLES = ("tariff", "foreign_tariff", "import_price", "export_demand")
CARS, VEHICLE_PARTS, TRANSPORT_EQUIPMENT = "336111", "3363", "336"


def vehicle_parts_warnings(changes: Sequence[Change], values: Values, database: xr.Dataset, place: str) -> list[str]:
    if "industry_share" not in database:
        return []
    codes, labels = database.bea_industry.values.astype(str), database.industry.values
    members = database.industry_share.values > 0
    shocked: dict[str, set[str]] = {variable: set() for variable in TRADE_VARIABLES}
    for change in changes:
        if change.variable in shocked and not change.amounts:  # A schedule names its products itself.
            industries = np.unravel_index(change.cells, values[change.variable].shape)[0]
            shocked[change.variable].update(labels[np.unique(industries)])

    def holding(prefix: str) -> list[str]:
        return labels[members[np.strings.startswith(codes, prefix)].any(axis=0)].tolist()

    def named(*industries: str) -> str:
        return " and ".join(names_in_sentence(database, "industry", industries))

    # A broad group such as all manufacturing is not taken for the vehicle industry.
    broad = labels[members[~np.strings.startswith(codes, TRANSPORT_EQUIPMENT)].any(axis=0)]
    hidden_in = [label for label in holding(VEHICLE_PARTS) if label in broad]
    return [
        f"{place}: the shock to {variable} for {named(vehicles)} leaves out vehicle parts, which this aggregation has "
        f'in {named(*missed)}. With aggregation = "summary", MotorVehicles includes them.'
        for vehicles in holding(CARS)
        for variable in TRADE_VARIABLES
        if vehicles not in broad and vehicles in shocked[variable]
        if (missed := [label for label in hidden_in if label not in shocked[variable]])
    ]
