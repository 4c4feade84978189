"""Risk per flight, and the inspection plan that holds it."""

from cracklife.analyses.risk.case import Risk
from cracklife.analyses.risk.curve import CrackCurves, GrowthTable, KPerStressTable
from cracklife.analyses.risk.findings import FleetFindings
from cracklife.analyses.risk.fleet import Fleet, FleetRecords, RiskLocation
from cracklife.analyses.risk.inspection import Inspection, Pod
from cracklife.analyses.risk.peaks import Exceedances
from cracklife.analyses.risk.sections import Flight, InspectionPlan, RiskAsk, RiskSimulation

__all__ = [
    "CrackCurves",
    "Exceedances",
    "Fleet",
    "FleetFindings",
    "FleetRecords",
    "Flight",
    "GrowthTable",
    "Inspection",
    "InspectionPlan",
    "KPerStressTable",
    "Pod",
    "Risk",
    "RiskAsk",
    "RiskLocation",
    "RiskSimulation",
]
