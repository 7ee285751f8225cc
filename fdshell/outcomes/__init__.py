"""From solutions on grids to the results that a user reads, with their warnings."""
