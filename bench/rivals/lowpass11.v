// examples/lowpass.coe as one would write it by hand: transposed, with six shared adders, and no handshakes.
module rival (input wire clock, input wire signed [15:0] sample, output reg signed [27:0] result);
  reg signed [15:0] x;
  wire signed [19:0] x15 = (x <<< 4) - x;
  wire signed [19:0] x9 = (x <<< 3) + x;
  wire signed [21:0] x33 = (x <<< 5) + x;
  wire signed [22:0] x113 = (x <<< 7) - x15;
  wire signed [23:0] x239 = (x15 <<< 4) - x;
  wire signed [24:0] x275 = x239 + (x9 <<< 2);
  reg signed [15:0] s0, s1;  // They hold the negative of a sum, over 8.
  reg signed [22:0] s2;
  reg signed [24:0] s3;
  reg signed [25:0] s4;
  reg signed [26:0] s5, s6, s7;
  reg signed [27:0] s8, s9;
  always @(posedge clock) begin
    x <= sample;
    s0 <= x;
    s1 <= s0;
    s2 <= (x33 <<< 1) - (s1 <<< 3);
    s3 <= s2 + x239;
    s4 <= s3 + (x113 <<< 2);
    s5 <= s4 + (x275 <<< 1);
    s6 <= s5 + (x113 <<< 2);
    s7 <= s6 + x239;
    s8 <= s7 + (x33 <<< 1);
    s9 <= s8;
    result <= s9 - (x <<< 3);
  end
endmodule
