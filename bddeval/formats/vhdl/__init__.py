"""VHDL, through GHDL's synthesis.

Its netlist is read in its raw form, since the Verilog that GHDL 2.0 writes loses signs and the defaults of cases.
"""
