"""The sizes past which input is refused at once. All lie well above real use."""

MAX_CASE_BYTES = 10 * 10**6
MAX_NESTING = 32
MAX_TABLE_BYTES = 4 * 10**9
MAX_ROWS = 10**8
MAX_COLUMNS = 16_384
MAX_LINE_LENGTH = 10**6
MAX_UNPACKED_BYTES = 500 * 10**6
"""Of a workbook, and of an XML file."""
MAX_SHEET_CELLS = 2 * 10**7
"""From A1 to the last filled row and column, since a sheet is held as a full rectangle."""
MAX_FAULTS = 10
"""The bad cells listed for one table."""
