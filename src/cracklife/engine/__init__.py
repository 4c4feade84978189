"""Crack growth over batches of samples."""
