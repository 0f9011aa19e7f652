"""Compiled special functions, quadrature, solvers and threads. No finance."""
