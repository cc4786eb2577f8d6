// The 5x5 binomial kernel as one would write it by hand: four lines, a pass down the columns, and four additions of
// neighbours along the rows. It has no handshakes, and does not mark the outputs at the borders.
module rival #(parameter COLUMNS = 1920) (input wire clock, input wire [7:0] sample, output reg [15:0] result);
  reg [10:0] column = 0, written = 0;
  (* no_rw_check *) reg [31:0] lines [0:COLUMNS-1];
  reg [31:0] above;
  reg [7:0] x;
  reg [8:0] outer, inner;
  reg [9:0] thrice;
  reg [10:0] even;
  reg [8:0] inner_q;
  reg [11:0] down, down_q;
  reg [12:0] a, a_q;
  reg [13:0] b, b_q;
  reg [14:0] c, c_q;
  always @(posedge clock) begin
    column <= column == COLUMNS - 1 ? 0 : column + 1;
    written <= column;
    above <= lines[column];
    x <= sample;
    lines[written] <= {above[23:0], x};
    outer <= x + above[31:24];
    inner <= above[7:0] + above[23:16];
    thrice <= above[15:8] + {above[15:8], 1'b0};
    even <= outer + {thrice, 1'b0};
    inner_q <= inner;
    down <= even + {inner_q, 2'b0};
    {down_q, a_q, b_q, c_q} <= {down, a, b, c};
    a <= down + down_q;
    b <= a + a_q;
    c <= b + b_q;
    result <= c + c_q;
  end
endmodule
