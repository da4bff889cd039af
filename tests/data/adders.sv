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
