"""The equivalent initial flaw size: the flaw whose growth alone takes as long as the part lasted."""

from cracklife.analyses.eifs.case import Eifs
from cracklife.analyses.eifs.sections import AllowableQuestion, EifsAsk, EifsTests, Kitagawa
from cracklife.analyses.sn_curve import SNCurve

__all__ = ["AllowableQuestion", "Eifs", "EifsAsk", "EifsTests", "Kitagawa", "SNCurve"]
