"""Corrosion criticality: where and when a part with pits and inclusions fails."""

from cracklife.analyses.criticality.case import Criticality, CriticalityAsk, CriticalitySimulation
from cracklife.analyses.criticality.defects import CrackMetricRatio, Defects, TrantinaBarishpolsky
from cracklife.analyses.criticality.measured import FailedSpecimens
from cracklife.analyses.criticality.profiles import StressProfile, WidthProfile
from cracklife.analyses.criticality.strikes import BoxStrike, RectangleStrike, SetStrike, SphereStrike
from cracklife.analyses.criticality.surfaces import MeshSurface, StripSurface

__all__ = [
    "BoxStrike",
    "CrackMetricRatio",
    "Criticality",
    "CriticalityAsk",
    "CriticalitySimulation",
    "Defects",
    "FailedSpecimens",
    "MeshSurface",
    "RectangleStrike",
    "SetStrike",
    "SphereStrike",
    "StressProfile",
    "StripSurface",
    "TrantinaBarishpolsky",
    "WidthProfile",
]
