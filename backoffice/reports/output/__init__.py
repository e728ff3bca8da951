"""A report's result as a page, a spreadsheet or a PDF."""
