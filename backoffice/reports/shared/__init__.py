"""What several reports read, and how a figure leads to the rows behind it."""
