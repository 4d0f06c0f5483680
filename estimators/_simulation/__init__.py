"""Simulated studies whose truth is known, for the examples, the tests and the benchmarks."""
