"""The installed package, packed as a wheel again, with no build tool and no network."""

import base64
import csv
import hashlib
import io
import zipfile
from importlib.metadata import distribution

from ._lessons import IN_WHEEL, PACKAGE, files_in, lessons

_WHEEL = """\
Wheel-Version: 1.0
Generator: geostat-widgets
Root-Is-Purelib: true
Tag: py3-none-any
"""


def own_wheel() -> tuple[str, bytes]:
    """Give its file name and content. The same installation gives the same bytes."""
    installed = distribution("geostat-widgets")
    release = f"{PACKAGE.name}-{installed.version}"
    info = f"{release}.dist-info"
    files = files_in(PACKAGE) | {f"{IN_WHEEL}/{name}": path for name, path in lessons().items()}
    members = {f"{PACKAGE.name}/{name}": path.read_bytes() for name, path in sorted(files.items())}
    # The rest of the metadata is about this machine, such as the folder it was installed from.
    licences = (f"licenses/{name}" for name in installed.metadata.get_all("License-File", []))
    for name in ("METADATA", "entry_points.txt", *licences):
        members[f"{info}/{name}"] = (installed.read_text(name) or "").encode()
    members[f"{info}/WHEEL"] = _WHEEL.encode()
    members[f"{info}/RECORD"] = _record(members, f"{info}/RECORD")
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in members.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, member, zipfile.ZIP_DEFLATED)
    return f"{release}-py3-none-any.whl", content.getvalue()


def _record(members: dict[str, bytes], own_name: str) -> bytes:
    table = csv.writer(lines := io.StringIO(), lineterminator="\n")
    for name, member in members.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(member).digest()).rstrip(b"=")
        table.writerow([name, f"sha256={digest.decode()}", len(member)])
    table.writerow([own_name, "", ""])
    return lines.getvalue().encode()
