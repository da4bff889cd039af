"""Repeats the experiments of Mrazek's paper (ISVLSI 2022)."""
