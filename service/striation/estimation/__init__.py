"""A Gaussian-sum filter for a crack and its sources. It knows no events, warnings or storage.

One step is `branch`, `predict`, `update` and `reduce`. `priors` holds every number of the model.
"""
