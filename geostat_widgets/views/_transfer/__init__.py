"""Data on its way in and out."""

from .export_menu import ExportMenu
from .layer_upload import LayerUpload
from .open_dialog import OpenDialog

__all__ = ["ExportMenu", "LayerUpload", "OpenDialog"]

uploads_allowed = True
"""Turn this off, and the kernel takes no file and no pasted text from the page."""
