"""Databases: their schema, the builder, aggregation and file formats."""
