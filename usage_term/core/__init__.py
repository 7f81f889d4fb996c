"""The Armington core: one module per agent or market, each with its declarations, equations and calibration."""
