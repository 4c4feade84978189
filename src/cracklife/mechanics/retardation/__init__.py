"""The models of load interaction."""

from typing import Annotated

from cracklife.mechanics.retardation.base import Retardation
from cracklife.mechanics.retardation.wheeler import Wheeler
from cracklife.mechanics.retardation.willenborg import Willenborg
from cracklife.mechanics.retardation.willenborg_underload import WillenborgUnderload
from cracklife.schema import OneOf

AnyRetardation = Annotated[Retardation, OneOf(Willenborg, Wheeler, WillenborgUnderload)]
