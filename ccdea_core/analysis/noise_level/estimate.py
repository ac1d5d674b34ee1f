"""`estimate_noise` and its result."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from ccdea_core.analysis.noise_level.ceiling import fit_ceiling
from ccdea_core.analysis.noise_level.design import Design, evenly_spaced
from ccdea_core.analysis.noise_level.fixed_effects import PanelFit, fit_periods
from ccdea_core.analysis.sampling import LARGEST_SHARE, typical_share
from ccdea_core.analysis.scoring.blas import single_threaded
from ccdea_core.analysis.scoring.problem import name_order
from ccdea_core.arrays import Ints
from ccdea_core.dataset import Dataset, require_dataset, unreported
from ccdea_core.display import Displayed
from ccdea_core.errors import CcdeaError, DataError, listing
from ccdea_core.model import Model
from ccdea_core.noise import Noise, noise_covariances

# Using more units than this would be slow, and would hardly lower the upper limit.
_MOST_UNITS = 2_000
_FEW_UNITS = 25
# A note is added if the upper quartile of deviation / value is this many times the lower one.
_UNEVEN = 1.5


@dataclass(frozen=True, eq=False, repr=False)
class NoiseEstimate(Displayed):
    """An estimate of the level c of a model's noise, with its upper limit.

    Attributes
    ----------
    data : Dataset
    model : Model
        The model whose noise `c` and `high` multiply. It is the model that was given, or if that
        has no noisy variable, the same with relative noise on the outputs.
    method : {"ceiling", "periods"}
        "ceiling" is an upper limit from one table, and "periods" an estimate from panel data.
    c : float
        The level that fits best. From one table it is not reliable as an estimate: inefficiency
        that is distributed like noise is counted as noise, and the level has no lower limit.
    high : float
        The upper limit of the level, one-sided at 95% if the regression's assumptions hold.
    relative, relative_high : float
        The median unit's deviation at `c` and at `high`, as a share of its value, in the variable
        where that is largest. For relative noise at level 1 they are `c` and `high`.
    notes : tuple of str
        What the figures mean, first, and then what was assumed or left out.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> from ccdea_core import Dataset, Model, Noise, estimate_noise
    >>> staff = np.arange(10, 50)
    >>> loans = staff * np.random.default_rng(0).normal(1, 0.05, 40)
    >>> frame = pd.DataFrame({"Staff": staff, "Loans": loans})
    >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
    >>> estimate_noise(data, Model(noise=Noise.relative(outputs=1)))
    <NoiseEstimate: c is at most about 0.048, from one table>
    """

    data: Dataset
    model: Model
    method: Literal["ceiling", "periods"]
    c: float
    high: float
    relative: float
    relative_high: float
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        if self.method == "ceiling":
            return f"<NoiseEstimate: c is at most about {_rounded(self.high)}, from one table>"
        levels = f"about {_rounded(self.c)} and at most {_rounded(self.high)}"
        return f"<NoiseEstimate: c is {levels}, from several periods>"

    @property
    def table(self) -> pd.DataFrame:
        """One row, with ``c``, ``high``, ``method``, ``relative`` and ``relative_high``."""
        names = ("c", "high", "method", "relative", "relative_high")
        return pd.DataFrame({name: [getattr(self, name)] for name in names})


def estimate_noise(data: Dataset, model: Model) -> NoiseEstimate:
    """Find a ceiling on the noise level c from one table, or an estimate from several periods.

    Parameters
    ----------
    data : Dataset
        If `prepare` made it from several periods, they are all used, whether the data are the
        means or one period. The levels are for the values that the data hold.
    model : Model
        Only its `noise` is used, which gives the standard deviations at c = 1.

    Returns
    -------
    NoiseEstimate

    Raises
    ------
    DataError
        If there are too few units, if no noisy variable has logarithms, or if the fit fails.

    Notes
    -----
    Let t be the mean logarithm of a unit's s noisy outputs, and x the logarithms of its other
    variables and of the ratios of those outputs. If only inputs are noisy, t is minus their mean
    logarithm. From one table, the stochastic frontier [1]_ [2]_ ::

        t = f(x) + v − u,    v normal with deviation σ,    u = 0 or exponential

    is fitted, with the share of units that have u = 0. f is linear, or has the squares and cross
    products too where Akaike's criterion prefers them and there are four units for each of its k
    coefficients. `c` comes from the σ that maximises the profile log-likelihood plus k · ln σ, and
    `high` from the largest σ within 1.353 of that maximum. Since logarithms shorten the upper
    side of normal noise, a σ below the least squares deviation is raised to exp(σ) − 1, but not
    past that deviation. From several periods [3]_, ::

        t = b · x + unit effect + period effect + v

    is fitted by least squares, and `high` is the chi-squared limit. For relative noise on the
    outputs the level is σ · √s, and that of a mean of T periods is √T times smaller. Other noise
    gets the level at which it would give t the deviation σ: for the median unit of one table, and
    by weighting the units of several periods.

    References
    ----------
    .. [1] Meeusen, W. and van den Broeck, J. (1977). Efficiency estimation from Cobb-Douglas
       production functions with composed error. International Economic Review, 18(2), 435-444.
    .. [2] Kumbhakar, S. C., Parmeter, C. F. and Tsionas, E. G. (2013). A zero inefficiency
       stochastic frontier model. Journal of Econometrics, 172(1), 66-76.
    .. [3] Mundlak, Y. (1961). Empirical production function free of management bias. Journal of
       Farm Economics, 43(1), 44-56.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> from ccdea_core import Model, Noise, estimate_noise, prepare
    >>> rng = np.random.default_rng(0)
    >>> farm, year = np.divmod(np.arange(150), 5)
    >>> area = (10 + farm) * 1.1**year
    >>> rice = area * rng.normal(1, 0.04, 150)
    >>> frame = pd.DataFrame({"Farm": farm, "Year": year, "Area": area, "Rice": rice})
    >>> roles = {"Farm": "name", "Year": "period", "Area": "input", "Rice": "output"}
    >>> data = prepare(frame, roles, period=4).data
    >>> estimate = estimate_noise(data, Model(noise=Noise.relative(outputs=1)))
    >>> estimate.method, round(estimate.c, 2)
    ('periods', 0.04)
    """
    require_dataset(data)
    if not isinstance(model, Model):
        raise CcdeaError("Pass a Model after the data, such as Model(c=0.5).")
    notes = []
    if not model.noise.deviations(data).to_numpy().any():
        model = replace(model, noise=Noise.relative(outputs=1))
        notes.append("The model has no noise, so the levels are of relative noise on the outputs.")
    covariances = noise_covariances(model.noise, data)
    design = Design.of(data, covariances)
    # Take the units in the order of their names, so that the order of the rows changes nothing.
    units, on_left_out = _usable_units(data, design, name_order(data))
    panel = data.panel or data.all_periods
    with single_threaded():
        fit = panel and fit_periods(design, panel.values, units, data.panel is not None)
        if fit:
            c, high, meaning = fit.c, fit.high, _notes_on_periods(fit, data)
        else:
            c, high, meaning = _ceiling(data, design, units)
    if panel and not fit:
        notes.append(
            "The periods give no estimate, because too few units repeat or their figures do not "
            "vary. The ceiling is from the table in use."
        )
    share = typical_share(data.values, np.column_stack([part.deviations for part in covariances]))
    notes += on_left_out + _notes_on_shape(data, design, units, high * share)
    method: Literal["ceiling", "periods"] = "periods" if fit else "ceiling"
    return NoiseEstimate(data, model, method, c, high, c * share, high * share, (*meaning, *notes))


def _usable_units(data: Dataset, design: Design, order: Ints) -> tuple[Ints, list[str]]:
    """The units that have a response and are noisy in the model, and notes on those left out."""
    positive = design.has_response(data.values)
    noisy = design.shares[:, design.explained].any(axis=1)
    causes = {
        "a noisy variable is 0, which has no logarithm": ~positive & ~unreported(data),
        "the model gives them no noise": positive & ~noisy,
    }
    notes = [
        f"Left out of the estimate, because {cause}: {listing(np.array(data.units)[units], 5)}."
        for cause, units in causes.items()
        if units.any()
    ]
    if not (positive & noisy).any():
        raise DataError(f"No unit is left to estimate the noise from. {' '.join(notes)}")
    return order[(positive & noisy)[order]], notes


def _ceiling(data: Dataset, design: Design, units: Ints) -> tuple[float, float, list[str]]:
    sample = evenly_spaced(units, _MOST_UNITS)
    # Copies of a row would look like units that agree without any noise.
    sample = sample[np.unique(data.values[sample], axis=0, return_index=True)[1]]
    response, regressors = design.regression(data.values[sample])
    best, high = fit_ceiling(response, regressors)
    coefficients = np.linalg.lstsq(regressors, response - response.mean())[0]
    typical = float(np.median(design.deviations(sample, coefficients)))
    notes = [
        "One table gives only a ceiling: with much more noise, the units would be more scattered "
        "than they are. It cannot tell noise from inefficiency, so the true level may be far "
        "lower, down to 0, and the best-fitting c is no measurement.",
        "The ceiling assumes a smooth frontier and normal noise. In simulated tables it sometimes "
        "lay below the true level. With one output it does not guard against a few gross errors, "
        "or against small units that are noisier than the model says.",
    ]
    if len(sample) < _FEW_UNITS:
        notes.append(f"With only {len(sample)} units the ceiling is rough, and tends to be high.")
    if len(sample) < len(units):
        notes.append(
            f"It rests on {len(sample):,} of the {len(units):,} units: identical rows count once, "
            f"and at most {_MOST_UNITS:,} are used."
        )
    return best / typical, high / typical, notes


def _notes_on_periods(fit: PanelFit, data: Dataset) -> list[str]:
    notes = [
        f"The estimate is from {fit.units:,} units over {fit.periods} periods. It is the scatter "
        "that is left after each unit's own level, each period's level and the changes in the "
        "other variables are taken out.",
        "It counts a unit's temporary inefficiency, and growth that differs from the other "
        "units', as noise. It misses an error that is the same in every period.",
    ]
    if data.panel is not None:
        notes.append(
            "The levels are for the units' means over the periods. The standard deviation of a "
            "mean of T periods is taken to be that of one period divided by √T."
        )
    return notes


def _notes_on_shape(data: Dataset, design: Design, units: Ints, share: float) -> list[str]:
    """Notes on how the scatter was turned into a level of the model's noise."""
    notes = []
    explained = listing(np.array(data.variables)[design.explained])
    if design.shares[:, ~design.explained].any() or (data.values < 0).any():
        notes.append(f"The scatter was measured in {explained}, given the other variables.")
    low, high = np.quantile(design.shares[units][:, design.explained].max(axis=1), [0.25, 0.75])
    if high > _UNEVEN * low:
        notes.append(
            "The model's noise is a much larger share of some units' values than of others'. The "
            "levels take that pattern as right; the data were not checked against it."
        )
    if share > LARGEST_SHARE:
        notes.append(
            f"The upper limit is over {LARGEST_SHARE:.0%} of a typical value, where normal noise "
            "is a poor model. These data say very little about the level of the noise."
        )
    return notes


def _rounded(level: float) -> str:
    return f"{float(f'{level:.2g}'):g}"
