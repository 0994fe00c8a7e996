"""XML parsed without entities, outside files or unbounded nesting."""

from typing import Any

from lxml import etree

from xladdin.errors import FileError
from xladdin.reading.limits import XML_DEPTH


def parse_xml(data: bytes, name: str) -> Any:
    """The root element of `data`."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False)
    try:
        root: Any = etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        if "depth" in str(error).lower():
            raise FileError(f"{name} nests its XML more than {XML_DEPTH} deep") from None
        raise FileError(f"{name} is not readable XML: {error}") from None
    if root.getroottree().docinfo.doctype:
        raise FileError(f"{name} declares a DOCTYPE or XML entities, which are not read")
    return root
