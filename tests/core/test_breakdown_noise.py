"""The largest c at which the test still calls a unit behind."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from core_cases import dataset, random_case
from scipy.special import ndtri

from benchmarks.worlds import World, agreement
from ccdea_core import Direction, Model, ModelError, Noise, assess
from ccdea_core.analysis.certainty import draws as drawing

RELATIVE = Model(noise=Noise.relative(outputs=1))
FIVE = dataset([[1, 10], [1, 9.99], [1, 8], [1, 0.01], [0, 0]], 1)


def test_two_units_have_the_closed_form():
    model = Model(Direction.absolute(outputs=1), Noise.absolute(outputs=1))
    table = assess(dataset([[1, 1000], [1, 995]], 1), model, draws=2000, breakdown=True).table
    assert table["breakdown_noise"]["u1"] == pytest.approx(5 / ndtri(0.95) / np.sqrt(2), rel=0.05)


def test_fresh_verdicts_agree_with_it_for_each_kind_of_noise():
    rng = np.random.default_rng(0)
    worlds = [
        World("crs", "output", "relative", 20, 1, 1, "outputs"),
        World("vrs", "input", "absolute", 20, 1, 1),
        World("vrs", "g", "correlated", 20, 1, 1),
    ]
    agreeing, counted = np.sum([agreement(world, rng, 99) for world in worlds], axis=0)
    assert agreeing >= 0.97 * counted > 100


@pytest.mark.parametrize("lead", [8, 11, 15, 20])
def test_it_is_near_where_the_verdict_turns_when_an_exact_output_caps_the_gap(lead):
    # Noise in the second output can open no larger gap than the first output's 1%.
    data = dataset([[1, 101, 100 + lead], [1, 100, 100]], 1)
    model = Model(noise=Noise.absolute(outputs={data.outputs[1]: 1}))
    level = assess(data, model, draws=999, breakdown=True).table["breakdown_noise"]["u1"]
    verdicts = [
        assess(data, replace(model, c=share * level), draws=999).table["verdict"]["u1"]
        for share in (0.8, 1.25)
    ]
    assert verdicts == ["behind", "within noise"]


def test_it_is_zero_on_the_frontier_and_infinite_past_the_last_level():
    found = assess(FIVE, RELATIVE, draws=99, breakdown=True)
    zero, tiny, middle, over, silent = found.table["breakdown_noise"]
    assert 0 == zero < tiny < 0.01 < middle < found.breakdown_limit < over == np.inf
    assert np.isnan(silent)
    steps = pd.DataFrame({"c": [0, tiny, middle, 0.35], "behind": [3, 2, 1, 1]})
    pd.testing.assert_frame_equal(found.units_behind, steps)


def test_it_needs_no_level_and_leaves_the_test_as_it_is():
    data, model, _ = random_case(1, noise_kind="low rank", rts="vrs")
    model = replace(model, alpha=0.05)
    plain, both = (assess(data, model, draws=39, breakdown=asked) for asked in (False, True))
    assert both.table.iloc[:, :-1].equals(plain.table)
    assert plain.breakdown_limit is plain.units_behind is None
    assert "breakdown noise is rough" in both.notes[-1]
    with ThreadPoolExecutor(2) as pool:
        alone = assess(data, replace(model, c=0), draws=39, breakdown=True, executor=pool).table
    assert alone["breakdown_noise"].equals(both.table["breakdown_noise"])
    with_gap = alone[alone["beta_observed"] > 0]
    assert set(with_gap["verdict"]) == {"no verdict"}
    assert with_gap["reason"].str.contains("c is 0").all()
    unit = with_gap.index[0]
    one = assess(data, model, draws=39, breakdown=True, units=[unit]).table
    assert one["breakdown_noise"][unit] == pytest.approx(alone["breakdown_noise"][unit])
    with pytest.raises(ModelError, match="no variable is noisy"):
        assess(data, Model(noise=Noise.absolute()), breakdown=True)


def test_a_failed_score_only_lowers_it(monkeypatch):
    def failing(*arguments, scored=drawing.score_copies, **keywords):
        scores = scored(*arguments, **keywords)
        scores[::10] = np.nan
        return scores

    monkeypatch.setattr(drawing, "score_copies", failing)
    found = assess(FIVE, RELATIVE, draws=99, breakdown=True)
    assert (found.table["breakdown_noise"].dropna() == 0).all()
    assert any("passed no check, for u1, u2 and u3" in note for note in found.notes)


@pytest.mark.parametrize(("c", "total"), [(0, 4 * 39), (0.05, 5 * 39)])
def test_progress_runs_to_its_total_and_can_cancel(c, total):
    seen, model = [], replace(RELATIVE, c=c)
    assess(FIVE, model, draws=39, breakdown=True, progress=lambda *told: seen.append(told))
    assert seen == sorted(seen)
    assert (seen[0], seen[-1]) == ((0, total), (total, total))

    def stop(done, _):
        if done > total / 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        assess(FIVE, model, draws=39, breakdown=True, progress=stop)
