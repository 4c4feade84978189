"""Recomputes what cracklife claims. Each topic has `evidence()`, and may have `evidence_from(data_folder)`."""
