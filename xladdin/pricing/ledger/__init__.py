"""The profit test as a ledger: each column has a name, a line of help and one short formula.

The same formulas run on arrays for the add-in, and on cell references for the audit workbook.
"""
