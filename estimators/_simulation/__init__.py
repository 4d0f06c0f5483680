"""Simulated animals whose truth is known, for the planner, the tests and the benchmarks."""
