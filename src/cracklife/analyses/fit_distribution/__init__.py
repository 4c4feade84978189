"""`fit-distribution`: distributions fitted to measured sizes or lives, ranked and tested."""

from cracklife.analyses.fit_distribution.case import DistributionAsk, DistributionModel, FitDistribution, Measurements

__all__ = ["DistributionAsk", "DistributionModel", "FitDistribution", "Measurements"]
