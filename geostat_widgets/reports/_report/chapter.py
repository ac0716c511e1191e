"""One model's part of a report."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Any

from ...core._messages import Caution, collecting_notices, counted
from ...core._work import monitored_share
from ...models._common import Exclusion
from ...models._live import Cell, Snapshot, faces_frozen
from ...models._model import Model
from .._accounts import account_of
from .._content import Block, Figure, Step, Table, cited_in
from .gaps import Gap, attempt, gaps_last
from .pictures import Picture, pictures_of
from .repeating import Code, code_of, software

Section = Sequence[str | Table | Picture | Gap]


@dataclass(frozen=True)
class Chapter:
    title: str
    finding: Section
    warnings: list[str]
    figures: Section
    tables: Section
    notices: list[str]
    validation: Section
    method: Section
    references: list[str]
    code: Code | Gap


def chapter_of(model: Model, now: Snapshot) -> Chapter:
    """Write it for the settings of ``now``, though a slider may move meanwhile."""
    with faces_frozen():
        return now.read(Cell(partial(_chapter, model, now)))


def method_of(model: Model) -> Section:
    with collecting_notices():
        return _section(model, account_of(model).method)


def _chapter(model: Model, now: Snapshot) -> Chapter:
    account, sections = account_of(model), []
    steps = account.finding, account.tables, account.validation, account.method
    with collecting_notices() as aside:
        for done, section in enumerate(steps):
            with monitored_share(done, len(steps) + 1):
                sections.append(_section(model, section))
        finding, tables, validation, method = sections
        warnings = [text for text in _messages(model, now) if isinstance(text, Caution)]
        with monitored_share(len(steps), len(steps) + 1):
            figures = _figures(model, [*_paragraphs(finding), *warnings])
        # Again, since the model lists the notices of all results that have been read.
        messages = dict.fromkeys([*_messages(model, now), *aside])
    causes = {item.cause for part in (*sections, figures) for item in part if isinstance(item, Gap)}
    with collecting_notices():
        code, title = attempt("The code", lambda: code_of(model, account)), account.title(model)
    return Chapter(
        title=title,
        finding=finding,
        warnings=[text for text in messages if isinstance(text, Caution)],
        figures=figures,
        tables=tables,
        notices=[text for text in messages if not isinstance(text, Caution) and text not in causes],
        validation=validation,
        method=[*method, software()],
        references=cited_in(" ".join(_paragraphs(method))),
        code=code,
    )


def _messages(model: Model, now: Snapshot) -> list[str]:
    told = attempt("Notices", lambda: [*model.notices, *now.notices()])
    messages = [told.cause] if isinstance(told, Gap) else list(dict.fromkeys(told))
    if excluded := len(Exclusion.of(model).excluded):
        messages.append(f"The analyst excluded {counted(excluded, 'row')}, as the method tells.")
    return messages


def _paragraphs(section: Section) -> list[str]:
    return [item for item in section if isinstance(item, str)]


def _figures(model: Model, above: list[str]) -> Section:
    figures: list[Figure] = []
    gap = attempt("Figures", lambda: figures.extend(account_of(model).figures(model)))
    return gaps_last([*pictures_of(model, figures, above), *filter(None, [gap])])


def _section(model: Model, steps: Mapping[str, Step[Any]]) -> Section:
    return gaps_last([item for what, step in steps.items() for item in _items(model, what, step)])


def _items(model: Model, what: str, step: Step[Any]) -> Iterator[Block | Gap]:
    blocks: list[Block] = []
    gap = attempt(what, lambda: blocks.extend(step(model)))
    for are_sentences, run in groupby(blocks, lambda block: isinstance(block, str)):
        if are_sentences:
            yield " ".join(map(str, run))
        else:
            yield from (table for table in run if isinstance(table, Table) and len(table.rows))
    if gap is not None:
        yield gap
