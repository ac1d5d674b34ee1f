"""Every public function, class and method documents its parameters, with an example that runs."""

import doctest
import inspect
import re

import pytest

import ccdea_app
import ccdea_core

PACKAGES = (ccdea_core, ccdea_app)
SECTION = re.compile(r"^(?:Parameters|Attributes)\n-+\n(.*?)(?=^\w[\w ]*\n-+$|\Z)", re.M | re.S)
ENTRY = re.compile(r"^([\w*][\w*, ]*?)(?: :.*)?$", re.M)


def public_callables():
    for package in PACKAGES:
        for name in package.__all__:
            value = getattr(package, name)
            if callable(value):
                yield name, value
            if inspect.isclass(value):
                yield from methods(value)


def methods(owner):
    for name, value in inspect.getmembers(owner, inspect.isroutine):
        ours = (getattr(value, "__module__", None) or "").startswith("ccdea_")
        if ours and not name.startswith("_"):
            yield f"{owner.__name__}.{name}", value


def undocumented(value):
    try:
        parameters = inspect.signature(value).parameters
    except ValueError:  # an exception that takes only its message
        parameters = {}
    sections = "".join(SECTION.findall(inspect.cleandoc(value.__doc__ or "")))
    named = {name.strip(" *") for entry in ENTRY.findall(sections) for name in entry.split(",")}
    return [name for name in parameters if name not in {"self", *named} and name[0] != "_"]


PUBLIC = dict(public_callables())


def test_the_search_finds_what_is_public_and_what_is_missing():
    assert {"solve", "Noise", "Noise.absolute", "Sweep.kendall", "ModelError"} <= set(PUBLIC)

    def sample(first, second, third, *, fourth):
        """The fourth is only mentioned.

        Parameters
        ----------
        first, second : int
            third

        Returns
        -------
        fourth
        """

    assert undocumented(sample) == ["third", "fourth"]


@pytest.mark.parametrize("name", PUBLIC)
def test_it_has_its_parameters_and_an_example_that_runs(name, tmp_path, monkeypatch):
    # No names are given and the folder is empty, as for a user who pastes the example.
    monkeypatch.chdir(tmp_path)
    value, report = PUBLIC[name], []
    assert undocumented(value) == []
    text = inspect.cleandoc(value.__doc__ or "")
    examples = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    assert any(example.want for example in examples.examples), "No example shows a result."
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    assert runner.run(examples, out=report.append).failed == 0, "".join(report)
    assert not any(doctest.SKIP in example.options for example in examples.examples)
