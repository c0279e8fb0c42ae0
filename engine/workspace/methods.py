"""The methods paragraph of a result, for a paper, and the works that it cites."""

from dataclasses import dataclass

from lifespanlab.engine.framework.references import Reference, cited, in_order, with_citations
from lifespanlab.engine.framework.results import Result
from lifespanlab.engine.framework.settings import as_text
from lifespanlab.engine.version import VERSION
from lifespanlab.engine.workspace.provenance import data_references, data_sentence, edits, in_series


@dataclass(frozen=True)
class Methods:
    """A second paragraph says what differs in a pinned result, since the figures show that too."""

    paragraphs: list[str]
    references: list[Reference]

    @property
    def text(self) -> str:
        listed = ["References", *(work.text for work in self.references)] if self.references else []
        return "\n\n".join([*self.paragraphs, *listed]) + "\n"

    @property
    def bibtex(self) -> str:
        return "\n".join(f"{work.bibtex}\n" for work in self.references)


def _program_sentence(result: Result) -> str:
    settings = as_text(result.settings)
    seeds = list(dict.fromkeys(text for name, text in settings.items() if name.rpartition(".")[2] == "seed"))
    seeded = f", with the random seed{'s' * (len(seeds) > 1)} {in_series(seeds)}" if seeds else ""
    return f"The analysis was run in Lifespan Lab, version {VERSION}{seeded}."


def _sentences(result: Result) -> list[str]:
    own = map(with_citations, result.methods)
    return list(filter(None, (data_sentence(result.inputs), *edits(result.inputs), *own, _program_sentence(result))))


def methods_of(result: Result) -> Methods:
    sentences = _sentences(result)
    paragraphs, works = [" ".join(sentences)], [*cited(" ".join(result.methods)), *data_references(result.inputs)]
    if pinned := result.pinned:
        if differences := [each for each in _sentences(pinned) if each not in sentences]:
            paragraphs.append(" ".join(["The result shown for comparison differed as follows.", *differences]))
        works += [*cited(" ".join(pinned.methods)), *data_references(pinned.inputs)]
    return Methods(paragraphs, in_order(works))
