"""Library calls that take too long to repeat at every move of a slider."""

from functools import lru_cache

from lithofluid.studies import thesis_prior as _thesis

thesis_prior = lru_cache(maxsize=16)(_thesis.thesis_prior)
thesis_truth = lru_cache(maxsize=4)(_thesis.thesis_truth)
