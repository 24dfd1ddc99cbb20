"""What a source that shows no crack says of the flaws, by the filter's own model of its faults."""

import math
from typing import NamedTuple

import numpy as np

from striation.documents import Array
from striation.estimation.model import Channel, levels
from striation.estimation.modes import ABSENT, NOISE, SOUND, fault_column, level_column
from striation.estimation.priors import PRIORS
from striation.tracking.filtering import sources
from striation.tracking.filtering.track import Track
from striation.tracking.physics import Physics
from striation.tracking.uncracked.record import Quiet


class Witness(NamedTuple):
    number: int
    """Of its source, in the track."""
    quiet: Quiet
    channel: Channel
    sd: float
    """Of all its errors together."""
    faults: Array
    """The probability of each, from its readings alone."""

    @classmethod
    def of(cls, physics: Physics, track: Track, quiet: Quiet) -> "Witness":
        number = track.number_of(quiet.kind, quiet.name)
        assert number is not None
        belief = track.belief.only(track.belief.regimes == ABSENT)
        channel = sources.channel_of(physics, track.sources[number])
        level = belief.likeliest(level_column(number))
        random = quiet.sd * NOISE[level], *(channel.sd * channel.biases[level])
        sd = math.hypot(*random, channel.offset_sd, channel.gain_sd * quiet.value)
        faults = np.bincount(belief.modes[:, fault_column(number)], belief.weights)
        return cls(number, quiet, channel, sd, faults / faults.sum())

    def likelihoods(self, log_a: Array) -> tuple[Array, Array]:
        """Of its reading at these lengths, up to a factor: if it is sound, and if it is not."""
        channel, reading = self.channel, self.quiet.value - self.channel.blank
        signal = np.maximum(levels(channel, log_a.ravel()) - channel.blank, 0).reshape(log_a.shape)

        def fit(shown: Array | float, sd: Array | float) -> Array:
            return np.asarray(np.exp(-np.minimum(((reading - shown) / sd) ** 2, 200) / 2) / sd)

        sound = self.faults[SOUND] * fit(signal, self.sd)
        faulty, blind = np.zeros_like(sound), PRIORS.always_blind
        for probability, fault in zip(
            self.faults[SOUND + 1 :], PRIORS.faults[SOUND + 1 :], strict=False
        ):
            if fault.share.sd:
                sd = np.hypot(self.sd, fault.share.sd * signal)
                faulty += probability * fit(fault.share.mean * signal, sd)
            else:  # it shows nothing, or its zero is not known
                blind += probability
        return sound, faulty + blind * fit(0.0, self.sd)
