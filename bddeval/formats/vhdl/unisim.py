"""As much of Xilinx's unisim library as arithmetic uses.

GHDL does not show the generics of a black box, so the LUTs have entities. The others are our built-in cells.
"""

_HEAD = "library ieee; use ieee.std_logic_1164.all;\n"
_BIT = "std_ulogic"
_NIBBLE = "std_logic_vector(3 downto 0)"
_MUX = f"O: out {_BIT}; I0, I1, S: in {_BIT}"
_BUFFER = f"O: out {_BIT}; I: in {_BIT}"
_BOXES = {
    "CARRY4": f"CO, O: out {_NIBBLE}; CI, CYINIT: in {_BIT} := '0'; DI, S: in {_NIBBLE}",
    "MUXCY": f"O: out {_BIT}; CI, DI, S: in {_BIT}",
    "XORCY": f"O: out {_BIT}; CI, LI: in {_BIT}",
    **dict.fromkeys(("MUXF7", "MUXF8", "MUXF9"), _MUX),
    **dict.fromkeys(("BUFG", "IBUF", "OBUF", "INV"), _BUFFER),
}
# For each output, how many inputs it looks at.
LUTS = {**{f"lut{size}": {"O": size} for size in range(1, 7)}, "lut6_2": {"O5": 5, "O6": 6}}


def _interface(name: str) -> str:
    outputs = LUTS[name]
    inputs = ", ".join(f"I{index}" for index in range(max(outputs.values())))
    return f"generic(INIT: bit_vector); port({', '.join(outputs)}: out {_BIT}; {inputs}: in {_BIT});"


def components() -> str:
    interfaces = {name: _interface(name) for name in LUTS} | {name: f"port({ports});" for name, ports in _BOXES.items()}
    declared = "".join(f"component {name} {interface} end component;\n" for name, interface in interfaces.items())
    return f"{_HEAD}package vcomponents is\n{declared}end;\n"


def lut_entity(name: str) -> str:
    def lookup(size: int) -> str:
        return " & ".join(f"I{index}" for index in reversed(range(size)))

    rows = 1 << max(LUTS[name].values())
    assignments = "".join(
        f"{pin} <= TABLE(to_integer(unsigned'('0' & {lookup(size)})));\n" for pin, size in LUTS[name].items()
    )
    return (
        f"{_HEAD}use ieee.numeric_std.all;\nentity {name} is {_interface(name)} end;\n"
        f"architecture own of {name} is\n"
        f"constant TABLE: unsigned({2 * rows - 1} downto 0) := resize(unsigned(to_stdlogicvector(INIT)), {2 * rows});\n"
        f"begin\n{assignments}end;\n"
    )
