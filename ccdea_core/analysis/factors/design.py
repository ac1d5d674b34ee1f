"""The regression's control variables, and checks that no factor is collinear with them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ccdea_core.analysis.factors.regression import ROUNDING, orthonormal_basis, unexplained
from ccdea_core.analysis.factors.terms import Term
from ccdea_core.arrays import Floats
from ccdea_core.errors import DataError, listing
from ccdea_core.limits import LIMITS

# The fewest residual degrees of freedom with which standard errors are estimated.
_LEAST_FREEDOM = 5
# A factor duplicates a variable if 1 − R² between them is below this, which allows for rounding.
_DUPLICATE_SHARE = 1e-4
# 1 − R² at the usual threshold for collinearity, a variance inflation factor of 10.
_COLLINEAR = 0.1


def period_effects(rows: pd.Index) -> Floats:
    """A column of indicators for each period, or the constant for data without periods."""
    if rows.nlevels == 1:
        return np.ones((len(rows), 1))
    codes, periods = pd.factorize(rows.get_level_values("period"))
    if len(rows) * len(periods) > LIMITS.cells:
        raise DataError(
            f"{len(rows):,} rows in {len(periods):,} periods are too many for the regression. "
            "Use fewer periods."
        )
    return np.asarray(codes[:, None] == np.arange(len(periods)), dtype=float)


def controls(variables: pd.DataFrame) -> Floats:
    """An orthonormal basis of the periods, the centred log variables, and their squares."""
    logs = [_log(column) for column in _varying(variables).values()]
    centred = [column - column.mean() for column in logs]
    squares = [column**2 for column in centred]
    return orthonormal_basis(np.column_stack([period_effects(variables.index), *centred, *squares]))


def _varying(variables: pd.DataFrame) -> dict[str, Floats]:
    columns = zip(variables.columns, variables.to_numpy().T, strict=True)
    return {name: column for name, column in columns if np.ptp(column) > 0}


def _log(values: Floats) -> Floats:
    if values.min() > 0:
        return np.log(values)
    # The inverse hyperbolic sine accepts values ≤ 0, and is close to a logarithm for large ones.
    return np.asarray(np.arcsinh(values / np.median(np.abs(values[values != 0]))))


def check_size(rows: pd.Index, terms: int, variables: int) -> None:
    """Refuse a regression with too few units for its terms and two controls for each variable."""
    units, least = rows.get_level_values(0).nunique(), 1 + terms + 2 * variables + _LEAST_FREEDOM
    if units < least:
        raise DataError(
            f"There are too few units for this regression: it has {units:,}, and with these "
            f"factors and the controls for size it needs at least {least}. Use more units, fewer "
            "factors or categories, or fewer inputs and outputs."
        )


def check_distinct(terms: Sequence[Term], values: pd.DataFrame, bases: Sequence[Floats]) -> None:
    """Refuse a factor that is collinear with a variable, the periods, the controls or a factor."""
    periods, constant = orthonormal_basis(period_effects(values.index)), np.ones(len(values))
    variables = [
        (name, orthonormal_basis(np.column_stack([constant, form])))
        for name, column in _varying(values).items()
        for form in (column - column.mean(), _log(column))
    ]
    for place, term in enumerate(terms):
        for name, basis in variables:
            if unexplained(term.values, basis) < _DUPLICATE_SHARE:
                raise DataError(
                    f"The factor {term.name} repeats {name}, which is already in the scores as an "
                    "input or output. Leave the factor out."
                )
        if unexplained(term.values, periods) < ROUNDING:
            raise DataError(
                f"{term.name} is the same for all units in each period. Units are compared only "
                "within a period, so its effect cannot be estimated. Leave it out."
            )
        if any(unexplained(term.values, basis) < ROUNDING for basis in bases):
            raise DataError(
                f"The factor {term.name} repeats a combination of the inputs or outputs, which are "
                "already in the scores. Leave the factor out."
            )
        _check_against_earlier(term, terms[:place], bases)


def _check_against_earlier(term: Term, earlier: Sequence[Term], bases: Sequence[Floats]) -> None:
    def is_repeated_by(others: Sequence[Term]) -> bool:
        columns = [other.values - other.values.mean() for other in others]
        return any(_unexplained_share(term, [basis, *columns]) < ROUNDING for basis in bases)

    if not is_repeated_by(earlier):
        return
    needed = [one for one in earlier if not is_repeated_by([t for t in earlier if t is not one])]
    names = dict.fromkeys(one.column for one in [*needed, term])
    raise DataError(
        f"The factor {term.name} repeats what is already known from "
        f"{listing(one.name for one in needed)}, so their effects cannot be told apart. Leave out "
        f"one of {listing(names)}."
    )


def collinear(terms: Sequence[Term], basis: Floats) -> list[str]:
    """The terms that the controls and the other factors nearly determine."""
    centred = [term.values - term.values.mean() for term in terms]
    return [
        term.name
        for place, term in enumerate(terms)
        if _unexplained_share(term, [basis, *centred[:place], *centred[place + 1 :]]) < _COLLINEAR
    ]


def _unexplained_share(term: Term, columns: Sequence[Floats]) -> float:
    return unexplained(term.values, orthonormal_basis(np.column_stack(columns)))
