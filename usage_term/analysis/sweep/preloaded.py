"""What the fork server imports, so that no worker has to."""

from usage_term.startup import import_lightly

for module in ("usage_term.analysis.sweep.worker", "distributed", "dask.array", "netCDF4"):
    import_lightly(module)
