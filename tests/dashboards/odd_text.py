"""Text that a page, a query or a spreadsheet could take for its own language."""

MARKER = """=1+1 <u id="live">'marker' **b**"""
FILE_NAME = """@<u id="live">'file' [a](b).13o.gz"""
NOTE = """=SUM(A1) <u id="live">note</u> ![a](b) '; -- {{ 7 * 7 }} $x$"""
