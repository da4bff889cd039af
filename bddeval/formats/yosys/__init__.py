"""--frontend yosys: has Yosys turn a design into gates, and reads those."""
