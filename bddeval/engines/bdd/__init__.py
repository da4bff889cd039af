"""The engines that build BDDs."""
