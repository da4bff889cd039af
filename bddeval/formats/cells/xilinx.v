// Xilinx's primitives, by their functions. A LUT has no default INIT, since a netlist that lost it would read as 0.

// The global reset and tri-state signals, once start-up is over.
module glbl;
  wire GSR = 0, GTS = 0, PRLD = 0, GRESTORE = 0, GWE = 1;
endmodule

module LUT1 #(parameter [1:0] INIT) (output O, input I0);
  assign O = INIT[{I0}];
endmodule

module LUT2 #(parameter [3:0] INIT) (output O, input I0, I1);
  assign O = INIT[{I1, I0}];
endmodule

module LUT3 #(parameter [7:0] INIT) (output O, input I0, I1, I2);
  assign O = INIT[{I2, I1, I0}];
endmodule

module LUT4 #(parameter [15:0] INIT) (output O, input I0, I1, I2, I3);
  assign O = INIT[{I3, I2, I1, I0}];
endmodule

module LUT5 #(parameter [31:0] INIT) (output O, input I0, I1, I2, I3, I4);
  assign O = INIT[{I4, I3, I2, I1, I0}];
endmodule

module LUT6 #(parameter [63:0] INIT) (output O, input I0, I1, I2, I3, I4, I5);
  assign O = INIT[{I5, I4, I3, I2, I1, I0}];
endmodule

module LUT6_2 #(parameter [63:0] INIT) (output O5, O6, input I0, I1, I2, I3, I4, I5);
  assign O5 = INIT[{I4, I3, I2, I1, I0}];
  assign O6 = INIT[{I5, I4, I3, I2, I1, I0}];
endmodule

// A carry input that is left open counts as 0.
module CARRY4(output [3:0] CO, O, input CI, CYINIT, input [3:0] DI, S);
  wire [3:0] carry = {CO[2:0], (CI !== 1'bz && CI) || (CYINIT !== 1'bz && CYINIT)};
  for (genvar i = 0; i < 4; i++) assign CO[i] = S[i] ? carry[i] : DI[i];
  assign O = S ^ carry;
endmodule

module CARRY8 #(parameter CARRY_TYPE = "SINGLE_CY8") (output [7:0] CO, O, input CI, CI_TOP, input [7:0] DI, S);
  wire [7:0] carry = {CO[6:4], CARRY_TYPE == "DUAL_CY4" ? CI_TOP : CO[3], CO[2:0], CI};
  for (genvar i = 0; i < 8; i++) assign CO[i] = S[i] ? carry[i] : DI[i];
  assign O = S ^ carry;
endmodule

module MUXCY(output O, input CI, DI, S); assign O = S ? CI : DI; endmodule
module XORCY(output O, input CI, LI); assign O = CI ^ LI; endmodule
module MULT_AND(output LO, input I0, I1); assign LO = I0 & I1; endmodule
module MUXF5(output O, input I0, I1, S); assign O = S ? I1 : I0; endmodule
module MUXF6(output O, input I0, I1, S); assign O = S ? I1 : I0; endmodule
module MUXF7(output O, input I0, I1, S); assign O = S ? I1 : I0; endmodule
module MUXF8(output O, input I0, I1, S); assign O = S ? I1 : I0; endmodule
module MUXF9(output O, input I0, I1, S); assign O = S ? I1 : I0; endmodule

module GND(output G); assign G = 0; endmodule
module VCC(output P); assign P = 1; endmodule
module INV(output O, input I); assign O = ~I; endmodule
module BUF(output O, input I); assign O = I; endmodule
module BUFG(output O, input I); assign O = I; endmodule
module BUFGP(output O, input I); assign O = I; endmodule
module BUFH(output O, input I); assign O = I; endmodule
module BUFGCE #(parameter CE_TYPE = "", SIM_DEVICE = "") (output O, input CE, I); assign O = I & CE; endmodule

module IBUF(output O, input I);
  parameter CAPACITANCE = 0, CCIO_EN = 0, IBUF_DELAY_VALUE = 0, IBUF_LOW_PWR = 0, IFD_DELAY_VALUE = 0, IOSTANDARD = 0;
  assign O = I;
endmodule

module IBUFG(output O, input I);
  parameter CAPACITANCE = 0, CCIO_EN = 0, IBUF_DELAY_VALUE = 0, IBUF_LOW_PWR = 0, IFD_DELAY_VALUE = 0, IOSTANDARD = 0;
  assign O = I;
endmodule

module OBUF(output O, input I);
  parameter CAPACITANCE = 0, DRIVE = 0, IOSTANDARD = 0, SLEW = 0;
  assign O = I;
endmodule

module FDRE(output reg Q = INIT, input C, CE, D, R);
  parameter [0:0] INIT = 0, IS_C_INVERTED = 0, IS_D_INVERTED = 0, IS_R_INVERTED = 0;
  wire clock = C ^ IS_C_INVERTED;
  always @(posedge clock) if (R ^ IS_R_INVERTED) Q <= 0; else if (CE) Q <= D ^ IS_D_INVERTED;
endmodule

module FDRE_1 #(parameter [0:0] INIT = 0) (output reg Q = INIT, input C, CE, D, R);
  always @(negedge C) if (R) Q <= 0; else if (CE) Q <= D;
endmodule

module FDSE(output reg Q = INIT, input C, CE, D, S);
  parameter [0:0] INIT = 1, IS_C_INVERTED = 0, IS_D_INVERTED = 0, IS_S_INVERTED = 0;
  wire clock = C ^ IS_C_INVERTED;
  always @(posedge clock) if (S ^ IS_S_INVERTED) Q <= 1; else if (CE) Q <= D ^ IS_D_INVERTED;
endmodule

module FDSE_1 #(parameter [0:0] INIT = 1) (output reg Q = INIT, input C, CE, D, S);
  always @(negedge C) if (S) Q <= 1; else if (CE) Q <= D;
endmodule

module FDCE(output reg Q = INIT, input C, CE, D, CLR);
  parameter [0:0] INIT = 0, IS_C_INVERTED = 0, IS_D_INVERTED = 0, IS_CLR_INVERTED = 0;
  wire clock = C ^ IS_C_INVERTED, forced = CLR ^ IS_CLR_INVERTED;
  always @(posedge clock or posedge forced) if (forced) Q <= 0; else if (CE) Q <= D ^ IS_D_INVERTED;
endmodule

module FDCE_1 #(parameter [0:0] INIT = 0) (output reg Q = INIT, input C, CE, D, CLR);
  always @(negedge C or posedge CLR) if (CLR) Q <= 0; else if (CE) Q <= D;
endmodule

module FDPE(output reg Q = INIT, input C, CE, D, PRE);
  parameter [0:0] INIT = 1, IS_C_INVERTED = 0, IS_D_INVERTED = 0, IS_PRE_INVERTED = 0;
  wire clock = C ^ IS_C_INVERTED, forced = PRE ^ IS_PRE_INVERTED;
  always @(posedge clock or posedge forced) if (forced) Q <= 1; else if (CE) Q <= D ^ IS_D_INVERTED;
endmodule

module FDPE_1 #(parameter [0:0] INIT = 1) (output reg Q = INIT, input C, CE, D, PRE);
  always @(negedge C or posedge PRE) if (PRE) Q <= 1; else if (CE) Q <= D;
endmodule

module FD #(parameter [0:0] INIT = 0) (output reg Q = INIT, input C, D); always @(posedge C) Q <= D; endmodule

module LDCE(output reg Q, input D, G, GE, CLR);
  parameter [0:0] INIT = 0, IS_G_INVERTED = 0, IS_CLR_INVERTED = 0;
  always @* if (CLR ^ IS_CLR_INVERTED) Q = 0; else if (GE & (G ^ IS_G_INVERTED)) Q = D;
endmodule

module LDPE(output reg Q, input D, G, GE, PRE);
  parameter [0:0] INIT = 1, IS_G_INVERTED = 0, IS_PRE_INVERTED = 0;
  always @* if (PRE ^ IS_PRE_INVERTED) Q = 1; else if (GE & (G ^ IS_G_INVERTED)) Q = D;
endmodule

module SRL16E #(parameter [15:0] INIT = 0, IS_CLK_INVERTED = 0) (output Q, input A0, A1, A2, A3, CE, CLK, D);
  reg [15:0] stage = INIT;
  wire clock = CLK ^ IS_CLK_INVERTED[0];
  always @(posedge clock) if (CE) stage <= stage << 1 | D;
  assign Q = stage[{A3, A2, A1, A0}];
endmodule

module SRLC32E #(parameter [31:0] INIT = 0, IS_CLK_INVERTED = 0) (output Q, Q31, input [4:0] A, input CE, CLK, D);
  reg [31:0] stage = INIT;
  wire clock = CLK ^ IS_CLK_INVERTED[0];
  always @(posedge clock) if (CE) stage <= stage << 1 | D;
  assign Q = stage[A], Q31 = stage[31];
endmodule

// ISE's registers leave out the pins that they do not use.
module FDE #(parameter [0:0] INIT = 0) (output reg Q = INIT, input C, CE, D);
  always @(posedge C) if (CE) Q <= D;
endmodule

module FDR #(parameter [0:0] INIT = 0) (output reg Q = INIT, input C, D, R); always @(posedge C) Q <= D & ~R; endmodule
module FDS #(parameter [0:0] INIT = 1) (output reg Q = INIT, input C, D, S); always @(posedge C) Q <= D | S; endmodule

module FDC #(parameter [0:0] INIT = 0) (output reg Q = INIT, input C, CLR, D);
  always @(posedge C or posedge CLR) Q <= D & ~CLR;
endmodule

module FDP #(parameter [0:0] INIT = 1) (output reg Q = INIT, input C, D, PRE);
  always @(posedge C or posedge PRE) Q <= D | PRE;
endmodule

module FDRS #(parameter [0:0] INIT = 0) (output reg Q = INIT, input C, D, R, S);
  always @(posedge C) Q <= ~R & (S | D);
endmodule

module FDRSE #(parameter [0:0] INIT = 0) (output reg Q = INIT, input C, CE, D, R, S);
  always @(posedge C) if (R) Q <= 0; else if (S) Q <= 1; else if (CE) Q <= D;
endmodule

// What ISE's netgen writes after mapping.
module X_LUT2 #(parameter [3:0] INIT, parameter LOC = "") (output O, input ADR0, ADR1);
  assign O = INIT[{ADR1, ADR0}];
endmodule

module X_LUT3 #(parameter [7:0] INIT, parameter LOC = "") (output O, input ADR0, ADR1, ADR2);
  assign O = INIT[{ADR2, ADR1, ADR0}];
endmodule

module X_LUT4 #(parameter [15:0] INIT, parameter LOC = "") (output O, input ADR0, ADR1, ADR2, ADR3);
  assign O = INIT[{ADR3, ADR2, ADR1, ADR0}];
endmodule

module X_LUT5 #(parameter [31:0] INIT, parameter LOC = "") (output O, input ADR0, ADR1, ADR2, ADR3, ADR4);
  assign O = INIT[{ADR4, ADR3, ADR2, ADR1, ADR0}];
endmodule

module X_LUT6 #(parameter [63:0] INIT, parameter LOC = "") (output O, input ADR0, ADR1, ADR2, ADR3, ADR4, ADR5);
  assign O = INIT[{ADR5, ADR4, ADR3, ADR2, ADR1, ADR0}];
endmodule

module X_CARRY4 #(parameter LOC = "") (output [3:0] CO, O, input tri0 CI, CYINIT, input [3:0] DI, S);
  wire [3:0] carry = {CO[2:0], CI | CYINIT};
  for (genvar i = 0; i < 4; i++) assign CO[i] = S[i] ? carry[i] : DI[i];
  assign O = S ^ carry;
endmodule

module X_MUX2 #(parameter LOC = "") (output O, input IA, IB, SEL); assign O = SEL ? IB : IA; endmodule
module X_AND2 #(parameter LOC = "") (output O, input I0, I1); assign O = I0 & I1; endmodule
module X_OR2 #(parameter LOC = "") (output O, input I0, I1); assign O = I0 | I1; endmodule
module X_XOR2 #(parameter LOC = "") (output O, input I0, I1); assign O = I0 ^ I1; endmodule
module X_INV #(parameter LOC = "") (output O, input I); assign O = ~I; endmodule
module X_BUF #(parameter LOC = "") (output O, input I); assign O = I; endmodule
module X_CKBUF #(parameter LOC = "") (output O, input I); assign O = I; endmodule
module X_BUFGMUX #(parameter LOC = "", CLK_SEL_TYPE = "") (output O, input I0, I1, S); assign O = S ? I1 : I0; endmodule

module X_OBUF #(parameter LOC = "", CAPACITANCE = 0, DRIVE = 0, IOSTANDARD = 0, SLEW = 0) (output O, input I);
  assign O = I;
endmodule

module X_ZERO #(parameter LOC = "") (output O); assign O = 0; endmodule
module X_ONE #(parameter LOC = "") (output O); assign O = 1; endmodule
module X_IPAD #(parameter LOC = "") (input PAD); endmodule
module X_OPAD #(parameter LOC = "") (input PAD); endmodule

module X_FF #(parameter [0:0] INIT = 0, parameter LOC = "") (output reg O = INIT, input CE, CLK, I, RST, SET);
  always @(posedge CLK or posedge RST or posedge SET) if (RST) O <= 0; else if (SET) O <= 1; else if (CE) O <= I;
endmodule

module X_SFF #(parameter [0:0] INIT = 0, parameter LOC = "")
    (output reg O = INIT, input CE, CLK, I, RST, SET, SRST, SSET);
  always @(posedge CLK or posedge RST or posedge SET)
    if (RST) O <= 0; else if (SET) O <= 1; else if (SRST) O <= 0; else if (SSET) O <= 1; else if (CE) O <= I;
endmodule
