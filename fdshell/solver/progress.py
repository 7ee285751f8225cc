"""How an analysis tells its caller how far it has come."""

from collections.abc import Callable

Progress = Callable[[str, float], None]  # the stage, and the share of the work that is done
