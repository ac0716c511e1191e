"""Writing a file whole or not at all."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from ._messages import DataError


def write_atomically(path: str | os.PathLike[str], content: bytes) -> None:
    """Write beside the target and then rename, so that a failure leaves an older file intact."""
    target = Path(path).expanduser().resolve()
    # Unlike tempfile's, a file opened in the plain way gets the user's usual permissions.
    draft = target.parent / f".{secrets.token_hex(8)}.part"
    try:
        with draft.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise DataError(
            f"{path} cannot be written: {error.strerror}. Check the folder, and that no other "
            "program has the file open."
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()
