"""Refitting a model to its fleet, adopting the refit, and spotting fleet-wide fast growth."""
