#pragma once

#include "tb/bench/testbench.h"
#include "tb/explore/sweep.h"
#include "tb/export/verilog_folder.h"
#include "tb/io/output_file.h"
#include "tb/report/search_report.h"

namespace minfilt::tb {

/// Raised only when a key changes its meaning or goes. New keys may come at any time.
constexpr int kJsonSchema = 1;

void write_design_json(const Testbench& bench, OutputFile& file);
void write_run_json(const Testbench& bench, const Measurements& measured, OutputFile& file);
void write_export_json(const Testbench& bench, const WrittenFolder& written, OutputFile& file);
void write_search_json(const Verdict& verdict, const Weights& weights, OutputFile& file);
void write_submission_json(const KeyValues& facts, OutputFile& file);
void write_sweep_json(const Sweep& sweep, OutputFile& file);

}  // namespace minfilt::tb
