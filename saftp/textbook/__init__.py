"""The code that the book's chapters show: each step in a few lines of numpy, one module a chapter.

It is written to be read and changed. It takes the square lattice only, checks little and raises no
flags. The rest of the package is the fast and guarded code, which the chapters test against this.
"""
