import numpy as np
import pytest

from usage_term.database.schema import labels_of
from usage_term.database.shipped import load_database
from usage_term.simulation.shocks import Change
from usage_term.simulation.vehicle_parts import vehicle_parts_warnings


@pytest.mark.parametrize(
    ("aggregation", "variable", "industries", "warned"),
    [
        ("paper", "tariff", ["CarsTrksMtBk"], True),
        ("states", "export_demand", ["MotorVehicles"], True),
        ("paper", "tariff", ["CarsTrksMtBk", "MachineEqp"], False),
        ("paper", "productivity", ["CarsTrksMtBk"], False),
        ("summary", "tariff", ["MotorVehicles"], False),
        ("tiny", "tariff", ["OthManuf"], False),
    ],
)
def test_a_trade_shock_to_vehicles_says_where_their_parts_are(aggregation, variable, industries, warned):
    database = load_database(aggregation=aggregation)
    chosen = np.isin(labels_of(database, "industry"), industries)[:, None] & np.ones(database.sizes["region"], bool)
    change = Change(1, "here", variable, np.flatnonzero(chosen), 2014, "add", 0.25)
    warnings = vehicle_parts_warnings([change], {variable: chosen}, database, "here")
    assert ['has in "Machinery' in warning for warning in warnings] == [True] * warned
