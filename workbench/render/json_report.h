#pragma once

#include "tb/io/output_file.h"
#include "tb/run/testbench.h"
#include "tb/vectors/verilog_folder.h"
#include "workbench/explore/sweep.h"
#include "workbench/render/search_report.h"

namespace minfilt::workbench {

/// Raised only when a key changes its meaning or goes. New keys may come at any time.
constexpr int kJsonSchema = 1;

void write_design_json(const Testbench& bench, OutputFile& file);
void write_run_json(const Testbench& bench, const Measurements& measured, OutputFile& file);
void write_export_json(const Testbench& bench, const WrittenFolder& written, OutputFile& file);
void write_search_json(const SearchResult& result, const Weights& weights, OutputFile& file);
void write_submission_json(const KeyValues& facts, OutputFile& file);
void write_sweep_json(const Sweep& sweep, OutputFile& file);

}  // namespace minfilt::workbench
