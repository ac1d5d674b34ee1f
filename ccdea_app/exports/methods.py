"""A methods paragraph for a paper, with its references in words and as BibTeX."""

import re
import unicodedata
from typing import Any

from ccdea_app.analyses import MAIN
from ccdea_app.analyses.base import Reference
from ccdea_app.analyses.outcome import Outcome
from ccdea_app.study import c_origin_words, describe_settings, describe_source
from ccdea_app.text import lower_first
from ccdea_core import __version__


def methods_paragraph(outcome: Outcome[Any]) -> str:
    """Return the data, the model, the noise, each analysis's method and the version."""
    study, described = outcome.restated.study, outcome.description()

    def entries(labels: list[str]) -> str:
        return "; ".join(f"{lower_first(k)}: {described[k]}" for k in labels if k in described)

    about = [label for label in describe_source(study.source) if label != "Data"]
    sentences = [f"The data were {described['Data']} ({entries(about)})."]
    if origin := c_origin_words(study.settings) if "Noise level c" in described else "":
        sentences.append(
            f"The noise was taken to be normal ({lower_first(described['Noise'])}), with "
            f"c = {described['Noise level c']}. This level is {origin}."
        )
    labels = describe_settings(study.settings, outcome.basis.data)
    # Without a sentence on the noise, the list has to say that there is none.
    model = [k for k in labels if not origin or k not in ("Noise", "Noise level c", "Source of c")]
    sentences.append(f"The model had these settings ({entries(model)}).")
    sentences += filter(None, (part.method() for part in outcome.parts))
    sentences.append(
        f"The computations used ccdea {__version__}, which implements the chance constrained "
        "models of Bolós, Benítez and Coll-Serrano (2024)."
    )
    return " ".join(sentences)


def cited(outcome: Outcome[Any], paragraph: str) -> list[Reference]:
    """Return those references of the outcome's analyses that the paragraph cites, by author."""
    analyses = [MAIN, *(part.analysis for part in outcome.parts)]
    known = {reference for analysis in analyses for reference in analysis.references}
    found = [r for r in known if re.search(rf"{_surname(r)}\D*{r.year}", paragraph)]
    return sorted(found, key=lambda reference: (reference.authors, reference.year))


def in_words(reference: Reference) -> str:
    """Write a reference for a list of references."""
    r = reference
    authors = r.authors.replace(" and ", ", ", r.authors.count(" and ") - 1)
    place = f"{r.journal} {r.volume}, {r.pages.replace('-', '–')}" if r.volume else r.journal
    return f"{authors} ({r.year}). {r.title}. {place}."


def bibtex(reference: Reference) -> str:
    """Write a reference as a BibTeX entry."""
    r = reference
    fields = {"author": r.authors, "year": str(r.year), "title": f"{{{r.title}}}"}
    if r.volume:
        fields |= {"journal": r.journal, "volume": r.volume, "pages": r.pages.replace("-", "--")}
    else:
        fields["publisher"] = r.journal
    key = unicodedata.normalize("NFKD", _surname(r)).encode("ascii", "ignore").decode().lower()
    lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items())
    return f"@{'article' if r.volume else 'book'}{{{key}{r.year},\n{lines}}}"


def _surname(reference: Reference) -> str:
    return reference.authors.split()[0].rstrip(",")
