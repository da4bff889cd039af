// Lower-part OR adder, from: bddeval generate loa --bits 8 --lower 3 --signed
module loa8s_3 (
  input signed [7:0] a,
  input signed [7:0] b,
  output signed [8:0] y
);
  wire n0 = a[2] & b[2];
  wire n1 = a[0] | b[0];
  wire n2 = a[1] | b[1];
  wire n3 = a[2] | b[2];
  wire n4 = b[3] ^ a[3];
  wire n5 = n4 ^ n0;
  wire n6 = ~(a[3] & b[3]);
  wire n7 = ~(n0 & n4);
  wire n8 = ~(n6 & n7);
  wire n9 = b[4] ^ a[4];
  wire n10 = n9 ^ n8;
  wire n11 = ~(a[4] & b[4]);
  wire n12 = ~(n8 & n9);
  wire n13 = ~(n11 & n12);
  wire n14 = b[5] ^ a[5];
  wire n15 = n14 ^ n13;
  wire n16 = ~(a[5] & b[5]);
  wire n17 = ~(n13 & n14);
  wire n18 = ~(n16 & n17);
  wire n19 = b[6] ^ a[6];
  wire n20 = n19 ^ n18;
  wire n21 = ~(a[6] & b[6]);
  wire n22 = ~(n18 & n19);
  wire n23 = ~(n21 & n22);
  wire n24 = b[7] ^ a[7];
  wire n25 = n24 ^ n23;
  wire n26 = ~(a[7] & b[7]);
  wire n27 = ~(n23 & n24);
  wire n28 = n26 & n27;
  wire n29 = ~(n28 ^ n24);
  assign y[0] = n1;
  assign y[1] = n2;
  assign y[2] = n3;
  assign y[3] = n5;
  assign y[4] = n10;
  assign y[5] = n15;
  assign y[6] = n20;
  assign y[7] = n25;
  assign y[8] = n29;
endmodule
