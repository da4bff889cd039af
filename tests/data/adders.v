// One 4-bit adder in many styles. Each module named style_* must equal exact:add.
`timescale 1ns / 1ps
`default_nettype wire
`define WIDTH 4
`define SUM(x, y) ((x) + (y))
`define LONG(x, y) \
  {1'b0, x} + \
  {1'b0, y}

module fa (s, co, a, b, ci);
  output s, co;
  input a, b, ci;
  xor #1 (s, a, b, ci);
  and #(1, 2) g1 (t1, a, b), g2 (t2, a, ci), g3 (t3, b, ci);
  or (strong0, strong1) (co, t1, t2, t3);
  specify
    (a => s) = (1:2:3, 4);
    specparam tpd = 1.5;
  endspecify
endmodule

module wide #(parameter N = 2, parameter M = N + 1) (input [N-1:0] x, y, output [M-1:0] z);
  assign z = x + y;
endmodule

module old_wide (x, y, z);
  parameter N = 2;
  input [N-1:0] x, y;
  output [N:0] z;
  assign #(2:3:4) z = x + y;
endmodule

module tree #(parameter N = 1) (input [N-1:0] x, y, input c, output [N:0] z);
  if (N == 1) assign z = x + y + c;
  else begin
    wire middle;
    tree #(N / 2) low (x[N/2-1:0], y[N/2-1:0], c, {middle, z[N/2-1:0]});
    tree #(.N(N - N / 2)) high (.x(x[N-1:N/2]), .y(y[N-1:N/2]), .c(middle), .z(z[N:N/2]));
  end
endmodule

primitive majority (o, a, b, c);
  output o;
  input a, b, c;
  table
    1 1 ? : 1;  1 ? 1 : 1;  ? 1 1 : 1;
    00? : 0;  0 b 0 : 0;  ?00 : 0;
    x x x : x;
  endtable
endprimitive

module style_outputs_first (y, a, b);
  output [4:0] y;
  input wire [3:0] a, b;
  wire [4:0] y;
  (* keep = "true" *) wire [4:0] t = a + b, u = t;
  assign y[4] = u[4], y[3:0] = u;
endmodule : style_outputs_first

module style_macros (input [`WIDTH-1:0] a, b, output [`WIDTH:0] y);
`ifdef MISSING
  assign y = 0;
`elsif WIDTH
  `ifndef MISSING
  assign y = `SUM(a, `WIDTH'd0) + b & `LONG(a, b) | 5 'b 0_0000;
  `endif
`else
  assign y = 1;
`endif
endmodule

module style_ranges (input [0:3] a, input [8:5] b, output [-1:-5] y);
  assign y = {a[0:1], a[2 +: 2]} + {b[8 -: 3], b[5]};
endmodule

module style_escaped (\a[0] , \a[1] , \a[2] , \a[3] , b_0_, b_1_, b_2_, b_3_, y4, y3, y2, y1, y0);
  input \a[0] , \a[1] , \a[2] , \a[3] , b_0_, b_1_, b_2_, b_3_;
  output y4, y3, y2, y1, y0;
  wire [4:0] \module+ = {\a[3] , \a[2] , \a[1] , \a[0] } + {b_3_, b_2_, b_1_, b_0_};
  assign {y4, y3, y2, y1, y0} = \module+ ;
endmodule

module style_carry_first (output cout, output [3:0] sum, input [3:0] a, b);
  assign {cout, sum} = a + b;
endmodule

module style_carry_chain (input [3:0] a, b, output [4:0] y);
  wire [4:0] c = {a & b | (a ^ b) & c[3:0], 1'b0};
  assign y = {1'b0, a ^ b} ^ c;
endmodule

module style_gate_arrays (input [3:0] a, b, output [4:0] s);
  wire [3:0] p, g, t, c;
  supply0 ground;
  xor px[3:0] (p, a, b);
  and gx[3:0] (g, a, b), tx[3:0] (t, p, {c[2:0], ground});
  or cx[3:0] (c, g, t);
  xor x[3:1] (s[3:1], p[3:1], c[2:0]);
  buf (s[0], unused, p[0]);
  not (n, c[3]), (s[4], n);
endmodule

module style_instance_array (input [3:0] a, b, output [4:0] y);
  wire [3:1] c;
  fa adders[3:0] (y[3:0], {y[4], c}, a, b, {c, 1'b0});
endmodule

module style_loose_connections (input [3:0] a, b, output [4:0] y);
  wire [7:0] too_wide;
  fa (, carry, a[0], b[0], 0);
  fa unused_carry (.s(y[0]), .co(), .a(a), .b(b), .ci(1'b0));
  wide #(6) w (a, b, too_wide);
  assign y[4:1] = too_wide[4:1] | too_wide[7];
endmodule

module style_defparam (input [3:0] a, b, output [4:0] y);
  old_wide w (a, b, y);
  defparam w.N = $clog2(9);
endmodule

module style_bare_override (input [3:0] a, b, output [4:0] y);
  old_wide #4 w (a, b, y);
endmodule

module style_recursion (input [3:0] a, b, output [4:0] y);
  tree #(4) t (a, b, 1'b0, y);
endmodule

module style_generate (input [3:0] a, b, output [4:0] y);
  localparam N = 4;
  genvar i;
  generate
    for (i = 0; i < N; i = i + 1) begin : stage
      wire carry;
      case (i)
        0: fa first (y[0], carry, a[0], b[0], 1'b0);
        default: fa next (y[i], carry, a[i], b[i], stage[i-1].carry);
      endcase
    end
  endgenerate
  assign y[N] = stage[N-1].carry;
endmodule

module style_net_arrays (input [3:0] a, b, output [4:0] y);
  wire [1:0] column [0:3];
  wire carry [4:0][0:0];
  assign carry[0][0] = 0, y[4] = carry[4][0];
  for (genvar i = 0; i < 4; i++) begin
    assign column[i] = a[i] + b[i] + carry[i][0];
    assign {carry[i+1][0], y[i]} = {column[i][1], column[i][0]};
  end
endmodule

module style_primitive (input [3:0] a, b, output [4:0] y);
  wire [4:0] c;
  assign c[0] = 0, y = a ^ b ^ c;
  majority m0 (c[1], a[0], b[0], c[0]), m1 (c[2], a[1], b[1], c[1]);
  majority #1 (c[3], a[2], b[2], c[2]);
  majority (c[4], a[3], b[3], c[3]);
endmodule

module style_always (a, b, y);
  input [3:0] a, b;
  output reg [4:0] y;
  integer i;
  reg c;
  initial $display("begin end; endmodule");
  always @(a or b) begin
    c = 0;
    for (i = 0; i <= 3; i = i + 1)
      case ({a[i], b[i]})
        2'b00: {c, y[i]} = {1'b0, c};
        2'b01, 2'b10: y[i] = !c;
        2'b11: begin y[i] = c; c = 1; end
      endcase
    y[4] <= #1 c;
  end
endmodule

module style_always_comb (input logic [3:0] a, b, output logic [4:0] y);
  always_comb begin : counting
    y = '0;
    for (int i = 0; i < 4; i++) y += (a[i] + b[i]) << i;
  end : counting
endmodule

module style_variable_loops (input [3:0] a, b, output reg [4:0] y);
  integer i;
  always @(*) begin
    y = 0;
    repeat (a) y = y + 1;
    begin : search
      for (i = 0; i < 16; i = i + 1) begin
        if (i == b) disable search;
        y = y + 1;
      end
    end
  end
endmodule

module style_functions (input [3:0] a, b, output reg [log2(32) - 1:0] y);
  function integer log2;
    input integer value;
    for (log2 = 0; value > 1; log2 = log2 + 1) value = value >> 1;
  endfunction
  function automatic [4:0] add (input [4:0] x, y, input integer rounds);
    add = rounds == 0 ? x : add(x ^ y, (x & y) << 1, rounds - 1);
  endfunction
  task copy (input [4:0] from, output [4:0] to);
    to = from;
  endtask
  always @* copy(add(a, b, 5), y);
endmodule

module style_table (input [3:0] a, b, output reg [4:0] y);
  reg [4:0] multiples [0:15];
  integer i;
  always @* begin
    i = 0;
    while (i < 16) begin multiples[i] = a + i; i = i + 1; end
    y = multiples[b];
  end
endmodule

module style_tristate (input [3:0] a, b, output [4:0] y);
  assign y = a == b ? {a, 1'b0} : a != b ? a + b : 5'bx;
endmodule

module style_xnor_binds_below_and (input [3:0] a, b, output [4:0] y);
  assign y = ~(a + b ^~ 5'd0 & b);
endmodule

module style_simulation_only (input [3:0] a, b, output [4:0] y);
  assign y = a + b;
  // synopsys translate_off
  always @(posedge a[0]) $display("%d", y);
  // synopsys translate_on
endmodule

module gathered_ports (.p({p3, p2, \p[1] , p0}), .q(rising), .high(s[4:2]), .low(s[1:0]));
  input p3, p2, \p[1] , p0;
  input [0:3] rising;
  output [4:0] s;
  assign s = {p3, p2, \p[1] , p0} + rising;
endmodule

module style_port_expressions (.a({upper, lower}), b, .y({carry, sum}));
  input [1:0] lower, upper;
  input [3:0] b;
  output carry;
  output [3:0] sum;
  gathered_ports inner (.p({upper, lower}), .q(b), .low(sum[1:0]), .high({carry, sum[3:2]}));
endmodule

module unused_and_clocked (input clock, d, output reg q);
  always @(posedge clock) q <= d;
endmodule
