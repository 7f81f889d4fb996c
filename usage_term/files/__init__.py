"""Reading the files that people save, and writing ours safely. Knows no economics."""
