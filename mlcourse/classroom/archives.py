"""Unpack a zip file that came from outside."""

import contextlib
import shutil
import stat
import unicodedata
import zipfile
import zlib
from pathlib import Path, PureWindowsPath

from ..ipynb.errors import CourseError

MAX_UNPACKED = 2 * 2**30  # bytes
MAX_MEMBERS = 20_000


def unpack(archive: Path, folder: Path, limit: int = MAX_UNPACKED) -> None:
    """Unpack a zip's regular files, unless they exceed ``limit`` bytes or leave the folder."""
    try:
        with zipfile.ZipFile(archive) as zipped:
            members = zipped.infolist()
            # zipfile reads no more of a member than the size declared here.
            if len(members) > MAX_MEMBERS or sum(m.file_size for m in members) > limit:
                raise CourseError(
                    f"{archive.name} holds more than {limit // 2**20} MB or {MAX_MEMBERS} files"
                )
            paths = [_safe_path(member, archive) for member in members]
            folder.mkdir(parents=True, exist_ok=True)
            for member, path in zip(members, paths, strict=True):
                if member.filename.endswith(("/", "\\")):
                    (folder / path).mkdir(parents=True, exist_ok=True)
                elif not stat.S_ISLNK(member.external_attr >> 16):
                    target = folder / path
                    target.parent.mkdir(parents=True, exist_ok=True)
                    while target.exists():  # the same name twice, or but for its case
                        target = target.with_stem(f"{target.stem}-again")
                    with zipped.open(member) as source, target.open("wb") as copy:
                        shutil.copyfileobj(source, copy)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
        raise CourseError(f"{archive.name} cannot be unpacked ({error})") from error


def _safe_path(member: zipfile.ZipInfo, archive: Path) -> Path:
    name = member.filename
    with contextlib.suppress(UnicodeError):  # macOS writes UTF-8 without saying so
        name = name if member.flag_bits & 0x800 else name.encode("cp437").decode()
    path = PureWindowsPath(unicodedata.normalize("NFC", name))  # knows both kinds of slash
    if path.anchor or ".." in path.parts:
        raise CourseError(f"{archive.name} has a path that leaves its folder: {name!r}")
    return Path(*(part.replace(":", "-") for part in path.parts))
