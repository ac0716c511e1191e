"""The files of one analysis: those around a file on disk, or those that came together."""

import os
import zipfile
import zlib
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from posixpath import normpath
from typing import Any

from ...core._messages import DataError, first_few, notify
from .._reading import (
    Upload,
    as_file,
    check_size,
    choose_layer,
    decode,
    members_of,
    open_zip,
    suffix_of,
    unzipped,
    without_litter,
)

_ZIP = b"PK\x03\x04"


@dataclass(frozen=True)
class Folder:
    """Only with a ``path`` is anything on disk opened; without, a name leads to a member alone."""

    members: Mapping[str, Callable[[], bytes]]
    lead: str
    """The member that names the others, or whose name they share."""
    leads: tuple[str, ...]
    path: Path | None = None
    encoding: str | None = None
    archive: Path | str | None = None
    """The zip that holds them all, if one does."""

    @property
    def uploaded(self) -> bool:
        return self.path is None and not isinstance(self.archive, Path)

    def text_of(self, member: str) -> str:
        try:
            content = self.members[member]()
        except (zipfile.BadZipFile, zlib.error, EOFError):
            raise DataError(f"{member} is damaged in the zip. Zip the files again.") from None
        return self._decoded(member, content)

    def _decoded(self, name: str, content: bytes) -> str:
        if content.startswith((_ZIP, b"\xd0\xcf\x11\xe0")):
            raise DataError(f"{name} is a workbook or an archive. Save it as plain text.")
        return decode(content, self.encoding)

    def named(self, written: str, option: str) -> tuple[str, str]:
        """Give the name and the text of the file that an option of the lead names."""
        wanted = PurePosixPath(written.replace("\\", "/"))
        if self.path is not None and _is_file(whole := self.path.parent / wanted):
            return wanted.name, self._decoded(wanted.name, as_file(whole).content)
        beside = normpath(PurePosixPath(self.lead).parent / wanted.name)
        for place in (normpath(PurePosixPath(self.lead).parent / wanted), beside, None):
            found = self._matching(wanted.name, place)
            if len(found) > 1:
                raise DataError(f"{option} could be any of {first_few(found)}. Keep one of them.")
            if found:
                if self.path is not None and len(wanted.parts) > 1:
                    notify(f"{option} {written} is not there, so {found[0]} was read instead.")
                return wanted.name, self.text_of(found[0])
        remedy = "Check the path." if self.path else "Bring all the files together, or zipped."
        raise DataError(f"{option} names {wanted.name[:200]}, which is missing. {remedy}")

    def _matching(self, name: str, place: str | None) -> list[str]:
        """Files made on Windows are named in any case."""
        if place is None:
            return [m for m in self.members if PurePosixPath(m).name.lower() == name.lower()]
        if place in self.members:
            return [place]
        return [member for member in self.members if member.lower() == place.lower()]

    def companion(self, suffix: str) -> str | None:
        """Find the member of a kind that goes with the lead: by its name, or as the only one."""
        found = [member for member in self.members if suffix_of(member) == suffix]
        stem = PurePosixPath(self.lead).with_suffix(suffix)
        if namesakes := self._matching(stem.name, str(stem)):
            return namesakes[0]
        if len(found) > 1:
            raise DataError(f"Name one of {first_few(found)} {stem.name}, to go with {self.lead}.")
        return found[0] if found else None


def folder_of(
    source: Any, suffixes: Collection[str], layer: str | int | None, encoding: str | None
) -> Folder:
    """Take a path, a zip or uploads. ``layer`` picks among the files with one of the suffixes."""
    if isinstance(source, tuple | list):
        files = [as_file(each) for each in source]
        check_size(sum(len(file.content) for file in files))
    else:
        files = [as_file(source)]
        if (path := files[0].path) is not None and not files[0].content.startswith(_ZIP):
            beside = {p.name: partial(_content, p) for p in path.parent.iterdir()}
            return Folder(beside, path.name, (path.name,), path, encoding)
    members = _members([Upload(file.name, file.content) for file in files])
    leads = ending_in(members, suffixes)
    if not leads:
        raise DataError(f"No {' or '.join(suffixes)} file is among {first_few(members)}. Add it.")
    lead, first = choose_layer(leads, layer, "analysis"), files[0]
    archive = first.path or first.name if len(files) == 1 and lead != first.name else None
    return Folder(members, lead, leads, None, encoding, archive)


def names_among(source: Any) -> list[str]:
    """List the files of a path or of uploads, also those inside zips. Anything else has none."""
    if isinstance(source, tuple) and all(isinstance(each, Upload) for each in source):
        with suppress(DataError):
            return list(_members(source))
    elif isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        if suffix_of(path.name) != ".zip":
            return [path.name]
        with suppress(OSError, ValueError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            return without_litter(members_of(archive))
    return []


def ending_in(names: Collection[str], suffixes: Collection[str]) -> tuple[str, ...]:
    return tuple(sorted(name for name in names if suffix_of(name) in suffixes))


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except (OSError, ValueError):
        return False


def _content(path: Path) -> bytes:
    return as_file(path).content


def _members(uploads: Collection[Upload]) -> dict[str, Callable[[], bytes]]:
    members: dict[str, Callable[[], bytes]] = {}
    for upload in uploads:
        if not upload.content.startswith(_ZIP) or suffix_of(upload.name) not in (".zip", ""):
            members[upload.name] = partial(bytes, upload.content)
            continue
        try:
            archive = open_zip(upload.content)
        except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
            if isinstance(error, DataError):
                raise
            raise DataError(f"{upload.name} is damaged or cut short. Zip it again.") from None
        for name, member in members_of(archive).items():
            members[name.replace("\\", "/")] = partial(unzipped, archive, member)
    return {name: members[name] for name in without_litter(members)}
