// Exact ripple-carry adder, from: bddeval generate rca --bits 8
module rca8u (
  input [7:0] a,
  input [7:0] b,
  output [8:0] y
);
  wire n0 = b[0] ^ a[0];
  wire n1 = a[0] & b[0];
  wire n2 = b[1] ^ a[1];
  wire n3 = n2 ^ n1;
  wire n4 = ~(a[1] & b[1]);
  wire n5 = ~(n1 & n2);
  wire n6 = ~(n4 & n5);
  wire n7 = b[2] ^ a[2];
  wire n8 = n7 ^ n6;
  wire n9 = ~(a[2] & b[2]);
  wire n10 = ~(n6 & n7);
  wire n11 = ~(n9 & n10);
  wire n12 = b[3] ^ a[3];
  wire n13 = n12 ^ n11;
  wire n14 = ~(a[3] & b[3]);
  wire n15 = ~(n11 & n12);
  wire n16 = ~(n14 & n15);
  wire n17 = b[4] ^ a[4];
  wire n18 = n17 ^ n16;
  wire n19 = ~(a[4] & b[4]);
  wire n20 = ~(n16 & n17);
  wire n21 = ~(n19 & n20);
  wire n22 = b[5] ^ a[5];
  wire n23 = n22 ^ n21;
  wire n24 = ~(a[5] & b[5]);
  wire n25 = ~(n21 & n22);
  wire n26 = ~(n24 & n25);
  wire n27 = b[6] ^ a[6];
  wire n28 = n27 ^ n26;
  wire n29 = ~(a[6] & b[6]);
  wire n30 = ~(n26 & n27);
  wire n31 = ~(n29 & n30);
  wire n32 = b[7] ^ a[7];
  wire n33 = n32 ^ n31;
  wire n34 = ~(a[7] & b[7]);
  wire n35 = ~(n31 & n32);
  wire n36 = ~(n34 & n35);
  assign y[0] = n0;
  assign y[1] = n3;
  assign y[2] = n8;
  assign y[3] = n13;
  assign y[4] = n18;
  assign y[5] = n23;
  assign y[6] = n28;
  assign y[7] = n33;
  assign y[8] = n36;
endmodule
