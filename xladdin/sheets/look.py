"""The colours and number formats that all of our workbooks share."""

FONT = "Calibri"
INK, PALE, RULE, GREY = "1F3864", "E8EDF5", "B4BFD3", "595959"
INPUT_TEXT, INPUT_FILL = "0000FF", "FFF9DB"
BAD_TEXT, BAD_FILL, GOOD_FILL, ODD_FILL = "9C0006", "FFC7CE", "DDEFD9", "FFEB9C"
HEAT = ("FFFFFF", "7FBF7B")  # for the least figure of a heat map, and the greatest
SERIES = ("1F3864", "C55A11", "548235", "7F7F7F", "2E9BD6", "BF9000", "7030A0", "C00000")

TEXT, LONG_TEXT, GENERAL = "text", "long text", "General"
WHOLE, COUNT, MONEY, FINE, RATE = "0", "#,##0", "#,##0.00", "#,##0.0000", "0.000000"
LARGE = "#,###,##0"  # as COUNT, for a column that must have room for billions
DOLLARS = "$#,##0"
PERCENT, FINE_PERCENT = "0.0%", "0.00%"


def is_text(form: str) -> bool:
    return form in (TEXT, LONG_TEXT)
