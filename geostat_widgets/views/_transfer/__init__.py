"""Data on its way in and out."""

from .export_menu import ExportMenu
from .layer_upload import LayerUpload
from .open_dialog import OpenDialog
from .upload import UploadBan, Uploader
