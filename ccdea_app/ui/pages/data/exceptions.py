"""The units that are left out, are no one's peer, or get no score, each named as an exception."""

from collections.abc import Callable, Iterable

from ccdea_app.study import Study
from ccdea_app.ui.tab import state
from ccdea_app.ui.widgets import controls
from ccdea_app.ui.widgets.sections import show_sections

_MOST_UNFOLDED, _MOST_LISTED = 1_000, 5_000
# For each set of units in the model: the label for its exceptions and for its members, and help.
_SETS = {
    "reference": (
        "Units that are no one's peer",
        "The only possible peers",
        "A unit that is not a possible peer still gets a score, which can be below 0.",
    ),
    "units": (
        "Units that get no score",
        "The only units that get a score",
        "A unit without a score can still be a peer.",
    ),
}


def show_exceptions(study: Study) -> None:
    """Show the three choices side by side. Long lists are folded, since they are slow to draw."""
    names = list(dict.fromkeys(study.source.row_units))
    if len(names) <= _MOST_UNFOLDED:
        _show_lists(study, names)
    else:
        label = "Exceptions: units that are left out, are no one's peer or get no score"
        show_sections("data", {label: lambda: _show_lists(study, names)})


def _show_lists(study: Study, names: list[str]) -> None:
    left_out, hint = study.source.left_out, "They get no score and serve as no one's peer."
    _pick("Units left out", names, left_out, lambda u: state.change_source(left_out=u), hint)
    for field in _SETS:
        _show_set(field, names, getattr(study.settings, field))


def _show_set(field: str, names: list[str], members: tuple[str, ...] | None) -> None:
    def others(units: Iterable[str]) -> tuple[str, ...]:
        named = set(units)
        return tuple(name for name in names if name not in named)

    def change(units: tuple[str, ...]) -> None:
        state.change_settings(**{field: units if units and others(units) else None})

    by_exception, by_member, hint = _SETS[field]
    exceptions = () if members is None else others(members)
    # A link or a flag may name a few members, which a list of all the others would hide.
    if members and len(exceptions) > max(len(members), 12):
        _pick(by_member, names, members, change, hint)
    else:
        _pick(by_exception, names, exceptions, lambda units: change(others(units)), hint)


def _pick(
    label: str,
    names: list[str],
    chosen: tuple[str, ...],
    change: Callable[[tuple[str, ...]], object],
    hint: str,
) -> None:
    long = len(names) > _MOST_LISTED
    controls.several(
        label,
        label,
        list(dict.fromkeys([*names[:_MOST_LISTED], *chosen])),
        chosen,
        change,
        placeholder="None",
        select_all=False,
        accept_new_options=long,
        help=hint + " In this long list, type the whole name." * long,
    )
