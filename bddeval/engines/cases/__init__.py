"""The split on the leading ones of the operands, and the two engines that model the candidate on each case."""
