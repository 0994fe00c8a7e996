"""The same functions in LibreOffice Calc."""
