// Feeds a rival the decimal samples of samples.txt, and prints its result in each cycle.
module rival_tb;
  reg clock = 0;
  reg [15:0] sample = 0;
  integer file, code, spare = 100;
  rival dut (.clock(clock), .sample(sample[`SAMPLE_BITS-1:0]));
  initial begin
    file = $fopen("samples.txt", "r");
    while (spare > 0) begin
      if ($fscanf(file, "%d", code) == 1) sample = code;
      else spare = spare - 1;
      #1 clock = 1;
      #1 clock = 0;
      $display("%0d", dut.result);
    end
    $finish;
  end
endmodule
