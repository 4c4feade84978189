"""The distributions that may stand for a number."""

from cracklife.probability.distributions.empirical import Empirical
from cracklife.probability.distributions.family import Family
from cracklife.probability.distributions.from_scipy import Scipy
from cracklife.probability.distributions.parametric import Frechet, Gumbel, Lognormal, Normal, Uniform, Weibull

__all__ = ["Empirical", "Family", "Frechet", "Gumbel", "Lognormal", "Normal", "Scipy", "Uniform", "Weibull"]
