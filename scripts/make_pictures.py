"""Redraw the manual's pictures: python scripts/make_pictures.py

It needs LibreOffice, poppler and Pillow.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageChops, ImageOps

from xladdin.hosts.libreoffice.program import convert
from xladdin.resources import WORKBOOKS
from xladdin.sheets.exhibits import write_exhibit

DOCS = Path(__file__).resolve().parents[1] / "docs"
IMAGES = DOCS / "images"
_FOOTER = 0.08  # of a page's height


def run(folder: Path, *arguments: str) -> None:
    command = [sys.executable, "-m", "xladdin", *arguments]
    subprocess.run(command, cwd=folder, check=False, stdout=subprocess.DEVNULL)


def printed(book: Path) -> Path:
    book.with_suffix(".pdf").write_bytes(convert(book.read_bytes(), "pdf"))
    return book.with_suffix(".pdf")


def page(pdf: Path, words: str, dots: int) -> Image.Image:
    """The first page on which a line begins with these words."""
    text = subprocess.run(["pdftotext", pdf, "-"], capture_output=True, text=True, check=True)
    pages = enumerate(text.stdout.split("\f"), 1)
    number = str(next(n for n, own in pages if re.search(f"(?m)^{re.escape(words)}", own)))
    options = ["-r", str(dots), "-f", number, "-l", number, "-singlefile", "-png"]
    subprocess.run(["pdftoppm", *options, pdf, pdf.with_suffix("")], check=True)
    return Image.open(pdf.with_suffix(".png")).convert("RGB")


def trimmed(picture: Image.Image) -> Image.Image:
    body = picture.crop((0, 0, picture.width, int((1 - _FOOTER) * picture.height)))
    return ImageOps.expand(body.crop(ImageChops.invert(body).getbbox()), 16, "white")


def preview(key: str, folder: Path) -> Path:
    run(folder, "calc", str(WORKBOOKS / f"{key}.xlsx"), "--values", "-o", f"{key}.xlsx")
    return folder / f"{key}.xlsx"


def comparison(folder: Path) -> Path:
    """The report that the worked example makes."""
    example = (DOCS / "example-legacy.md").read_text(encoding="utf-8")
    rows = example.partition("```csv old.csv\n")[2].partition("```")[0]
    (folder / "old.csv").write_text(rows, encoding="utf-8")
    check = ["old.csv", "D2:D13", '=LIFE_PREMIUM(A2,"whole life",42,0.045)', "-o", "report.xlsx"]
    run(folder, "compare", *check)
    return folder / "report.xlsx"


def save(name: str, pages: list[Image.Image]) -> None:
    framed = [ImageOps.expand(one, 1, "gray") for one in pages]
    row = Image.new("RGB", (sum(one.width for one in framed), framed[0].height))
    for place, one in enumerate(framed):
        row.paste(one, (place * one.width, 0))
    row.quantize(128).save(IMAGES / f"{name}.png", optimize=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder, book = Path(name), WORKBOOKS / "term-portfolio.xlsx"
        sheets = {
            "template": (preview("term-product", folder), "Annual rates per 1,000, excluding"),
            "conversion": (preview("conversion", folder), "Textbook formula"),
            "compare": (comparison(folder), "D9"),
        }
        for picture, (source, words) in sheets.items():
            save(picture, [trimmed(page(printed(source), words, 110))])
        made = write_exhibit(book, folder / "memorandum.xlsx", pdf=True)
        assert made.pdf is not None
        starts = ("Contents", "Section 3. Nonforfeiture", "Demonstration 1. The")
        save("exhibit", [page(made.pdf, words, 60) for words in starts])
