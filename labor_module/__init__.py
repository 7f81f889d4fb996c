"""The labor-market module of Dixon and Rimmer (2018) as a Pyomo block."""
