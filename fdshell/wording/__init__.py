"""Numbers, inputs and verdicts in words. Results and reports both speak through it."""
