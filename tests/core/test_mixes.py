"""Several optimal mixes of peers are told from a single one."""

import numpy as np
import pytest
from core_cases import RTS, dataset, random_case, schools
from scipy.optimize import linprog

from ccdea_core import Direction, Model, Noise, several_mixes, solve
from ccdea_core.dataset import signs
from ccdea_core.model import scale_bounds

IN_A_LINE = dataset([[1, 2], [2, 4], [3, 6], [2, 2]], 1)


@pytest.mark.parametrize(
    ("model", "several"),
    [
        (Model(rts="vrs"), True),
        (Model(c=0.1, rts="vrs"), False),  # the even mix has the least noise
        (Model(noise=Noise.absolute(outputs=1, correlation=1), c=0.1, rts="vrs"), True),
    ],
)
def test_peers_in_a_line_can_be_mixed_in_many_ways_unless_each_has_its_own_noise(model, several):
    assert several_mixes(solve(IN_A_LINE, model), ["u3"]).to_dict() == {"u3": several}


def test_a_tie_that_the_slacks_settle_leaves_one_mix():
    data = dataset([[1, 10, 5], [1, 10, 3], [1, 5, 1]], 1)
    assert not several_mixes(solve(data, Model())).any()
    assert several_mixes(solve(data, Model(weights=[1, 1, 0])))["u2"]


@pytest.mark.parametrize("c", [0, 0.5])
def test_each_school_has_one_mix(c):
    assert not several_mixes(solve(schools(), Model(c=c))).any()


def widest_weight(result, unit):
    """How far any one λ can range among the optima of stage two, by a plain statement."""
    data, (low, high) = result.data, scale_bounds(result.model)
    signed, row = data.values * signs(data), data.units.index(unit)
    goal = signed[row] + signs(data) * result.explain(unit)["step"].to_numpy()
    slack, ones = result.table["slack_sum"][unit], np.ones(len(signed))
    matrix = np.vstack([-signed.T, -signed.sum(axis=1), -ones, ones])
    ends = np.array([*-goal, -goal.sum() - slack, -low, min(high, 1e6)]) + 1e-7
    probe = np.random.default_rng(row).normal(size=len(signed))
    first, last = (linprog(way * probe, matrix, ends).x for way in (1, -1))
    return np.abs(first - last).max()


@pytest.mark.parametrize("rts", RTS)
def test_it_agrees_with_a_search_of_the_optima(rts):
    found = []
    for seed, kind in enumerate(["whole numbers", "duplicates", "plain"]):
        data, model, _ = random_case(seed, kind, "none", rts, units=12)
        result = solve(data, Model(Direction.oriented("both"), rts=model.rts))
        for unit, several in several_mixes(result)[result.beta > 0].items():
            assert several == (widest_weight(result, unit) > 1e-3), (kind, unit)
            found.append(several)
    assert any(found)
    assert not all(found)
