"""The built-in model: static CMOS gates, as the writers print them."""

# Each table is for wire, not, and, or, xor, nand, nor and xnor.
AREA = (0, 2, 6, 6, 10, 4, 4, 10)  # transistors
DELAY = (0, 1, 3, 3, 4, 2, 2, 4)  # inverter delays
