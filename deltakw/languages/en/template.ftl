template-guide = How to fill in
template-how = Type one row per entry on the sheet { $sheet }, under its header, and save the workbook in the inbox. Yellow columns are required. Times are Japan time. This sheet is never loaded.
template-key = To correct a row, load it again with the same { $columns }.
template-column = Column
template-needed = Required
template-required = yes
template-example = Example
template-meaning = Meaning
template-choices = Choices
template-yes-no = yes no
template-about = { $meaning }
    Example: { $example }
template-about-required = { $meaning }
    Required. Example: { $example }
template-unusual = This is not one of the column's choices, or is outside its range.
