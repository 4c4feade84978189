"""`fit-rate`: a growth law, and the scatter of its constants, from measured crack growth curves."""

from cracklife.analyses.fit_rate.case import FitRate, RateModel
from cracklife.analyses.fit_rate.curves import MeasuredGrowth

__all__ = ["FitRate", "MeasuredGrowth", "RateModel"]
