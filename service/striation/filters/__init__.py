"""Bayesian filters. They know states, not cracks."""

from typing import Annotated

from pydantic import Field

from striation.filters.cdf import ProjectedCdf
from striation.filters.kalman import Extended, Unscented
from striation.filters.particle import Particle

Filter = Annotated[Extended | Unscented | Particle | ProjectedCdf, Field(discriminator="kind")]
