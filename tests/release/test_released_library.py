"""A program written against release 1.0.0, which uses every public name."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from release_records import FILES, assert_as_released, differences

import ccdea_core
from ccdea_core import (
    LIMITS,
    ROLES,
    AdditiveResult,
    AmbiguousFileError,
    CcdeaError,
    DataError,
    Dataset,
    Direction,
    Model,
    ModelError,
    Noise,
    Prepared,
    Reading,
    ReadingError,
    Result,
    RoleGuess,
    Simulation,
    Sweep,
    additive,
    critical_noise,
    guess_roles,
    inspect_table,
    prepare,
    read_covariance,
    read_table,
    read_unit_table,
    simulate,
    solve,
    sweep,
    unit_names,
)

INPUTS, OUTPUTS = ["Staff", "Costs"], ["Loans", "Deposits"]
FRAME = read_table(FILES / "branches.csv")
DATA = Dataset.from_frame(FRAME, "Branch", INPUTS, OUTPUTS)
STEPS = read_unit_table(FILES / "directions.csv", decimal=".")
MATRIX = read_covariance(FILES / "covariance.csv", separator=",")
NOISY = Model(c=0.5)
SCOPE = {"units": ["NA", "Köln", "Évora"], "reference": list(DATA.units[1:])}
MODELS = {
    "defaults": Model(),
    "noisy": NOISY,
    "by position": Model(
        Direction.oriented("input"), Noise.relative(1, 1), 0.03, 0.1, "vrs", None, "mip"
    ),
    "both": replace(NOISY, direction=Direction.oriented(orientation="both"), rts="nirs"),
    "d": replace(NOISY, direction=Direction.proportional(inputs=0.5, outputs=[1, 0.2]), rts="ndrs"),
    "g": replace(NOISY, direction=Direction.absolute(outputs={"Loans": 5}), rts=(0.8, 1.3)),
    "g by unit": replace(NOISY, direction=Direction.absolute(STEPS[INPUTS], STEPS[OUTPUTS])),
    "associated": replace(NOISY, direction=Direction.oriented("output").associated()),
    "no upper bound": replace(NOISY, rts=(0.5, float("inf")), weights="ram"),
    "mixed noise": replace(
        NOISY,
        noise=Noise.relative(inputs={"Staff": 0.05}, correlation=0.2)
        + Noise.absolute(outputs=[1, 0.5], correlation=0.6),
        weights=[1, 2, 3, 4],
    ),
    "matrix": replace(NOISY, noise=Noise.covariance(matrices={"Loans": MATRIX}), weights="unit"),
    "independent": replace(NOISY, joint="independent"),
    "any": replace(NOISY, joint="any"),
}


def check(name, value):
    assert_as_released("library", name, value)


def attributes(holder, names):
    return {name: getattr(holder, name) for name in names.split()}


def test_the_comparison_allows_only_additions():
    kept = {"columns": {"a": [1.0, 1000.0], "b": ["x"]}}
    assert not list(differences({"columns": {"a": [1, 1000.0009], "b": ["x"], "c": []}}, kept))
    for columns in (
        {"a": [1.000002, 1000], "b": ["x"]},
        {"a": [1, None], "b": ["x"]},
        {"a": [1], "b": ["x"]},
        {"a": [1, 1000], "c": [], "b": ["x"]},
        {"a": [1, 1000]},
    ):
        assert list(differences({"columns": columns}, kept))


def test_names_and_constants():
    check("names", dict.fromkeys(ccdea_core.__all__, True))
    check("roles", dict.fromkeys(ROLES, True))
    limits = "file_bytes unpacked_bytes cells rows units variables dense_units sweep_points"
    assert min(attributes(LIMITS, f"{limits} sweep_scores").values()) > 0


@pytest.mark.parametrize("name", MODELS)
def test_solve(name):
    model = MODELS[name]
    result = solve(DATA, model)
    assert isinstance(result, Result)
    assert (result.data, result.model) == (DATA, model)
    assert all(isinstance(note, str) for note in (*result.notes, *model.noise.notes(DATA)))
    found = attributes(result, "beta table targets slacks margins risks peers peer_counts")
    found |= attributes(model, "c alpha rts joint")
    found |= {"kind": model.direction.kind, "direction": model.direction.table(data=DATA)}
    check(f"solve {name}", found | {"deviations": model.noise.deviations(data=DATA)})


def test_explanations_ranks_and_simulation():
    result = solve(data=DATA, model=NOISY)
    check("explain", result.explain(unit="Köln"))
    check("ranks", [result.ranks(), result.ranks(separate_ties=False), result.solver])
    check("separate ties", solve(DATA, NOISY, slacks=False, separate_ties=True).table)
    drawn = simulate(result, unit="Köln", draws=200, seed=1, correlation=0.3)
    assert isinstance(drawn, Simulation)
    check("simulate", [drawn.table, drawn.margins.head(3), tuple(drawn.joint)])


@pytest.mark.parametrize("analysis", [solve, sweep, critical_noise, additive])
def test_shared_keywords(analysis):
    calls = []
    with ThreadPoolExecutor(1) as executor:
        found = analysis(
            DATA, NOISY, **SCOPE, executor=executor, progress=lambda *told: calls.append(told)
        )
    done, total = calls[-1]
    assert done == total
    check(f"keywords {analysis.__name__}", getattr(found, "table", found))


def test_second_opinion():
    check("ecos", solve(DATA, NOISY, units=["Köln"], solver="ecos").beta)


def test_sweep():
    swept = sweep(DATA, NOISY, c=[0, 0.5, 1.5], alpha=[0.05, 0.2], slacks=True, separate_ties=True)
    assert isinstance(swept, Sweep)
    assert (swept.data, swept.model) == (DATA, NOISY)
    assert all(isinstance(note, str) for note in swept.notes)
    check("sweep", [swept.table, swept.rank_range(), swept.kendall()])
    units = ["NA", "Smith, J.", "Köln", "Évora"]
    check("reversals", [swept.reversals(units), swept.reversals(units=units, along="alpha")])
    check("critical noise", critical_noise(DATA, NOISY))


@pytest.mark.parametrize("weights", [None, "mip", "ram", {"Loans": 2, "Staff": 1}], ids=str)
def test_additive(weights):
    result = additive(DATA, replace(NOISY, weights=weights))
    assert isinstance(result, AdditiveResult)
    # A slack that weighs nothing may take any value.
    names = "table" if isinstance(weights, dict) else "table slacks peers peer_counts"
    check(f"additive {weights}", attributes(result, names))


def test_datasets():
    data = Dataset.from_frame(
        frame=FRAME,
        name="Branch",
        inputs=INPUTS,
        outputs=OUTPUTS,
        non_discretionary=["Staff"],
        undesirable=["Complaints"],
    )
    names = "units inputs outputs values non_discretionary undesirable"
    assert Dataset(**attributes(data, names)).frame.equals(data.frame)
    assert all(isinstance(note, str) for note in data.notes)
    check("dataset", attributes(data, f"{names} variables frame"))
    check("dataset scores", solve(data, replace(NOISY, direction=Direction.oriented("both"))).table)


def test_reading():
    options = {"header_row": 3, "separator": ";", "decimal": ",", "encoding": "cp1252"}
    options |= {"keep_rows": [9], "skip_rows": [5]}
    names = "frame rows sheets sheet header_row separator decimal"
    for name, stated in {"detected": {}, "stated": options}.items():
        reading = inspect_table(source=FILES / "report.txt", **stated)
        assert isinstance(reading, Reading)
        assert all(isinstance(text, str) for text in (reading.summary, *reading.notes))
        assert "é".encode(reading.encoding) == b"\xe9"
        assert not reading.preview.empty
        assert read_table((FILES / "report.txt").read_bytes(), **stated).equals(reading.frame)
        check(f"reading {name}", attributes(reading, names) | {"out": [*reading.left_out]})
    with (FILES / "two_sheets.xlsx").open("rb") as file:
        check("reading a sheet", attributes(inspect_table(file, sheet="North"), names))
    check("side tables", [STEPS, MATRIX])


def test_roles_and_preparation():
    guess = guess_roles(
        FRAME,
        name="Branch",
        inputs=INPUTS,
        outputs=OUTPUTS,
        non_discretionary=["Staff"],
        undesirable=["Complaints"],
    )
    assert isinstance(guess, RoleGuess)
    assert all(isinstance(note, str) for note in guess.notes)
    check("guess", [guess.roles, guess.certain, unit_names(frame=FRAME, roles=guess.roles)])
    prepared = prepare(FRAME, guess.roles, leave_out=["NA"])
    assert isinstance(prepared, Prepared)
    assert all(isinstance(note, str) for note in prepared.notes)
    scores = solve(prepared.data, Model(noise=prepared.deviation_noise(), c=1)).beta
    check("deviation columns", [prepared.deviations, scores])


def test_repeated_observations():
    frame = read_table(str(FILES / "farms.csv"))
    roles = guess_roles(frame, inputs=["Area", "Labour"], outputs=["Rice"], period="Year").roles
    prepared = prepare(frame=frame, roles=roles)
    check("periods", attributes(prepared, "periods observations"))
    check("one period", prepare(frame, roles, period=2021).data.frame)
    for name, options in {
        "spread": {},
        "covariance": {"of": "mean", "covariance": True, "shrinkage": 0.3},
    }.items():
        noise = Noise.observed(observations=prepared.observations, **options)
        check(f"observed {name}", solve(prepared.data, Model(noise=noise, c=1)).beta)


def test_errors():
    assert issubclass(CcdeaError, ValueError)
    assert all(issubclass(kind, CcdeaError) for kind in (DataError, ModelError, ReadingError))
    with pytest.raises(ModelError) as model:
        Model(alpha=0.95)
    with pytest.raises(DataError) as data:
        Dataset.from_frame(FRAME.replace(18.4, float("nan")), "Branch", INPUTS, OUTPUTS)
    with pytest.raises(ReadingError) as reading:
        read_table(FILES / "two_sheets.xlsx", sheet="South")
    with pytest.raises(AmbiguousFileError) as ambiguous:
        read_table(b"Unit\tx\ty\nA\t1,234\t2,500\nB\t3,456\t1,750\nC\t2,125\t4,375\n")
    assert isinstance(ambiguous.value, ReadingError)
    found = [model.value.field, attributes(data.value, "cells units")]
    found += [attributes(error.value, "option choices") for error in (reading, ambiguous)]
    check("errors", found)
