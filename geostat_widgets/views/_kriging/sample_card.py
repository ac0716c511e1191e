"""The selected sample's attributes, and the way to exclude and restore it."""

from ...geodata._tables import as_label
from ...models._kriging import KrigingModel, Sampling, Selection
from ...models._naming import Naming
from .._controls import Button
from .._kit import View, facts, row, text, undimmed


class SampleCard(View[KrigingModel]):
    """Empty until something is selected or excluded."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model)
        self._details = text(classes="gw-scroll")
        self._buttons = row()
        self._lay_out(self._details, self._buttons)
        self._watch(
            lambda: (model.selected_sample, model.excluded, Selection.of(model).has_selection),
            self._show,
            undimmed,
        )

    def _show(self, sample: int | None, excluded: tuple[int, ...], has_selection: bool) -> None:
        model = self.model
        if not self._buttons.children and (has_selection or excluded):
            buttons = (
                Button(model, "Exclude", "Leave this sample out, or bring it back.", self._toggle),
                Button(model, "Restore all", "Bring back every excluded sample.", model.restore),
                Button(model, "Deselect", "Clear the selection.", model.clear_selection),
            )
            for button in buttons[:2]:
                button.add_class("gw-excludes")
            self._buttons.children = buttons
        if self._buttons.children:
            self._buttons.children[0].widget.description = (
                "Restore" if sample in excluded else "Exclude"
            )
        wanted = sample is not None, bool(excluded), has_selection
        for button, shown in zip(self._buttons.children, wanted, strict=False):
            self._reveal(button, shown)
        self._reveal(self._details, sample is not None)
        (self.remove_class if any(wanted) else self.add_class)("gw-empty")
        if sample is not None:
            columns = model.data.drop(columns=model.data.geometry.name).iloc[[sample]]
            values = zip(columns.columns, next(columns.itertuples())[1:], strict=True)
            # A code is no amount, and gets no thousands separator.
            lines = [(k, as_label(v) if k == model.code_column else v) for k, v in values]
            title = Naming.of(model).names[sample] + " (excluded)" * (sample in excluded)
            self._details.value = facts(lines, title)

    def _toggle(self) -> None:
        model, sample = self.model, self.model.selected_sample
        if sample is not None:
            rows = Sampling.of(model).rows_at(sample)
            (model.restore if sample in model.excluded else model.exclude)(rows)
