"""The version of the package, and of its case and result files."""

__version__ = "0.2.0"
FORMAT = 1
