"""Recomputes what cracklife claims. Each topic has `evidence()`, and may have `evidence_from(data_folder)`.

`runner.gather` finds the topics: every other module of this package that has one of those functions.
"""
