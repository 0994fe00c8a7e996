"""Text files of rows and columns, in the encodings and separators that spreadsheets save."""

import codecs
import csv
import io
import re
from collections import Counter

from xladdin.errors import ERROR_NUMBERS, CellError, FileError
from xladdin.reading.grid import Cell, Grid
from xladdin.reading.limits import check_sheet_size

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SEPARATORS = "\t;|, "  # on a tie the earlier wins: a comma or a space may be part of a number
_SAMPLE_LINES = 2000
_DECLARED = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)


def _marked_encoding(data: bytes) -> str | None:
    encoding = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    head = data[:400]
    if encoding is None and head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return encoding


def decode(data: bytes, name: str) -> str:
    """Text by its byte-order mark; else UTF-16, UTF-8 or Windows-1252, whichever fits."""
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise FileError(f"{name} is damaged: it is not valid {encoding} text") from None
        text = data.decode("cp1252", errors="replace")
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise FileError(f"{name} is not a text file or a workbook")
    return re.sub(r"\r\n?", "\n", text)


def _split(text: str, separator: str) -> list[list[str]]:
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)
    return list(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True))


def _separator(text: str) -> str:
    """The separator that cuts the most lines into the same number of fields."""
    sample = "\n".join(text.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES])
    if re.search(r"(?m)^0,\d+$", sample) and not re.search(r"[^\d\n],|,[^\d\n]|[.]\d", sample):
        return ";"  # one column of numbers with decimal commas
    sample = re.sub(r'"[^"\n]*"', "x", sample)  # a separator inside quotes is none
    scores = {}
    for separator in _SEPARATORS:
        widths = Counter(len(row) for row in _split(sample, separator) if len(row) > 1)
        scores[separator] = max(widths.values(), default=0)
    best = max(scores.values())
    if scores[" "] < sum(bool(line.strip()) for line in sample.split("\n")) / 2:
        del scores[" "]
        best = max(scores.values())
    return next(separator for separator, score in scores.items() if score >= 0.7 * best)


def dialect(start: bytes, name: str) -> tuple[str, str, list[list[str]]]:
    """The encoding, the separator and the first rows of a file that is too large to read whole."""
    encoding = _marked_encoding(start) or "utf-8"
    if encoding == "utf-8" and "\ufffd" in start.decode(errors="replace")[:-3]:
        encoding = "cp1252"
    text = decode(start.decode(encoding, errors="replace").encode(), name)
    declared = _DECLARED.match(text)
    separator = declared[1] if declared else _separator(text)
    try:
        return encoding, separator, _split(text, separator)
    except csv.Error as error:
        raise FileError(f"{name} cannot be read as rows and columns: {error}") from None


def _cell(text: str) -> Cell:
    quoted = re.fullmatch(r'="(.*)"', text)  # Excel's way of keeping a number as text
    if quoted:
        return quoted[1]
    return CellError(text) if text in ERROR_NUMBERS else text


def read_delimited(data: bytes, name: str) -> Grid:
    text = decode(data, name)
    declared = _DECLARED.match(text)
    try:
        separator = declared[1] if declared else _separator(text)
        rows = _split(text[declared.end() :] if declared else text, separator)
    except csv.Error as error:
        raise FileError(f"{name} cannot be read as rows and columns: {error}") from None
    check_sheet_size(name, len(rows), max(map(len, rows), default=0))
    cells = ([_cell(field) for field in row] for row in rows)
    return Grid.of(name, cells, usual_mark="." if separator == "," else None)
