"""Thresholds and density evolution for any decoder, schedule and number of iterations."""
