"""Data on its way in and out."""

from .export_menu import Download, ExportMenu
from .layer_upload import LayerUpload
from .open_dialog import OpenDialog
from .upload import Reception, UploadBan, Uploader, size_limit, uploads_allowed
