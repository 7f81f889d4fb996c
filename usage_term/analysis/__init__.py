"""Studies built on databases and runs."""
