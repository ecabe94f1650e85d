"""From a path to numbered lines of text, whatever the compression, encoding and line ends."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import shutil
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeVar

from onparity.readers.sources.frames.frame import Frame
from onparity_core.values import limits
from onparity_core.values.errors import InputError

F = TypeVar("F", bound=Path | Frame)

CHUNK_BYTES = 1 << 17
_HEAD_BYTES = 8
STAND_INS = "onparity-argument-"
"""A temporary folder named so holds a caller's dicts, and its path would tell them nothing."""
_DEEPEST = 3
_SUPPORT_FILES = "condition.json manifest.json metadata.json symbology.json symbology.csv".split()
_MARKERS = re.compile(r"_SUCCESS|_(common_)?metadata|_(started|committed)_\d+")
"""What Spark and Dask leave beside the parts of a table. These hold no rows."""
_OUR_EVENTS = (b'{"type"', b'{"ts"')
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.error)


class DamagedError(InputError):
    """A file breaks off, or is corrupt from here on."""


class TextLines(NamedTuple):
    first: int
    """The line number of the first."""
    text: list[str]


class Source(io.RawIOBase):
    """One stream of bytes whose first few are known."""

    def __init__(self, name: str, stream: Any, damage: tuple[type[Exception], ...] = ()) -> None:
        self.name, self._stream, self._damage = name, stream, _DAMAGE + damage
        self._unread = b""
        while len(self._unread) < _HEAD_BYTES and (more := self._read(_HEAD_BYTES)):
            self._unread += more
        self.head = self._unread

    def _read(self, size: int) -> bytes:
        try:
            return bytes(self._stream.read1(size))
        except self._damage as error:
            raise DamagedError(f"{self.name} is damaged or cut short: {error}") from None

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        """Whatever is waiting, up to `size`, so that a live pipe is never waited on for more."""
        size = CHUNK_BYTES if size < 0 else size
        data, self._unread = self._unread[:size], self._unread[size:]
        return data or self._read(size)

    def readinto(self, buffer: Any) -> int:
        data = self.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def chunks(self) -> Iterator[bytes]:
        return iter(partial(self.read, CHUNK_BYTES), b"")

    def seekable_copy(self, stack: ExitStack) -> IO[bytes]:
        if isinstance(self._stream, io.BufferedReader) and self._stream.seekable():
            self._stream.seek(0)
            return self._stream
        copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        shutil.copyfileobj(self, copy)
        return copy

    def text(self, encoding: str | None) -> Iterator[str]:
        marked = next((name for bom, name in _BOMS if self.head.startswith(bom)), None)
        zeros = self.head[:4].count(0) == 2
        unmarked = ("utf-16-be" if self.head[:1] == b"\0" else "utf-16-le") if zeros else "utf-8"
        return whole_lines(self.chunks(), marked or encoding or unmarked)

    def lines(self, encoding: str | None) -> Iterator[TextLines]:
        number = 1
        for lines in map(lines_in, self.text(encoding)):
            yield TextLines(number, lines)
            number += len(lines)


def whole_lines(chunks: Iterable[bytes], encoding: str = "utf-8") -> Iterator[str]:
    """Blocks of text, in which every line ends with a line feed.

    A line over the limit is cut just past it, and the rest of it is never held.
    """
    decoder = io.IncrementalNewlineDecoder(
        codecs.getincrementaldecoder(encoding)("replace"), translate=True
    )
    tail, skipping = "", False
    for chunk in chunks:
        text = decoder.decode(chunk)
        if skipping:
            _, ended, text = text.partition("\n")
            skipping = not ended
        end = text.rfind("\n") + 1
        block, tail = (tail + text[:end], text[end:]) if end else ("", tail + text)
        if len(tail) > limits.LINE_BYTES:
            block += tail[: limits.LINE_BYTES + 1] + "\n"
            tail, skipping = "", True
        if block:
            yield block
    if tail := (tail + decoder.decode(b"", final=True)).rstrip("\n\x1a"):
        yield tail + "\n"


def lines_in(block: str) -> list[str]:
    lines = block.split("\n")
    lines.pop()
    return lines


def files_in(
    paths: Iterable[Path | F], note: Callable[[str], None] | None = None
) -> list[Path | F]:
    """The files named, and those in the folders named, each once. Frames keep their places."""
    found: dict[Path | F, Path | F] = {}
    for path in paths:
        if not isinstance(path, Path):
            found[path] = path
            continue
        inside = sorted(path.rglob("*")) if path.is_dir() else [path]
        files = [each for each in inside if each is path or _is_data(each.relative_to(path), each)]
        aside = {file: _folder_aside(file.relative_to(path)) for file in files if file is not path}
        files = [file for file in files if not aside.get(file)]
        names = ", ".join(sorted(set(aside.values()) - {""}))
        if not files:
            raise InputError(f"{path} holds no files" + (f" outside {names}" if names else ""))
        if names and note:
            note(f"{path}: passed over folders whose names start with _: {names}")
        for file in files:
            found.pop(file.resolve(), None)
            found[file.resolve()] = file
    return list(found.values())


def _folder_aside(relative: Path) -> str:
    """The name of a file's folder such as Spark's `_temporary`, whose rows are uncommitted."""
    return next((name for name in relative.parts[:-1] if name[0] == "_" and "=" not in name), "")


def _is_data(relative: Path, file: Path | None = None) -> bool:
    hidden = any(part.startswith((".", "__MACOSX")) for part in relative.parts)
    return not (hidden or _MARKERS.fullmatch(relative.name)) and (file is None or file.is_file())


def is_support_file(source: Source) -> bool:
    """One of those that Databento puts beside the data of a batch download."""
    return Path(source.name).name in _SUPPORT_FILES and not source.head.startswith(_OUR_EVENTS)


def open_sources(path: Path, stack: ExitStack) -> list[Source]:
    """The file's content, or each member's if it is a zip archive. `-` is standard input."""
    if str(path) == "-":
        return _unpack(Source("stdin", sys.stdin.buffer), stack, 0)
    try:
        return _unpack(Source(_name_of(path), stack.enter_context(path.open("rb"))), stack, 0)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def _name_of(path: Path) -> str:
    return path.name if path.parent.name.startswith(STAND_INS) else str(path)


def _unpack(source: Source, stack: ExitStack, depth: int) -> list[Source]:
    name, head = source.name, source.head
    if depth > _DEEPEST:
        raise InputError(f"{name} is packed more than {_DEEPEST} deep")
    if head.startswith(b"\x1f\x8b"):
        inner = [Source(name, gzip.GzipFile(fileobj=io.BufferedReader(source, CHUNK_BYTES)))]
    elif head.startswith(b"\x28\xb5\x2f\xfd"):
        inner = [_unzstd(source)]
    elif head.startswith(b"BZh") and head[4:8] == b"1AY&":
        inner = [Source(name, bz2.BZ2File(io.BufferedReader(source)))]
    elif head.startswith(b"\xfd7zXZ"):
        inner = [Source(name, lzma.LZMAFile(io.BufferedReader(source)))]  # noqa: SIM115
    elif head.startswith(b"PK\x03\x04"):
        inner = _unzip(source, stack)
    else:
        return [source]
    return [each for packed in inner for each in _unpack(packed, stack, depth + 1)]


def _unzstd(source: Source) -> Source:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd
    return Source(source.name, zstd.ZstdFile(io.BufferedReader(source)), (zstd.ZstdError,))


def _unzip(source: Source, stack: ExitStack) -> list[Source]:
    try:
        archive = zipfile.ZipFile(source.seekable_copy(stack))
        files = [each for each in archive.infolist() if not each.filename.endswith("/")]
        members = [each for each in files if _is_data(Path(each.filename))]
        members = [each for each in members if "_temporary" not in Path(each.filename).parts[:-1]]
        if any(member.filename in ("[Content_Types].xml", "content.xml") for member in members):
            raise InputError(f"{source.name} is a spreadsheet workbook: save it as CSV")
        return [Source(f"{source.name}/{each.filename}", archive.open(each)) for each in members]
    except _DAMAGE as error:
        raise DamagedError(f"{source.name} cannot be unzipped: {error}") from None
