"""A chart's data as a row a value, so that no name of the user's becomes a column's."""

import pandas as pd


def long_form(wide: pd.DataFrame, row: str, column: str, value: str) -> pd.DataFrame:
    """Return a table with those three columns, for a row's label, a column's and the cell."""
    cells = pd.MultiIndex.from_product([wide.index, wide.columns], names=[row, column])
    return pd.DataFrame({value: wide.to_numpy().ravel()}, cells).reset_index()
