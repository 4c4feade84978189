"""The scatter of fatigue life at any stress and stress ratio, from a fan of individual S-N curves."""

from cracklife.analyses.fan import Fan, FanScatter
from cracklife.analyses.life_scatter.case import FanSimulation, LifeScatter, LifeScatterAsk
from cracklife.analyses.specimens import Specimens

__all__ = ["Fan", "FanScatter", "FanSimulation", "LifeScatter", "LifeScatterAsk", "Specimens"]
