"""A digest of the core's source, taken before any of it is loaded."""

import hashlib
from pathlib import Path

FOLDER = Path(__file__).parent


def source_digest() -> str | None:
    """Kernels take in helpers and constants from any file here. None if there is no source."""
    total = hashlib.sha256()
    try:
        files = sorted(FOLDER.rglob("*.py"))
        for file in files:
            total.update(file.relative_to(FOLDER).as_posix().encode() + b"\0" + file.read_bytes())
    except OSError:
        return None
    return total.hexdigest()[:16] if files else None


AS_LOADED = source_digest()
