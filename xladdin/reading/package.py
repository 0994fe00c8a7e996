"""The zip of XML parts that an .xlsx or .xlsm file is."""

import io
import posixpath
import re
import zipfile
import zlib
from collections import UserDict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from lxml import etree

from xladdin.errors import FileError
from xladdin.reading.limits import MEGABYTE, UNPACKED_BYTES
from xladdin.reading.safe_xml import parse_xml

MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
RELATIONSHIP = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_NO_LINKS = b'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>'
_TYPES = "[Content_Types].xml"
_PACKED = b"not unpacked yet"


def refuse_encrypted(data: bytes, name: str) -> None:
    if data.startswith(OLE_SIGNATURE) and "EncryptedPackage".encode("utf-16-le") in data:
        raise FileError(f"{name} is password-protected; save a copy without the password")


def unescape(text: str) -> str:
    """Cell text with the file format's `_x000D_` escapes turned back into characters."""
    return re.sub(r"_x([0-9A-Fa-f]{4})_", lambda found: chr(int(found[1], 16)), text)


class _Parts(UserDict[str, bytes]):
    """A zip's parts, each unpacked when it is first wanted."""

    def __init__(self, data: bytes, name: str) -> None:
        self._name = name
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
        self.sizes = {entry.filename: entry.file_size for entry in self._archive.infolist()}
        self.data = dict.fromkeys(self.sizes, _PACKED)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError):
            raise FileError(
                f"{self._name} is damaged, or is not an .xlsx or .xlsm workbook"
            ) from None

    def __getitem__(self, part: str) -> bytes:
        if self.data[part] is _PACKED:
            with self._reading():
                self.data[part] = self._archive.read(part)
        return self.data[part]


class Package:
    """A zip's parts in memory. Parts that are not replaced are written back byte for byte."""

    def __init__(self, data: bytes, name: str) -> None:
        refuse_encrypted(data, name)
        self.name, self.parts = name, _Parts(data, name)
        if (size := sum(self.parts.sizes.values())) > UNPACKED_BYTES:
            raise FileError(
                f"{name} unpacks to {size // MEGABYTE:,} MB; "
                f"the limit is {UNPACKED_BYTES // MEGABYTE:,} MB"
            )

    def xml(self, part: str) -> Any:
        if part not in self.parts:
            raise FileError(
                f"{self.name} is not a whole .xlsx or .xlsm workbook: {part} is missing"
            )
        return parse_xml(self.parts[part], f"{self.name} ({part})")

    def put(self, part: str, root: Any) -> None:
        self.parts[part] = etree.tostring(
            root, xml_declaration=True, encoding="UTF-8", standalone=True
        )

    def links(self, part: str) -> dict[str, tuple[str, str]]:
        """A part's relationships: for each id, its kind and the part that it leads to."""
        folder = posixpath.dirname(part)
        if _links_part(part) not in self.parts:
            return {}
        return {
            link.get("Id"): (
                link.get("Type", "").rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/"),
            )
            for link in self.xml(_links_part(part)).iterfind("{*}Relationship")
        }

    def linked(self, part: str, kind: str) -> str | None:
        return next((target for k, target in self.links(part).values() if k == kind), None)

    def attach(self, owner: str, part: str, data: bytes, kind: str, content_type: str) -> None:
        """Add a part, with its content type and a relationship from `owner`."""
        self.parts[part] = data
        self.parts.setdefault(_links_part(owner), _NO_LINKS)
        types, links = self.xml(_TYPES), self.xml(_links_part(owner))
        override = types.tag.replace("Types", "Override")
        etree.SubElement(types, override, PartName=f"/{part}", ContentType=content_type)
        target = posixpath.relpath(part, posixpath.dirname(owner))
        link_id = f"rId{posixpath.basename(part).partition('.')[0]}"
        etree.SubElement(links, links.tag[:-1], Id=link_id, Type=kind, Target=target)
        self.put(_TYPES, types)
        self.put(_links_part(owner), links)

    def detach(self, owner: str, part: str) -> None:
        """Remove a part, and every mention of it that `attach` would have made."""
        ids = {key for key, (_, target) in self.links(owner).items() if target == part}
        types, links = self.xml(_TYPES), self.xml(_links_part(owner))
        types[:] = [entry for entry in types if entry.get("PartName") != f"/{part}"]
        links[:] = [link for link in links if link.get("Id") not in ids]
        self.put(_TYPES, types)
        self.put(_links_part(owner), links)
        self.parts.pop(part, None)
        self.parts.pop(_links_part(part), None)

    def to_bytes(self, compress: bool = True) -> bytes:
        """The zip, with fixed dates so that equal parts give an equal file."""
        buffer = io.BytesIO()
        method = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
        with zipfile.ZipFile(buffer, "w") as archive:
            for part, data in self.parts.items():
                archive.writestr(zipfile.ZipInfo(part), data, method)
        return buffer.getvalue()


def _links_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")
