// A lower-part OR adder as a designer would write it. Try -P WIDTH=64 -P LOWER=20.
// WCE = 8
module parametric_loa #(parameter WIDTH = 12, parameter LOWER = 4) (
  input  [WIDTH-1:0] a, b,
  output [WIDTH-1:0] sum,
  output             cout
);
  wire [WIDTH:LOWER] carry;

  assign sum[LOWER-1:0] = a[LOWER-1:0] | b[LOWER-1:0];
  assign carry[LOWER] = a[LOWER-1] & b[LOWER-1];
  assign cout = carry[WIDTH];

  genvar i;
  generate
    for (i = LOWER; i < WIDTH; i = i + 1) begin : stage
      full_adder adder (.a(a[i]), .b(b[i]), .cin(carry[i]), .sum(sum[i]), .cout(carry[i+1]));
    end
  endgenerate
endmodule

module full_adder (input a, b, cin, output sum, cout);
  assign {cout, sum} = a + b + cin;
endmodule
