from itertools import count, islice

import fdshell
from fdshell.batch import order, workers

WELDED = fdshell.Case(
    cylinder={"radius": 500, "thickness": 25, "length": 250}, material={"yield_stress": 235}, weld={"angle": 0}
)


def test_the_longest_start_first_and_the_rows_keep_their_order(monkeypatch):
    def pretend(pool, take, lanes):
        for number, _ in iter(lambda: take(0), None):
            started.append(number)
            yield 0, number, f"row {number}"

    started = []
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
    monkeypatch.setattr(workers._Pool, "_run", pretend)
    table = [{"thickness": 25}, {"thickness": 4, "length": 1500}, {"thickness": 10}, {"thickness": 10, "length": 1000}]
    assert list(fdshell.sweep(WELDED, table=table, workers=2).status) == [f"row {number}" for number in range(4)]
    assert started == [1, 3, 2, 0]


def test_what_adds_to_the_effort():
    def effort(changes):
        return order.effort(WELDED.replace(changes))

    assert effort({"weld": None, "imperfection": {"shape": "mode", "amplitude": 1}}) > 0
    assert effort({"imperfection": {"amplitude": 1, "sign": "worst"}}) > effort({"imperfection": {"amplitude": 1}})
    assert effort({"ends": {"bottom": "BC2f", "top": "free"}}) == 0  # which the solver refuses


def test_a_long_sweep_is_not_held_in_memory():
    assert [number for number, _ in islice(order.longest_first((n, WELDED) for n in count()), 3)] == [0, 1, 2]
