import asyncio
import threading
import time

import pytest

import geostat_widgets as gw
from geostat_widgets.core._work import checkpoint
from geostat_widgets.models._live import Engine, Part, derived, preview, refs
from geostat_widgets.models._model import Dataless
from geostat_widgets.models._settings import Number


class Gate(Part):
    """Its slow result waits at a checkpoint until the test lets it go."""

    size = Number(1, help="")
    color = Number(0, help="")

    @derived
    def slow(self):
        self.started.append(self.size)
        if self.size < 0:
            raise gw.DataError("size is negative.")
        preview(f"rough {self.size:g}")
        while not self.gate.wait(0.002):
            checkpoint(0.5)
        self.finished.append(self.size)
        return 10 / self.size

    @derived
    def remark(self):
        return f"size {self.size:g}"

    @derived
    def picture(self):
        return self.slow, self.color


class Gated(Dataless):
    _parts = (Gate,)
    size, color, slow, remark, picture = Gate.size, Gate.color, Gate.slow, Gate.remark, Gate.picture

    def __init__(self):
        super().__init__()
        state = {"gate": threading.Event(), "started": [], "finished": []}
        for holder in (self, Gate.of(self)):
            vars(holder).update(state)


def keys(model, *names):
    return [ref.key for ref in refs(lambda: tuple(getattr(model, name) for name in names))]


async def until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        await asyncio.sleep(0.002)


def watched(model, name="slow"):
    shown, dimmed = [], [False]
    Engine.of(model).scheduler.watch(keys(model, name), shown.append, dim=dimmed.append)
    return shown, dimmed


def test_a_result_is_computed_once_and_only_for_what_it_depends_on():
    model = Gated()
    model.gate.set()
    assert model.picture == (10, 0)
    model.color = 3
    assert (model.picture, model.started) == ((10, 3), [1])


def test_the_palette_never_kriges_and_the_family_never_bins():
    model = gw.KrigingModel(gw.datasets.meuse(), "zinc", cell_size=200)
    bins, surface = model.empirical, model.surface
    model.palette = "magma"
    assert model.surface is surface
    model.family = "Exp"
    assert model.empirical is bins
    assert model.surface is not surface


def test_the_newest_request_wins_and_a_late_result_is_never_shown():
    async def drag():
        model = Gated()
        shown, _ = watched(model)
        for model.size in range(2, 21):
            await until(lambda: model.size in model.started)
        model.gate.set()
        await until(lambda: 0.5 in shown)
        model.close()
        assert [value for value in shown if not isinstance(value, str)] == [0.5]
        assert len(model.finished) <= 2

    asyncio.run(drag())


def test_long_work_shows_a_preview_and_progress_and_can_be_cancelled_and_resumed():
    async def cancel():
        model = Gated()
        (shown, dimmed), status = watched(model), Engine.of(model).scheduler.status
        await until(lambda: status.busy)
        assert (shown, status.progress) == (["rough 1"], 0.5)
        model.cancel()
        await until(lambda: status.cancelled)
        assert dimmed[-1] and not model.finished
        model.gate.set()
        Engine.of(model).scheduler.resume()
        await until(lambda: shown[-1] == 10)
        assert not (dimmed[-1] or status.cancelled or status.busy)

    asyncio.run(cancel())


def test_a_change_elsewhere_does_not_restart_work_that_is_still_needed():
    async def recolor():
        model, shown = Gated(), []
        Engine.of(model).scheduler.watch(
            keys(model, "color", "slow"), lambda *values: shown.append(values)
        )
        await until(lambda: model.started)
        model.color = 5
        await until(lambda: keys(model, "slow")[0].waiting)
        model.gate.set()
        await until(lambda: (5, 10) in shown)
        assert model.started == [1]

    asyncio.run(recolor())


@pytest.mark.parametrize(("size", "message"), [(-1, "size is negative"), (0, "ZeroDivisionError")])
def test_a_failure_leaves_the_last_picture_dimmed_with_a_message(size, message):
    model = Gated()
    model.gate.set()
    (shown, dimmed), status = watched(model, "picture"), Engine.of(model).scheduler.status
    model.size = size
    assert shown == [(10, 0)] and dimmed[-1] and message in status.errors[0]
    model.size = 2
    assert shown[-1] == (5, 0) and not dimmed[-1] and not status.errors


def test_what_can_wait_leaves_the_cores_to_a_picture_until_it_is_done():
    async def change():
        model, order = Gated(), []
        Engine.of(model).scheduler.watch(keys(model, "slow"), order.append, priority=2)
        Engine.of(model).scheduler.watch(keys(model, "remark"), order.append, priority=4)
        await until(lambda: Engine.of(model).scheduler.status.busy)
        assert order == ["rough 1"]
        model.gate.set()
        await until(lambda: len(order) == 3)
        assert order[1:] == [10, "size 1"]

    asyncio.run(change())


def test_closing_ends_the_threads():
    async def close():
        before, model = set(threading.enumerate()), Gated()
        watched(model)
        await until(lambda: model.started)
        model.close()
        await until(lambda: set(threading.enumerate()) <= before)
        assert not model.finished

    asyncio.run(close())


def test_work_under_way_ignores_a_setting_that_it_does_not_read():
    async def recolor():
        model = Gated()
        shown, _ = watched(model)
        await until(lambda: model.started)
        model.color = 5
        model.gate.set()
        await until(lambda: 10 in shown)
        assert (shown, model.started) == (["rough 1", 10], [1])

    asyncio.run(recolor())


def test_work_under_way_takes_the_new_value_of_a_setting_that_it_has_yet_to_read():
    async def recolor():
        model = Gated()
        shown, _ = watched(model, "picture")
        await until(lambda: model.started)
        model.color = 5
        model.gate.set()
        await until(lambda: shown)
        model.color = 6
        await until(lambda: len(shown) == 2)
        assert (shown, model.started) == ([(10, 5), (10, 6)], [1])

    asyncio.run(recolor())
