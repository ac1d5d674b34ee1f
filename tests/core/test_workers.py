"""Executors, progress and cancelling."""

from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from core_cases import random_case, schools
from distributed import Client, LocalCluster

from ccdea_core import Model, critical_noise, solve, sweep


def test_the_number_of_workers_changes_no_digit():
    data, model, _ = random_case(1, units=300)
    expected = solve(data, model)
    for workers in (1, 5):
        with ThreadPoolExecutor(workers) as executor:
            result = solve(data, model, executor=executor)
        assert result.table.equals(expected.table)
        assert result.peers.equals(expected.peers)


def test_a_dask_cluster_gives_the_same_sweep():
    grid = {"c": [0, 0.5, 1], "alpha": [0.05, 0.2]}
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        table = sweep(schools(), Model(), **grid, executor=client.get_executor()).table
        critical = critical_noise(schools(), Model(), executor=client.get_executor())
    pd.testing.assert_frame_equal(table, sweep(schools(), Model(), **grid).table, check_exact=True)
    assert critical.equals(critical_noise(schools(), Model()))


def test_progress_counts_up_to_the_total():
    calls = []
    solve(schools(), Model(), progress=lambda *call: calls.append(call))
    assert (calls[0], calls[-1]) == ((0, 49), (49, 49))
    assert calls == sorted(calls)


def test_an_exception_from_progress_cancels_the_work_that_is_left():
    class Recording(ThreadPoolExecutor):
        def submit(self, *arguments):
            futures.append(super().submit(*arguments))
            return futures[-1]

    def stop(done, total):
        if done:
            raise KeyboardInterrupt

    futures = []
    data, model, _ = random_case(1, units=2000)
    with Recording(1) as executor, pytest.raises(KeyboardInterrupt):
        solve(data, model, progress=stop, executor=executor)
    assert any(future.cancelled() for future in futures)
