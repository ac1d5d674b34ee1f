"""No score depends on what else is in its batch."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from core_cases import DATA_KINDS, ROOT, RTS, assert_scores, dataset, random_case

from ccdea_core import Dataset, Direction, Model, Noise, solve, sweep
from ccdea_core.analysis.scoring import chunks
from ccdea_core.analysis.scoring.copies import score_copies
from ccdea_core.analysis.scoring.problem import build_problem, name_order


def test_a_narrow_variable_scores_in_a_sweep_as_it_does_alone():
    frame = pd.read_csv(ROOT / "tests/data/more_field_files/narrow.csv")
    data = Dataset.from_frame(frame, "Unit", ["(I)Staff"], ["(O)Sales"])
    model = Model(Direction.absolute(0, 1), Noise.relative(outputs=1), rts="vrs")
    table = sweep(data, model, [0, 0.02]).table
    assert_scores(table.loc[table["c"] == 0, "beta"], [0, 0.4, 0])


def case(seed):
    """Every second case has a narrow output under VRS, and a step of 1 in that output alone."""
    rts, noise = list(RTS)[seed // 2 % len(RTS)], ["relative", "absolute", "shock"][seed % 3]
    data, model, _ = random_case(seed, DATA_KINDS[seed % len(DATA_KINDS)], noise, rts, 10)
    if seed % 2 == 0:
        return data, model
    values = data.values.copy()
    values[:, -1] = 1e7 + np.random.default_rng(seed).integers(0, 9, len(values))
    step = Direction.absolute(outputs={data.outputs[-1]: 1})
    return dataset(values, len(data.inputs)), replace(model, direction=step, rts="vrs")


@pytest.mark.parametrize("seed", range(10))
def test_a_sweep_gives_the_scores_of_solve_in_any_chunks_on_any_executor(seed, monkeypatch):
    data, model = case(seed)
    levels = [0, 1e-4, model.c, 3 * model.c]
    alone = pd.concat(solve(data, replace(model, c=c), slacks=False).table for c in levels)
    tables = [sweep(data, model, levels).table]
    monkeypatch.setattr(chunks, "_QUICK_CHUNK", 4)
    with ThreadPoolExecutor(2) as executor:
        tables.append(sweep(data, model, levels, executor=executor).table)
    for table in tables:
        assert_scores(table["beta"], alone["beta"])
        assert list(table["status"]) == list(alone["status"])
    one = solve(data, replace(model, c=levels[-1]), units=data.units[-1:], slacks=False)
    assert_scores(one.beta, alone["beta"].iloc[-1:])


@pytest.mark.parametrize("seed", range(10))
def test_a_draw_scores_the_same_beside_any_other_draws(seed):
    data, model = case(seed)
    problem = build_problem(data, replace(model, c=0), None, None, None)
    errors = np.random.default_rng(seed).uniform(-1, 1, (4, *data.values.shape))
    values = data.values[name_order(data)] * (1 + errors * np.c_[[0, 1e-7, 1e-2, 0.3]][:, None])
    together = score_copies(problem, values)
    assert_scores(together, [score_copies(problem, copy[None])[0] for copy in values])
    assert_scores(together[0], solve(data, replace(model, c=0), slacks=False).beta.fillna(np.inf))
