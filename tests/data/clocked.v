// Four-bit adders with registers, tables, loops and cells. Each style_* settles to y = a + b.

module stage #(parameter real SCALE = 1.0, parameter W = 5) (input clk, en, input [W-1:0] d, output reg [W-1:0] q = 0);
  localparam integer ONE = SCALE * $ln(2.7);
  always @(posedge clk) if (en) q <= d * ONE;
endmodule

module gate(input clk, en, test, output gated);
  reg open;
  always @(clk or en) if (!clk) open <= en;
  assign gated = clk & open & (test === 1'bz);
endmodule

module style_stages(input clk, rst_n, en, input [3:0] a, b, output [4:0] y);
  reg [3:0] held [0:1];
  integer i;
  always @(posedge clk or negedge rst_n)
    if (!rst_n) for (i = 0; i < 2; i = i + 1) held[i] <= 0;
    else if (en) {held[0], held[1]} <= {a, b};
  wire [4:0] total = held[0] + held[1];
  stage #(.SCALE(1.1)) u(clk, 1'b1, total, y);
endmodule

module style_gated(input clk, en, input [3:0] a, b, output reg [4:0] y);
  wire gated;
  gate g(.clk(clk), .en(en), .test(1'bz), .gated(gated));
  always @(negedge gated) begin : adding
    reg [4:0] first;
    first <= a + b;
    y <= first;
  end
endmodule

module style_table(input [3:0] a, b, output [4:0] y);
  reg [2:0] sums [0:15];
  reg [4:0] bias = 3;
  integer i;
  initial begin
    for (i = 0; i < 16; i = i + 1) sums[i] = i / 4 + i % 4;
    bias = $rtoi(0.9);
  end
  initial #5 $finish;
  assign y = sums[{a[1:0], b[1:0]}] + 4 * sums[{a[3:2], b[3:2]}] + bias;
endmodule

module style_counting(input [3:0] a, b, output reg [4:0] y);
  reg [3:0] left;
  always @* begin
    y = a;
    left = b;
    while (left >= 1) {y, left} = {y + 5'd1, left - 4'd1};
  end
endmodule

module style_cells(input clk, input [3:0] a, b, output [4:0] y);
  wire [3:0] carry, low;
  CARRY4 c(.CO(carry), .O(low), .CYINIT(1'b0), .DI(a), .S(a ^ b));
  LUT1 #(.INIT(2'h2)) l(.O(y[4]), .I0(carry[3]));
  FDRE #(.INIT(1'bx)) r [2:0] (.Q(y[2:0]), .C(clk), .CE(1'b1), .R(1'b0), .D(low[2:0]));
  sky130_fd_sc_hd__dfxtp_1 s(.Q(y[3]), .CLK(clk), .D(low[3]), .VPWR(1'b1));
endmodule
