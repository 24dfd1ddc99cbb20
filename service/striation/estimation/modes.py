"""The discrete part of a state: the columns of a component's modes, and the tables behind them."""

import numpy as np

from striation.estimation import priors
from striation.estimation.priors import PRIORS, When

# MEMBER numbers the narrow normals into which one wide hypothesis was split; the middle one is 0.
# HISTORY tells hypotheses apart by the latest outlier that they took for a real, sudden change.
# SET_ASIDE is 1 if the latest reading was a spike, and OVERRULED if an inspection says otherwise.
MEMBER, REGIME, HISTORY, SET_ASIDE, OVERRULED = range(5)
# Each source then has two columns: its fault and its noise level.
CRACK_COLUMNS, SOURCE_COLUMNS = 5, 2
FAULTS = slice(CRACK_COLUMNS, None, SOURCE_COLUMNS)

GROWING = PRIORS.regimes.index(priors.GROWING)
ABSENT = PRIORS.regimes.index(priors.ABSENT)
SOUND = PRIORS.faults.index(priors.SOUND)
MISPLACED = PRIORS.faults.index(priors.MISPLACED)
SHIFTED_UP = PRIORS.faults.index(priors.SHIFTED_UP)
USUAL_LEVEL = PRIORS.noise_levels.index(priors.OUTDOORS)

# By regime.
PACE = np.array([each.pace for each in PRIORS.regimes])
STALLED = np.array([each in (priors.PAUSED, priors.SLOWER) for each in PRIORS.regimes])
CRACKED = np.array([each is not priors.ABSENT for each in PRIORS.regimes])
OWN_LAW = np.array([each.law_change.sd == 0 for each in PRIORS.regimes])
FASTER = np.array([each.law_change.mean > 0 for each in PRIORS.regimes])
NOT_FASTER = ~FASTER
SLOWED = np.array([each.when is When.RETARDED for each in PRIORS.regimes])
# For each regime, the table that is true for it alone.
ONLY = tuple(np.eye(len(PRIORS.regimes), dtype=bool))
# By fault.
IS_SOUND = np.array([each is priors.SOUND for each in PRIORS.faults])
HIDES_GROWTH = np.array([each.hides_growth for each in PRIORS.faults])
PARTLY_HIDES = np.array([each.hides_growth and each is not priors.FROZEN for each in PRIORS.faults])
DRIFTS_UP = np.array([each.drift.mean > 0 for each in PRIORS.faults])
# By noise level.
NOISE = np.array([each.noise for each in PRIORS.noise_levels], float)
LASTING = np.array([each.lasting for each in PRIORS.noise_levels], float)
BIASES = np.array([(each.fast_bias, each.slow_bias) for each in PRIORS.noise_levels], float)


def fault_column(source: int) -> int:
    return CRACK_COLUMNS + SOURCE_COLUMNS * source


def level_column(source: int) -> int:
    return fault_column(source) + 1
