"""One module per command; each registers itself on import."""
