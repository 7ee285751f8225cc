"""Cases with values from elsewhere. Tests, studies and benchmarks share them, and so need not import each other."""
