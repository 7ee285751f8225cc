"""From a model to a converged solution: its flaws, its grids, its error, and the back end."""
