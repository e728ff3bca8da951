"""The reports. Each is one class that turns a query into figures; the screens and files are shared.

A `Question` (questions.py) names a `Report` (base.py) from the library, which answers in the shapes of
shapes.py. The reports are in a package for each shelf, and draw on `shared`. `output` shows an answer, and
`jobs` makes the slow and the scheduled ones.
"""
