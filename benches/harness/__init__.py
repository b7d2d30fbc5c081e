"""Builds, checks and measures the benchmarks."""
