"""`fit-sn`: an S-N curve and its scatter from test lives with run-outs."""

from cracklife.analyses.fit_sn.case import FitSN, SNAsk, SNModel

__all__ = ["FitSN", "SNAsk", "SNModel"]
