"""Many cases in one run: sweeps over inputs, and lists of cases."""

from cracklife.batch.outcome import BatchCase
from cracklife.batch.result import Batch
from cracklife.batch.runner import run_batch

__all__ = ["Batch", "BatchCase", "run_batch"]
