"""Many cases on the cores and the GPUs of one machine."""

import heapq
import json
import threading
from functools import partial
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fdshell
from fdshell.batch import cluster, dispatch, streams, tasks, workers
from fdshell.batch.order import flops_of
from fdshell.cuda import devices
from fdshell.cuda.costs import FEWEST_FLOPS, Timings
from fdshell.cuda.failures import out_of_memory
from gpu.cases import BETWEEN_STRENGTHS, QUICK, run_on
from tests.gpu import machines

CASE = QUICK.replace({"analysis.backend": "cuda"})


@pytest.fixture
def workstation(simulated, monkeypatch, tmp_path):
    """Two GPUs, which win from 24 intervals round. Call it for the places where the cases were solved."""
    run_on("cuda", CASE)  # Compiles for the workers.
    simulated.slots = ["0000:01:00.0", "0000:02:00.0"]
    devices.survey.cache_clear()
    fewest = flops_of(QUICK.replace({"grid.circumferential": 24}))
    machines.favour_gpu(monkeypatch, fewest)

    def sweep(case, fatal=False, **options):
        monkeypatch.setattr(
            workers, "_serve", partial(machines.serve_with_gpus, simulated.slots, tmp_path, fewest, fatal)
        )
        table = fdshell.sweep(case, **options)
        cpu = fdshell.sweep(case.replace({"analysis.backend": "cpu"}), workers=1)
        assert list(table.status) == list(cpu.status) == ["ok"] * len(cpu)
        assert list(table.load_factor) == pytest.approx(list(cpu.load_factor), rel=BETWEEN_STRENGTHS)
        return {file.stem: SimpleNamespace(**json.loads(file.read_text())) for file in sorted(tmp_path.glob("*-*"))}

    return sweep


@pytest.mark.slow
def test_a_mixed_sweep_keeps_every_core_busy_and_gives_the_large_grids_to_the_gpus(workstation, monkeypatch):
    submit, wait, small, idle = workers._Pool._submit, workers.wait, [], []

    def noting_submit(pool, lane, work):
        small.extend([lane] if isinstance(work, fdshell.Case) and work.grid.circumferential < 24 else [])
        return submit(pool, lane, work)

    def noting_wait(running, **options):
        idle.extend([4 - len(running)] if len(small) < 6 else [])
        return wait(running, **options)

    monkeypatch.setattr(workers._Pool, "_submit", noting_submit)
    # However slowly the workers start, the first has timed its GPU before any result is taken.
    first = []

    def in_order(running, **options):
        first[:] = first or list(running)[:1]
        first[0].result()
        return noting_wait(running, **options)

    monkeypatch.setattr(workers, "wait", in_order)
    case = QUICK.replace({"sweep": {"yield_stress": [235, 355], "grid.circumferential": [12, 14, 16, 24]}})
    places = workstation(case, workers=4)

    assert set(idle) == {0} and {2, 3} <= set(small)
    assert {name: place.backend for name, place in places.items()} == {
        f"{stress}-{around}": "cuda" if around == 24 else "cpu" for stress in (235, 355) for around in (12, 14, 16, 24)
    }
    assert all(place.gpu == place.lane for place in places.values() if place.backend == "cuda")


@pytest.mark.slow
def test_a_gpu_that_kills_its_worker_loses_no_row(workstation, caplog):
    case = QUICK.replace({"grid.circumferential": 24, "sweep.yield_stress": [235]})
    pool = workers._Pool
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(workers, "_Pool", lambda analysis, size: pool(analysis, 1))
        assert workstation(case, fatal=True)["235-24"].backend == "cpu"
    assert caplog.text.count("A worker that had a GPU died") == 1


@pytest.mark.slow
def test_cuda_gives_each_gpu_a_process_and_every_case_a_stream(workstation, monkeypatch, caplog):
    monkeypatch.setattr("loky.cpu_count", lambda **options: 16)
    places = workstation(CASE.replace({"sweep.yield_stress": [235, 275, 315, 355]})).values()
    assert [(place.backend, place.gpu) for place in places] == [("cuda", 0), ("cuda", 1)] * 2
    assert all(place.stream for place in places) and len({(place.gpu, place.stream) for place in places}) == 4
    assert "leaves 14 of 16 cores idle" in caplog.text


def makespan(sizes, cores, gpus, ratio, working=True):
    """The time of a sweep whose cases take `sizes` on a core. Those of 1 or more are `ratio` times as fast on a GPU."""
    cases = [SimpleNamespace(size=size, analysis=QUICK.analysis) for size in sizes]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dispatch, "flops_of", lambda case: case.size * FEWEST_FLOPS)
        patch.setattr(dispatch, "repeats", lambda case: 1)
        dealer, running, now, done = dispatch.Dispatch(enumerate(cases), cores), [], 0.0, []
        dealer.learn(gpus, Timings([FEWEST_FLOPS], [ratio]))
        while True:
            for lane in sorted({*range(cores)} - {each[1] for each in running}):
                if task := dealer.take(lane):
                    on_gpu = working and lane < gpus and task[1].size >= 1
                    heapq.heappush(running, (now + task[1].size / (ratio if on_gpu else 1), lane, task[0], on_gpu))
            if not running:
                assert sorted(done) == list(range(len(sizes)))
                return now
            now, lane, number, on_gpu = heapq.heappop(running)
            done.append(number)
            dealer.finish(lane, SimpleNamespace(backend="cuda" if on_gpu else "cpu"))


def test_a_few_towers_wait_for_the_gpu_while_the_cores_take_the_rest():
    sizes = [100.0] * 4 + [0.5] * 200
    assert (makespan(sizes, 16, 0, 10.0), makespan(sizes, 16, 1, 10.0)) == pytest.approx((100, 40))


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.floats(0.01, 50), min_size=1, max_size=40), st.integers(2, 8), st.integers(1, 2), st.floats(1.5, 20))
def test_a_gpu_does_not_lengthen_a_sweep_and_one_that_fails_costs_at_most_one_case(sizes, cores, gpus, ratio):
    alone = makespan(sizes, cores, 0, ratio)
    assert makespan(sizes, cores, gpus, ratio) <= 1.001 * alone
    assert makespan(sizes, cores, gpus, ratio, working=False) <= 1.001 * (alone + max(sizes))


def test_a_batch_whose_worker_dies_loses_no_row(stand_in, monkeypatch):
    def dying(pool, take, lanes):
        return ((0, numbers, workers.WORKER_DIED) for numbers, _ in iter(lambda: take(0), None))

    monkeypatch.setattr(workers._Pool, "_run", dying)
    table = fdshell.sweep(CASE.replace({"sweep.yield_stress": [235, 275, 355]}))
    assert list(table.status) == [workers.WORKER_DIED] * 3


def test_a_sweep_with_no_gpu_stops_at_once(stand_in):
    stand_in.slots = []
    with pytest.raises(fdshell.InputError, match="nvidia-smi"):
        fdshell.sweep(CASE.replace({"sweep.yield_stress": [235, 355]}))


def test_cases_that_crowd_each_other_out_are_run_alone():
    together, tried = threading.Barrier(2, timeout=30), []

    def solve(case):
        tried.append(case)
        if tried.count(case) == 1:
            together.wait()
            return f"{tasks.BAD_INPUT}{out_of_memory()}"
        return case.upper()

    assert streams.solve_together(solve, ["a", "b"]) == ["A", "B"]


def test_dask_workers_on_one_machine_count_themselves_off():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with (
        distributed.LocalCluster(n_workers=3, threads_per_worker=1, processes=False, **options) as local,
        distributed.Client(local) as client,
    ):
        ranks = [client.submit(cluster._rank_on_machine, workers=[own], pure=False) for own in client.nthreads()]
        assert sorted(client.gather(ranks)) == [0, 1, 2]
    assert cluster._rank_on_machine() == 0
