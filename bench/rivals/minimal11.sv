// The 11-tap minimal datapath as one would write it by hand: exact widths, a register behind each stage, and no
// handshake. The taps are split 3+3+3+2.

module three_taps #(parameter W = 16) (
    input logic clock,
    input logic signed [W-1:0] x0, x1, x2, x3,
    input logic signed [W-1:0] g0, g3,
    input logic signed [W+1:0] g1, g2,  // With one fraction bit.
    output logic signed [2*W:0] y0, y1
);
  logic signed [W:0] d0, d1, d2, d3;
  logic signed [2*W-1:0] p0, p3;
  logic signed [2*W+1:0] p1, p2;

  always_ff @(posedge clock) begin
    d0 <= x0 - x2;
    d1 <= x1 + x2;
    d2 <= x2 - x1;
    d3 <= x1 - x3;
    p0 <= d0 * g0;
    p1 <= d1 * g1;
    p2 <= d2 * g2;
    p3 <= d3 * g3;
    y0 <= p0 + ((p1 + p2) >>> 1);
    y1 <= ((p1 - p2) >>> 1) - p3;
  end
endmodule

module two_taps #(parameter W = 16) (
    input logic clock,
    input logic signed [W-1:0] x0, x1, x2,
    input logic signed [W-1:0] g0, g2,
    input logic signed [W:0] g1,
    output logic signed [2*W:0] y0, y1
);
  logic signed [W:0] d0, d2;
  logic signed [W-1:0] d1;
  logic signed [2*W-1:0] p0, p2;
  logic signed [2*W:0] p1;

  always_ff @(posedge clock) begin
    d0 <= x0 - x1;
    d1 <= x1;
    d2 <= x2 - x1;
    p0 <= d0 * g0;
    p1 <= d1 * g1;
    p2 <= d2 * g2;
    y0 <= p0 + p1;
    y1 <= p1 + p2;
  end
endmodule

module minimal11 #(parameter W = 16) (
    input logic clock,
    input logic signed [W-1:0] in0, in1,
    input logic signed [W+1:0] g[15],  // The coefficients, which hold still.
    output logic signed [2*W+2:0] out0, out1
);
  logic signed [W-1:0] x0, x1, x2, x3, x4, x5, x6, x7, x8, x9, x10, x11;
  logic signed [2*W:0] a0, a1, b0, b1, c0, c1, d0, d1;

  three_taps #(W) a(clock, x0, x1, x2, x3, g[0], g[3], g[1], g[2], a0, a1);
  three_taps #(W) b(clock, x3, x4, x5, x6, g[4], g[7], g[5], g[6], b0, b1);
  three_taps #(W) c(clock, x6, x7, x8, x9, g[8], g[11], g[9], g[10], c0, c1);
  two_taps #(W) d(clock, x9, x10, x11, g[12], g[14], g[13], d0, d1);

  always_ff @(posedge clock) begin
    x0 <= x2;
    x1 <= x3;
    x2 <= x4;
    x3 <= x5;
    x4 <= x6;
    x5 <= x7;
    x6 <= x8;
    x7 <= x9;
    x8 <= x10;
    x9 <= x11;
    x10 <= in0;
    x11 <= in1;
    out0 <= a0 + b0 + c0 + d0;
    out1 <= a1 + b1 + c1 + d1;
  end
endmodule
