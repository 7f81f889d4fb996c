"""A dynamic multi-regional CGE model of the US."""

__version__ = "0.1.0"
