"""Passing, failing and doubt, in the words that every result uses."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from fdshell.case import Case
from fdshell.wording.table import FAILS

State = Literal["fails", "doubt", "passes", "plain"]
WORDS: dict[State, str] = {"fails": FAILS, "doubt": "TOO CLOSE TO CALL", "passes": "passes", "plain": "-"}
NO_FACTOR = "No safety factor is applied."
_HELD_TOO_MUCH = "the held loads alone cause failure"


class Verdict(NamedTuple):
    """`state` sets the colour. The headline says the same in words, for a black-and-white print."""

    state: State
    headline: str
    details: Sequence[str] = ()


def state_of(utilisation: float | None, error: float | None = None) -> State:
    """A pass must be clear of the numerical error.

    >>> state_of(0.98, 0.01), state_of(0.995, 0.01), state_of(1.001, 0.01)
    ('passes', 'doubt', 'fails')
    """
    if utilisation is None:
        return "plain"
    return "fails" if utilisation > 1 else "doubt" if utilisation > 1 - (error or 0.0) else "passes"


def no_answer(status: str) -> Verdict:
    headline = "FAILS under the held loads alone" if status.startswith(_HELD_TOO_MUCH) else "NO ANSWER"
    return Verdict("fails", headline, [f"{status[:1].upper()}{status[1:]}".rstrip(".") + "."])


def has_real_loads(case: Case) -> bool:
    """Whether the growing loads have a size, and are not just a ratio."""
    return case.history is None and (case.load is None or case.load.axial is None)
