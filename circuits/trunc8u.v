// Truncated adder, from: bddeval generate trunc --bits 8 --lower 3
module trunc8u_3 (
  input [7:0] a,
  input [7:0] b,
  output [8:0] y
);
  wire n0 = b[3] ^ a[3];
  wire n1 = a[3] & b[3];
  wire n2 = b[4] ^ a[4];
  wire n3 = n2 ^ n1;
  wire n4 = ~(a[4] & b[4]);
  wire n5 = ~(n1 & n2);
  wire n6 = ~(n4 & n5);
  wire n7 = b[5] ^ a[5];
  wire n8 = n7 ^ n6;
  wire n9 = ~(a[5] & b[5]);
  wire n10 = ~(n6 & n7);
  wire n11 = ~(n9 & n10);
  wire n12 = b[6] ^ a[6];
  wire n13 = n12 ^ n11;
  wire n14 = ~(a[6] & b[6]);
  wire n15 = ~(n11 & n12);
  wire n16 = ~(n14 & n15);
  wire n17 = b[7] ^ a[7];
  wire n18 = n17 ^ n16;
  wire n19 = ~(a[7] & b[7]);
  wire n20 = ~(n16 & n17);
  wire n21 = ~(n19 & n20);
  assign y[0] = 1'b0;
  assign y[1] = 1'b0;
  assign y[2] = 1'b0;
  assign y[3] = n0;
  assign y[4] = n3;
  assign y[5] = n8;
  assign y[6] = n13;
  assign y[7] = n18;
  assign y[8] = n21;
endmodule
