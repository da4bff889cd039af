// Four-bit adders in the SystemVerilog that designs use. Each module named style_* gives y = a + b.

module rows(input [3:0] p, q, output bits [1:0][0:3]);
  for (genvar i = 0; i < 4; i++) assign {bits[1][i], bits[0][i]} = {p[i] & q[i], p[i] ^ q[i]};
endmodule

module sum_of #(parameter N = 2) (input [3:0] words [N], output logic [4:0] total);
  always_comb begin
    total = '0;
    for (int i = 0; i < N; i++) total += words[i];
  end
endmodule

module full(input p, q, c, output s, co);
  assign {co, s} = p + q + c;
endmodule

module style_packed(input logic [1:0][1:0] a, b, output logic [4:0] y);
  logic [2:0][1:0][1:0] t;
  assign t[2:1] = {a, b};
  assign t[0][1] = t[2][1];
  assign t[0][0 +: 1] = t[2][0];
  assign y = t[0] + {t[1][1], t[1][0][1:1], t[1][0][0]};
endmodule

module style_array_output(input [3:0] a, b, output reg [4:0] y);
  wire t [0:1][3:0];
  rows u(a, b, t);
  always @* begin
    y = 0;
    for (int i = 0; i < 4; i++) y += {t[0][3 - i], t[1][3 - i]} << i;
  end
endmodule

module style_array_input(input [3:0] a, b, output [4:0] y);
  logic [3:0] three [3], copy [2:0];
  assign three[0] = 4'd9, three[1] = a, three[2] = b;
  assign copy = a > b ? three : three;
  sum_of u(.words(copy[1:0]), .total(y));
endmodule

module style_array_of_instances(input [3:0] a, b, output [4:0] y);
  wire carry [4:0];
  assign carry[0] = 0, y[4] = carry[4];
  full u [3:0] (a, b, carry[3:0], y[3:0], carry[4:1]);
endmodule

package sizes;
  parameter int unsigned W = 4;
  localparam int OUT = W + 1;
  const logic ONE = '1;
  typedef logic [W-1:0] word_t;
  typedef struct packed { logic carry; word_t sum; } total_t;
  typedef enum logic [1:0] { NONE, FIRST = 2, BOTH } which_t;
  function automatic total_t plus(word_t p, q, logic c = 0);
    return p + q + c;
  endfunction : plus
endpackage : sizes

package other;
  localparam W = 99, TWO = 2;
endpackage

typedef logic signed [4:0] wide_t;

class unused;
  rand bit [3:0] x;
endclass

module typed #(parameter type T = logic, type U = logic [1:0], parameter bit [3:0] K [2] = '{0, 0}) (
  input T p, q, output U r
);
  assign r = p + q + K[0] - K[1];
endmodule

module style_package import sizes::*; (input word_t a, b, output total_t y);
  assign y = plus(a, b);
endmodule

module style_scoped(input sizes::word_t a, [sizes::W-1:0] b, output logic [sizes::OUT-1:0] y);
  import sizes::total_t, other::*;
  total_t [TWO-1:0] t;
  assign t[1] = sizes::plus(a, b, sizes::ONE) - W / 99;
  assign t[0] = '{sum: t[1].sum, carry: t[1].carry};
  assign y = {t[0].carry, t[0].sum[3:1], t[0].sum[0]};
endmodule

module style_enum(input var logic [3:0] a, logic [3:0] b, output logic [4:0] y);
  import sizes::*;
  which_t which;
  enum { ZERO, UNO } unit = UNO;
  always_comb begin
    priority if (b == 0) which = a ? FIRST : NONE; else which = which_t'(3);
    unique case (which)
      NONE: y = ZERO;
      FIRST: y = a * unit;
      default: y = a + b + (BOTH - 3);
    endcase
  end
endmodule

module style_casts #(parameter int N = 4, byte ONE = 1) (input [3:0] a, b, output [4:0] y);
  wire [9:0] wide = {5'(a + b)};
  wire [7:0] minus = signed'(a) - signed'(4'(a)) - ONE;
  wire [63:0] same = longint'(wide_t'(5'b10000 | b)) + 16 - unsigned'(4'(int'(b)));
  assign y = (N + 1)'(wide) + N'(minus + 1) + $bits(wide_t)'(same[4:0]) + logic'(2);
endmodule

module style_jumps(input [3:0] a, b, output logic [4:0] y);
  function automatic int leading_one(input logic [3:0] x);
    for (int i = 3; i >= 0; --i) if (x[i]) return i;
    return -1;
  endfunction
  function void add_to(inout logic [4:0] total, input int amount);
    if (amount == 0) return;
    total += amount;
  endfunction
  always_comb begin
    y = a;
    for (int i = 0; i < 4; i++) begin
      if (i > leading_one(b)) break;
      if (!b[i]) continue;
      add_to(y, 1 << i);
    end
  end
endmodule

module style_tables(input [3:0] a, b, output logic [4:0] y);
  localparam int WEIGHT [0:1][2] = '{'{1, 2}, '{4, 8}};
  localparam shortint NOTHING [3] = '{default: 0}, SAME [2] = '{2{7}}, KEYED [4:6] = '{5: 1, default: 9};
  localparam logic [1:0] LISTED [2] = {2'd3, 2'd1};
  always_comb begin
    y = b + NOTHING[2] + SAME[1] - 7 + KEYED[6] - 9 * KEYED[5] + LISTED[0] - 3;
    foreach (WEIGHT[i, j]) y += a[2 * i + j] * WEIGHT[i][j];
    y <<<= $size(WEIGHT, 2) - $bits(LISTED) / 2 + $countones(4'b0110) - $high(KEYED) + $left(KEYED);
  end
endmodule

module style_type_parameters(input logic [3:0] a, b, output [4:0] y);
  localparam bit [3:0] SEVENS [2] = '{7, 7};
  wire [3:0] p = a, q = b;
  typed #(.T(sizes::word_t), .U(logic [4:0]), .K(SEVENS)) u(.r(y), .*);
endmodule

module style_assertions(input [3:0] a, b, output logic [4:0] y);
  timeunit 1ns;
  property grows; @(posedge a[0]) a |-> ##1 y >= a; endproperty
  big_enough: assert property (grows) else $error("no");
  always_comb begin
    if (a == 0) assert (b < 16); else y = a + b;
    case (a) 0: begin y = b; same: assert final (y == b) $display("yes"); else begin $fatal(1, "no"); end end
      1: assume (y);
    endcase
    $displayh(y);
  end
  final $display("done");
endmodule

// SystemVerilog's words are plain names in older files.
module style_old_names(input [3:0] a, b, output [4:0] y);
  wire [3:0] byte = a, type = b, const = byte, final = type;
  reg [4:0] return, break;
  always @* begin return = const; break = a[0] ? final : final; end
  assign y = a[1] ? return + break : return + break;
endmodule

module style_sets(input [3:0] a, b, output logic [4:0] y);
  always_comb begin
    case (a) inside
      0, [1:3]: y = a[1:0];
      4'b1?0?: y = {1'b1, a[2], 1'b0, a[0]};
      default: y = a;
    endcase
    if (b inside {[8:15]}) y += 8;
    y += (b ==? 4'b?1??) * 4 + (b !=? 4'b??0x) * 2 + (1 + b[0] inside {2, 7});
  end
endmodule

module style_loops(input [3:0] a, b, output logic [4:0] y);
  wire [3:0] turned = {<<{a}};
  function automatic int value_of(input [3:0] x);
    int total;
    for (int i = 0, weight = 8; i < 4; i++, weight /= 2) total += x[i] * weight;
    return total;
  endfunction
  always_comb begin
    int k;
    k = 0;
    y = value_of(turned);
    do begin
      if (!b[k]) begin k++; continue; end
      y += 1 << k;
      k++;
    end while (k < 4);
  end
endmodule

module style_foreach(input [3:0] a, b, output logic [4:0] y);
  logic [0:3] rows [1:2];
  assign rows = '{a, b};
  always_comb begin
    y = '0;
    foreach (a[i]) y = (y << 1) + a[i];
    foreach (rows[r, i]) if (r == 2 && i < 2) y += rows[r][i] << (3 - i);
    foreach (rows[r][i]) if (r == 2 && i >= 2) y += rows[r][i] << (3 - i);
  end
endmodule

module style_initialised_locals(input [3:0] a, b, output [4:0] y);
  localparam NONE = 0;
  function automatic int add(int x, z, carry = NONE);
    int partial = x + z;
    int whole = partial + carry;
    return whole;
  endfunction
  assign y = add(add(a, 1, -1), b);
endmodule

module style_rarer_spellings(input [3:0] a, b, output logic [4:0] y);
  typedef logic [1:0] pair_t;
  typedef enum pair_t {NOTHING, ONE} step_e;
  function [1:0][3:0] both([1:0][1:0] x, z); both = {x, z}; endfunction
  wire [1:0][3:0] words = both(a, b);
  always_comb begin
    y = words[1] + words[0] + NOTHING;
    case (a) inside
      [1:2]: $display("a message \
of two lines");
      3: begin $fflush(1); $finish(); end
      default ;
    endcase
  end
endmodule

module style_union(input [3:0] a, b, output [4:0] y);
  typedef union packed { struct packed { logic [3:0] high, low; } halves; logic [7:0] whole; } byte_u;
  byte_u both;
  assign both.whole = {a, b};
  assign y = both.halves.high + both[3:0] + $bits(both) - 8;
endmodule

module style_spaced_casts(input [3:0] a, b, output [4:0] y);
  wire [3:0] both [2] = ' {a, b};
  wire [3:0] turned = {<<3{both[0]}};
  assign y = {5 ' ({turned[0], turned[3:1]}) + both[1]};
endmodule

module style_pasted_names(input [3:0] a, b, output [4:0] y);
  `define WIDEN(name, width = 5) wire [width - 1:0] name``_wide = name + (`"name`" == "y");
  `WIDEN(a)
  `WIDEN(b, 6)
  assign y = a_wide + b_wide;
endmodule
