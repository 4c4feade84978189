"""The scatter of total life and of the window in which a crack can be detected."""

from cracklife.analyses.fan import Fan, FanScatter
from cracklife.analyses.growth_scatter.case import DetectableCrack, GrowthScatter, GrowthScatterAsk

__all__ = ["DetectableCrack", "Fan", "FanScatter", "GrowthScatter", "GrowthScatterAsk"]
