"""Charts in one style. Importing any module of this package imports Matplotlib."""
