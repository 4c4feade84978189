"""Risk per flight, and the inspection plan that holds it."""

from cracklife.analyses.risk.case import Risk
from cracklife.analyses.risk.curve import Curve, GrowthCurve, KPerStressCurve
from cracklife.analyses.risk.findings import Findings
from cracklife.analyses.risk.fleet import Fleet, Location
from cracklife.analyses.risk.inspection import Inspection, Pod
from cracklife.analyses.risk.sections import Flight, Plan, RiskAsk, RiskSimulation

__all__ = [
    "Curve",
    "Findings",
    "Fleet",
    "Flight",
    "GrowthCurve",
    "Inspection",
    "KPerStressCurve",
    "Location",
    "Plan",
    "Pod",
    "Risk",
    "RiskAsk",
    "RiskSimulation",
]
