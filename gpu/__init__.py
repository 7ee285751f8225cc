"""The check of a real GPU."""
