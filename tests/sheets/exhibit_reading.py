"""An exhibit's sections, found as a reader finds them: from the contents."""

from itertools import takewhile

import openpyxl


def opened(path):
    """Each section's rows, by its name."""
    book, starts = openpyxl.load_workbook(path, data_only=True), {("Cover", "A1"): "Cover"}
    for row in book["Cover"].iter_rows():
        for link in (cell.hyperlink for cell in row if cell.hyperlink):
            sheet, at = link.location.rsplit("!", 1)
            starts[sheet.strip("'"), at] = row[0].value
    sections, name = {}, None
    for sheet in book:
        for row in sheet.iter_rows():
            name = starts.get((sheet.title, row[0].coordinate), name)
            sections.setdefault(name, []).append([cell.value for cell in row])
    return sections


def column(rows, header):
    top = next(r for r, row in enumerate(rows) if header in row[1:])
    body = takewhile(lambda row: row[0] is not None, rows[top + 1 :])
    return [row[rows[top].index(header)] for row in body]


def beside(rows, label):
    return [next(v for v in row[1:] if v is not None) for row in rows if row[0] == label]


def titled(sections, words):
    """The first section that has these words in its title."""
    return next(rows for rows in sections.values() if words in str(rows[0][0]))
