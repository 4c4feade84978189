"""The loadings."""

from typing import Annotated

from cracklife.mechanics.loads.base import Loading
from cracklife.mechanics.loads.constant_amplitude import ConstantAmplitude
from cracklife.mechanics.loads.missions import MissionMix
from cracklife.mechanics.loads.recorded import CycleList, History
from cracklife.schema import OneOf

AnyLoading = Annotated[Loading, OneOf(ConstantAmplitude, CycleList, History, MissionMix, default="constant-amplitude")]
