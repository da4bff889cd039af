"""Verilog: text -> lexer -> preprocessor -> units -> parser -> elaboration -> Netlist."""
