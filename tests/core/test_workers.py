"""Executors, progress and cancelling."""

import pickle
import subprocess
import sys
import threading
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from core_cases import ROOT, random_case, schools
from distributed import Client, LocalCluster
from threadpoolctl import ThreadpoolController, threadpool_limits

from benchmarks.workloads import generated
from ccdea_core import Model, critical_noise, solve, sweep
from ccdea_core.analysis.scoring import chunks
from ccdea_core.analysis.scoring.blas import single_threaded
from ccdea_core.engine.technology import Technology


def test_the_number_of_workers_changes_no_digit():
    data, model, _ = random_case(1, units=1100)
    expected = solve(data, model)
    for workers in (1, 5):
        with ThreadPoolExecutor(workers) as executor:
            result = solve(data, model, executor=executor)
        assert result.table.equals(expected.table)
        assert result.peers.equals(expected.peers)


class Counting:
    """An executor that counts the tasks which carry a technology."""

    def __init__(self, executor):
        self.executor, self.carried = executor, 0

    def submit(self, *arguments):
        self.carried += Technology.__name__.encode() in pickle.dumps(arguments)
        return self.executor.submit(*arguments)


def test_a_dask_cluster_gives_the_same_results_and_gets_the_data_once_a_worker(monkeypatch):
    monkeypatch.setattr(chunks, "_QUICK_CHUNK", 40)
    grid = {"c": [0, 0.5, 1], "alpha": [0.05, 0.2]}
    data, model, _ = random_case(1, units=800)
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        table = sweep(schools(), Model(), **grid, executor=client.get_executor()).table
        critical = critical_noise(schools(), Model(), executor=client.get_executor())
        counting = Counting(client.get_executor())
        large = solve(data, model, executor=counting).table
    pd.testing.assert_frame_equal(table, sweep(schools(), Model(), **grid).table, check_exact=True)
    assert critical.equals(critical_noise(schools(), Model()))
    assert large.equals(solve(data, model).table)
    # Of 20 tasks. One that is meant for a worker without the data may go to the other.
    assert 1 <= counting.carried <= 8


def blas_threads():
    libraries = ThreadpoolController().select(user_api="blas").info()
    found = {library["num_threads"] for library in libraries if "numpy" in library["filepath"]}
    return found or pytest.skip("This NumPy brings no BLAS of its own.")


def test_the_blas_is_limited_though_another_thread_limited_it_first():
    def inside():
        with single_threaded():
            return blas_threads()

    with threadpool_limits(3, "blas"), ThreadPoolExecutor(1) as executor:
        assert executor.submit(inside).result() == {1}
        assert blas_threads() == {3}


def test_the_blas_is_freed_though_the_thread_that_limited_it_left_first():
    first_is_in, second_is_in = threading.Event(), threading.Event()

    def first():
        with single_threaded():
            first_is_in.set()
            second_is_in.wait(10)

    with threadpool_limits(3, "blas"), ThreadPoolExecutor(1) as executor:
        for library in ThreadpoolController().lib_controllers:
            getattr(library, "clear_controlling_thread", lambda: None)()
        left = executor.submit(first)
        first_is_in.wait(10)
        with single_threaded():
            second_is_in.set()
            left.result()
            assert blas_threads() == {1}
        assert blas_threads() == {3}


def test_a_small_solve_loads_no_library_that_it_does_not_use(tmp_path):
    (tmp_path / "shops.csv").write_text("Shop,x,y\nA,1,10\nB,1,5\nC,2,7\n")
    program = """
import sys
from ccdea_app.cli import main
for command in (["solve", "--critical-noise"], ["sweep"]):
    assert main([*command, sys.argv[1], "--c", "0.5"]) == 0
unused = {"scipy", "cvxpy", "pydantic", "plotly", "streamlit", "python_calamine", "xlsxwriter"}
print("Loaded:", *unused & set(sys.modules))
"""
    command = [sys.executable, "-c", program, tmp_path / "shops.csv"]
    assert subprocess.check_output(command, cwd=ROOT, text=True).endswith("Loaded:\n")


def test_progress_counts_up_to_the_total():
    calls = []
    solve(schools(), Model(), progress=lambda *call: calls.append(call))
    assert (calls[0], calls[-1]) == ((0, 49), (49, 49))
    assert calls == sorted(calls)


def test_an_exception_from_progress_cancels_the_work_that_is_left():
    class FirstTaskOnly(Executor):
        def submit(self, work, *arguments):
            futures.append(Future())
            if len(futures) == 1:
                futures[0].set_result(work(*arguments))
            return futures[-1]

    def stop(done, total):
        if done:
            raise KeyboardInterrupt

    futures = []
    data, model, _ = random_case(1, units=4000)
    with pytest.raises(KeyboardInterrupt):
        solve(data, model, progress=stop, executor=FirstTaskOnly())
    assert {future.cancelled() for future in futures[1:]} == {True}


def test_a_cancelled_sweep_stops_inside_its_segments(monkeypatch):
    module, scored = sys.modules[sweep.__module__], []
    score, began, cancelled = module.score, threading.Event(), threading.Event()

    def held_until_cancelled(*arguments, **keywords):
        scored.append(threading.current_thread())
        began.set()
        assert cancelled.wait(60), "progress should be called while no task has ended"
        return score(*arguments, **keywords)

    def stop(done, total):
        if began.is_set():
            raise KeyboardInterrupt

    monkeypatch.setattr(module, "score", held_until_cancelled)
    with pytest.raises(KeyboardInterrupt):
        sweep(generated(1000), Model(), c=np.linspace(0, 1, 101), progress=stop)
    cancelled.set()
    for thread in threading.enumerate():
        if thread.name.startswith("ccdea"):
            thread.join()
    assert len(scored) == len(set(scored)), "each thread should score one value of c, and not 25"
