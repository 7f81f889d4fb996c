"""The labor-market module of Dixon and Rimmer (2018) as a Pyomo block. See docs/labor-module.md."""

from labor_module.calibration import Assumptions, calibrate
from labor_module.closeness import closeness_from_moves
from labor_module.equations import add_labor_module
from labor_module.offers import CalibrationError, Mobility
from labor_module.stocks import as_baseline, carry_forward, load_values, read_values

__all__ = [
    "Assumptions",
    "CalibrationError",
    "Mobility",
    "add_labor_module",
    "as_baseline",
    "calibrate",
    "carry_forward",
    "closeness_from_moves",
    "load_values",
    "read_values",
]
