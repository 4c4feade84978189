"""The distribution of life when any of the inputs of crack growth are random."""

from cracklife.analyses.correlations import Correlation
from cracklife.analyses.life.case import Life
from cracklife.analyses.life.sections import LifeAsk, LifeSimulation
from cracklife.analyses.specimens import Specimens

__all__ = ["Correlation", "Life", "LifeAsk", "LifeSimulation", "Specimens"]
