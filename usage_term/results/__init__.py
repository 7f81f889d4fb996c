"""Solved years as an xarray Dataset, deviations, tables, charts and the report."""
