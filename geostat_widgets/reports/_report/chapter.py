"""One model's part of a report. A result that cannot be had leaves its cause in its place."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Any, TypeVar

from ...core._messages import Caution, collecting_notices, counted
from ...core._work import checkpoint, monitored_share
from ...models._common import Exclusion
from ...models._live import Cell, Snapshot, explain, faces_frozen
from ...models._model import Model
from .._accounts import account_of
from .._content import Block, Figure, Step, Table, cited_in, joined
from .pictures import Picture, picture_of
from .repeating import Code, code_of, software

T = TypeVar("T")


@dataclass(frozen=True)
class Gap:
    """Stands in the place of what could not be had."""

    what: str
    cause: str


Item = str | Table | Picture | Gap


@dataclass(frozen=True)
class Chapter:
    title: str
    finding: list[Item]
    warnings: list[str]
    figures: list[Item]
    tables: list[Item]
    notices: list[str]
    validation: list[Item]
    method: list[Item]
    references: list[str]
    code: Code | Gap


def chapter_of(model: Model, now: Snapshot) -> Chapter:
    """Write it for the settings of ``now``, though a slider may move meanwhile."""
    with faces_frozen():
        return now.read(Cell(partial(_chapter, model, now)))


def method_of(model: Model) -> list[Item]:
    with collecting_notices():
        return _section(model, account_of(model).method)


def _chapter(model: Model, now: Snapshot) -> Chapter:
    account = account_of(model)
    steps = account.finding, {"Figures": account.figures}, account.tables, account.validation
    sections = []
    with collecting_notices() as aside:
        for done, section in enumerate([*steps, account.method]):
            with monitored_share(done, len(steps) + 1):
                sections.append(_section(model, section))
        # Last, since the model lists the notices of all results that have been read.
        told = _attempt("Notices", lambda: [*model.notices, *now.notices()])
    finding, figures, tables, validation, method = sections
    causes = {item.cause for section in sections for item in section if isinstance(item, Gap)}
    messages = dict.fromkeys([*([told.cause] if isinstance(told, Gap) else told), *aside])
    if excluded := len(Exclusion.of(model).excluded):
        messages[f"The analyst excluded {counted(excluded, 'row')}, as the method tells."] = None
    with collecting_notices():
        code = _attempt("The code", lambda: code_of(model, account))
        title = account.title(model)
    return Chapter(
        title=title,
        finding=finding,
        warnings=[text for text in messages if isinstance(text, Caution)],
        figures=figures,
        tables=tables,
        notices=[text for text in messages if not isinstance(text, Caution) and text not in causes],
        validation=validation,
        method=[*method, software()],
        references=cited_in(" ".join(item for item in method if isinstance(item, str))),
        code=code,
    )


def _attempt(what: str, work: Callable[[], T]) -> T | Gap:
    checkpoint()
    try:
        return work()
    except Exception as error:
        return Gap(what, explain(error))


def _section(model: Model, steps: Mapping[str, Step[Any]]) -> list[Item]:
    items = [item for what, step in steps.items() for item in _items(model, what, step)]
    gaps: dict[str, list[str]] = {}
    for item in items:
        if isinstance(item, Gap):
            gaps.setdefault(item.cause, []).append(item.what)
    rest = [item for item in items if not isinstance(item, Gap)]
    return [*rest, *(Gap(joined(whats), cause) for cause, whats in gaps.items())]


def _items(model: Model, what: str, step: Step[Any]) -> Iterator[Item]:
    blocks: list[Block] = []
    gap = _attempt(what, lambda: blocks.extend(step(model)))
    for are_sentences, run in groupby(blocks, lambda block: isinstance(block, str)):
        if are_sentences:
            yield " ".join(map(str, run))
        else:
            yield from _shown(model, run)
    if gap is not None:
        yield gap


def _shown(model: Model, blocks: Iterable[Block]) -> Iterator[Item]:
    for place, block in enumerate(blocks):
        if isinstance(block, Figure):
            yield _attempt(
                f"Figure of “{block.what}”", partial(picture_of, model, block, not place)
            )
        elif isinstance(block, Table) and len(block.rows):
            yield block
