"""`fit-sn`: an S-N curve and its scatter from test lives with run-outs."""

from cracklife.analyses.fit_sn.case import FitSN, SNAsk, SNLoad, SNModel

__all__ = ["FitSN", "SNAsk", "SNLoad", "SNModel"]
