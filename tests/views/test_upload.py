import pytest
from ipywidgets.widgets import widget

import geostat_widgets as gw
from geostat_widgets.views import _transfer
from geostat_widgets.views._transfer.upload import Uploader


def deliver(files, *pieces):
    """Play the browser's part; give the files that arrived, and the complaints."""
    arrived, errors = [], []
    uploader = Uploader("", "", arrived.extend, errors.append)
    uploader._handle_custom_msg({"id": "a", "files": files}, [])
    for at, piece in pieces:
        uploader._handle_custom_msg({"id": "a", "at": at}, [memoryview(piece)])
    uploader.close()
    return [(file.name, file.content) for file in arrived], errors


def test_pieces_are_cut_back_into_files_under_bare_names():
    files = [
        {"name": "../a.shp", "size": 3},
        {"name": "e", "size": 0},
        {"name": "C:\\b", "size": 2},
    ]
    assert deliver(files, (0, b"ab"), (2, b"cde")) == (
        [("a.shp", b"abc"), ("e", b""), ("b", b"de")],
        [],
    )


@pytest.mark.parametrize(
    ("size", "piece", "reason"),
    [(2, (0, b"abc"), "broke off"), (3, (1, b"ab"), "broke off"), (2**30, (0, b"a"), "200 MB")],
)
def test_more_than_was_announced_or_allowed_is_refused(size, piece, reason):
    arrived, (error,) = deliver([{"name": "a", "size": size}], piece)
    assert (arrived, reason in error) == ([], True)


def test_the_kernel_takes_nothing_while_uploads_are_off(request):
    request.addfinalizer(_transfer.UploadBan().lift)
    arrived, errors = deliver([{"name": "a", "size": 1}], (0, b"a"))
    assert (arrived, errors[0]) == ([], "This dashboard takes no uploads.")


def test_closing_the_dialog_and_the_menu_leaves_no_widget():
    before = set(widget._instances)
    dialog = _transfer.OpenDialog(lambda data, value: None)
    for name in ("meuse", "nc_sids", None):
        dialog.model.start(name)
    menu = _transfer.ExportMenu(gw.KrigingModel(gw.datasets.meuse()))
    for opened in (True, False, True):
        menu._toggle.value = opened
    dialog.close()
    menu.close()
    assert set(widget._instances) <= before
