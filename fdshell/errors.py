"""The two ways in which fdshell declines to give a number, and the two in which it gives one with a doubt."""

from typing import Any


class InputError(ValueError):
    """The input cannot be used. The message names the key and the fix. Exit status 2."""


class AnalysisError(RuntimeError):
    """The analysis ended without a trustworthy answer. Exit status 3.

    `result` holds what was computed, such as the path so far, with every strength set to None.
    """

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class InputWarning(UserWarning):
    """A file was read in a way that may not be what was meant. The message says how, and how to settle it."""


class AnalysisWarning(UserWarning):
    """One of the `warnings` of a result."""
