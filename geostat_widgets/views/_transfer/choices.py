"""The controls that say how a file is read. Each appears only where it has a say."""

from typing import Any

import ipywidgets

from ...core._messages import first_few
from ...geodata._reading import Proposal
from ...models._live import Engine, Setting, ref
from ...models._opening import ENCODINGS, Draft, Files, Opening
from .._controls import Button, Checkbox, Dropdown, Options, Pick
from .._kit import Block, hint, plain, row, set_class
from .column_roles import numbered
from .examples import AREA_EXAMPLES
from .upload import Uploader

_UNICODE_FORMATS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".gpkg", "parquet")
_LAYER = "Sheet or layer"
_CENSORED = {"missing": "missing", "the limit": "limit", "half the limit": "half", "zero": "zero"}


class Choices(Block):
    def __init__(self, opening: Opening) -> None:
        super().__init__()
        self._opening = opening
        decimals = {"automatic": None, "point: 1.5": ".", "comma: 1,5": ","}
        encodings = {"automatic": None, **{title: name for name, title in ENCODINGS.items()}}
        lists: list[tuple[Pick, str, Options]] = [
            (lambda: opening.layer, _LAYER, ()),
            (lambda: opening.x, "x", ()),
            (lambda: opening.y, "y", ()),
            (lambda: opening.encoding, "Encoding", encodings),
            (lambda: opening.decimal, "Decimal mark", decimals),
            (lambda: opening.censored, "Values like <0.5 become", _CENSORED),
            (lambda: opening.sentinels, "", {"missing": "missing", "data": "keep"}),
            (lambda: opening.polygon_layer, "Polygon layer", ()),
            (lambda: opening.key, "Match the polygons'", ()),
            (lambda: opening.table_key, "with the table's", ()),
        ]
        self._lists = {ref(args[0]).key: Dropdown(*args, shows=None) for args in lists}
        self._swap = Checkbox(lambda: opening.swap, "Swap", shows=None)
        self._crs = ipywidgets.Text(
            description="CRS", tooltip=Opening.crs.help, continuous_update=False
        )
        self._crs.observe(self._typed_crs, "value")
        self._crs_name, self._shown_crs = hint(""), ""
        self._crs_box = row(self._crs, self._crs_name, classes="gw-control gw-crs")
        complain = Engine.of(opening).scheduler.complain
        self._add_table = _quiet_uploader(
            "Join a table…",
            "Add the columns of a table to these polygons, by a code or name that both hold.",
            opening.join_table,
            complain,
        )
        self._add_polygons = _quiet_uploader(
            "Join to polygons…",
            "If the rows are areas with a code or name, choose the file of their boundaries.",
            lambda files: opening.update(polygons=files),
            complain,
        )
        self._example_areas = Dropdown(
            lambda: opening.polygons, "", {"or to an example…": None, **AREA_EXAMPLES}, shows=None
        )
        self._unjoin = Button(
            opening, "Undo join", "Drop the polygons.", lambda: opening.update(polygons=None)
        )
        self._repeats = Dropdown(
            lambda: opening.repeated, "Repeated rows", (), shows=None, change=self._settle_repeats
        )
        layer, x, y, encoding, decimal, censored, marks, *join = self._lists.values()
        joining = self._add_table, self._add_polygons, self._example_areas
        self.children = (
            row(layer, x, y, self._swap, self._crs_box),
            row(censored, marks, decimal, encoding, *joining),
            row(*join, self._repeats, self._unjoin),
        )

    def show(self, draft: Draft) -> None:
        opening, raw, areas = self._opening, draft.raw, draft.areas
        joining = opening.polygons is not None
        uploaded = not isinstance(opening.source, str)
        self._show_places(draft, joining)
        self._show_cells(draft)
        self._show_layers(draft)
        is_text = uploaded and not draft.is_layer and (raw or draft.asked or opening.decimal)
        self._offer(Opening.decimal, is_text, opening.decimal)
        always_unicode = raw is not None and raw.name.lower().endswith(_UNICODE_FORMATS)
        is_file = uploaded and not Files.of(opening).is_pasted and not always_unicode
        self._offer(
            Opening.encoding, is_file and (raw or draft.asked or opening.encoding), opening.encoding
        )
        self._offer(
            Opening.polygon_layer,
            areas and len(areas.layers) > 1,
            areas and areas.layer,
            areas and areas.layers,
        )
        self._offer(Opening.key, areas and raw, draft.keys[0], areas and numbered(areas.frame))
        self._offer(Opening.table_key, areas and raw, draft.keys[1], raw and numbered(raw.frame))
        joinable = raw is not None and not joining and not draft.is_polygons and not draft.is_layer
        self._reveal(self._add_table, draft.is_polygons and not joining)
        self._reveal(self._add_polygons, joinable or (joining and areas is None))
        self._example_areas.show(None)
        self._reveal(self._example_areas, joinable and draft.data is None)
        self._reveal(self._unjoin, joining)
        self._show_repeats(draft)
        for name, control in self._lists.items():
            set_class(control, "gw-asked", name == draft.asked)
        for line in self.children:
            self._reveal(line, any("gw-hidden" not in part._dom_classes for part in line.children))

    def _show_layers(self, draft: Draft) -> None:
        chosen, raw = self._opening.layer, draft.raw
        self._lists[Opening.layer.key].widget.description = "Analysis" if draft.program else _LAYER
        if draft.program and (analyses := draft.program.analyses):
            self._offer(Opening.layer, len(analyses) > 1, chosen or analyses[0], analyses)
        elif raw is None and chosen is not None:
            # A sheet that cannot be read must not take away the way to the others.
            self._offer(Opening.layer, True, chosen)
        else:
            several = raw and len(raw.layers) > 1
            self._offer(Opening.layer, several, raw and raw.layer, raw and raw.layers)

    def _show_places(self, draft: Draft, joining: bool) -> None:
        opening, raw = self._opening, draft.raw
        has_columns = raw is not None and not draft.is_layer and not joining
        proposed = raw.proposal if raw else Proposal()
        for axis, own, usual in (
            (Opening.x, opening.x, proposed.x),
            (Opening.y, opening.y, proposed.y),
        ):
            self._offer(
                axis, has_columns, usual if own is None else own, raw and numbered(raw.frame)
            )
        placed = draft.areas or raw
        own = not isinstance(opening.polygons or opening.source, str)
        self._swap.show(opening.swap or draft.was_swapped)
        set_class(
            self._swap,
            "gw-asked",
            bool(placed and placed.proposal.swap)
            and opening.swap is None
            and not draft.was_swapped,
        )
        self._reveal(self._swap, placed is not None and own)
        self._reveal(self._crs_box, placed is not None and own)
        crs = None if draft.data is None else draft.data.crs
        # Noted first, so that the box's change is not taken for the visitor's.
        self._shown_crs = opening.crs or draft.crs_code
        self._crs.value = self._shown_crs
        self._crs.placeholder = "none" if crs is None else "the file's"
        planar = "plain x and y, with no basemap" * (draft.data is not None)
        self._crs_name.value = plain(planar if crs is None else crs.name[:50])

    def _show_cells(self, draft: Draft) -> None:
        raw = draft.raw
        self._offer(Opening.censored, raw and raw.censored, self._opening.censored)
        found = sorted({mark for some in raw.sentinels.values() for mark in some}) if raw else []
        marks = [f"{mark:.10g}" for mark in found] + ["(0, 0)"] * bool(raw and raw.proposal.zeros)
        label = f"{first_few(marks, 2)} is read as"
        self._lists[Opening.sentinels.key].widget.description = label
        self._offer(Opening.sentinels, marks, self._opening.sentinels)

    def _show_repeats(self, draft: Draft) -> None:
        """List the ways on from a refusal, after what has been chosen already."""
        opening = self._opening
        made = [] if opening.time is None else [f"one row for each {opening.time}"]
        made += [f"only {name} {level}" for name, level in (opening.where or {}).items()]
        made += [] if opening.repeated is None else [opening.repeated]
        undo = {"Start again": dict.fromkeys(["time", "where", "repeated"])} if made else {}
        ways = {way.label: way.reading for way in draft.ways}
        self._repeats.offer({", ".join(made) or "choose…": {}, **ways, **undo})
        self._repeats.show({})
        set_class(self._repeats, "gw-asked", bool(ways))
        self._reveal(self._repeats, bool(ways or made))

    def _settle_repeats(self, reading: dict[str, Any]) -> None:
        self._opening.update(**reading)

    def _offer(
        self, setting: Setting[Any], wanted: object, value: Any, options: Any = None
    ) -> None:
        control = self._lists[setting.key]
        if wanted:
            if options:
                control.offer(options)
            control.show(value)
        self._reveal(control, bool(wanted))

    def _typed_crs(self, change: Any) -> None:
        if change.new != self._shown_crs:
            self._shown_crs = change.new
            self._opening.crs = change.new.strip() or None


def _quiet_uploader(label: str, tooltip: str, *handlers: Any) -> ipywidgets.Box:
    """Box an uploader, as anywidget ignores the classes that are added after it is drawn."""
    uploader = Uploader(label, tooltip, *handlers)
    uploader.note = ""
    return row(uploader)
