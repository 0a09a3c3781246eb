"""A published week as files for other programs: CSV, a workbook, and the exchange's tables."""
