"""Verilog's reserved words."""

GATES = frozenset("and nand or nor xor xnor buf not bufif0 bufif1 notif0 notif1 nmos pmos cmos pullup pulldown".split())
QUALIFIERS = frozenset(
    "input output inout wire tri uwire reg integer time real realtime genvar supply0 supply1 signed unsigned"
    " parameter localparam wand wor triand trior tri0 tri1".split()
)
STRUCTURE = frozenset(
    "module endmodule assign defparam begin end if else for while repeat default endcase function endfunction task"
    " endtask disable always initial specify endspecify specparam primitive endprimitive table endtable fork join"
    " generate endgenerate automatic scalared vectored posedge negedge".split()
)
CASES = frozenset(("case", "casez", "casex"))
STRENGTHS = frozenset(f"{strength}{value}" for strength in ("supply", "strong", "pull", "weak") for value in "01")
UNSUPPORTED = frozenset(
    "trireg force release deassign forever wait event highz0 highz1"
    " rnmos rpmos rcmos tran rtran tranif0 tranif1 rtranif0 rtranif1".split()
)

# SystemVerilog's words, which are ordinary names in Verilog-2005.
TYPES = frozenset("logic bit int byte shortint longint shortreal string void".split())
COMPOUNDS = frozenset(("enum", "struct", "union"))
PREFIXES = frozenset(("var", "const", "static"))
CASE_HINTS = frozenset(("unique", "unique0", "priority"))
ASSERTIONS = frozenset(("assert", "assume", "cover", "restrict"))
SKIPPED_TO = {name: f"end{name}" for name in ("property", "sequence", "covergroup", "clocking")}
_STATEMENTS = frozenset(
    "typedef import export return break continue foreach do inside final timeunit timeprecision".split()
)
SOFT = frozenset((*TYPES, *PREFIXES, *CASE_HINTS, *ASSERTIONS, *SKIPPED_TO, *_STATEMENTS, *COMPOUNDS, "type"))

# What a writer must escape, for any tool that may read the file as SystemVerilog.
RESERVED = frozenset().union(
    GATES, QUALIFIERS, STRUCTURE, CASES, STRENGTHS, UNSUPPORTED,
    "macromodule always_comb always_ff always_latch logic bit int"
    " cell config design edge endconfig ifnone incdir include instance large"
    " liblist library medium noshowcancelled pulsestyle_ondetect pulsestyle_onevent showcancelled small use alias"
    " assert assume before bind bins break byte checker class const constraint context continue cover cross dist do"
    " enum expect export extends extern final foreach global iff implies import inside interface intersect let local"
    " longint matches modport new null package packed priority program property protected pure rand ref restrict"
    " return sequence shortint soft solve static string strong struct super tagged this type typedef union unique"
    " until var virtual void weak wildcard with within".split(),
)  # fmt: skip
