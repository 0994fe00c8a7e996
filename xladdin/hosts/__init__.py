"""Where the declared functions run: Excel, LibreOffice, or no spreadsheet at all."""
