"""Simulated studies whose truth is known, for the examples and the tests. The program itself never imports them."""
