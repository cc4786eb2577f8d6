#pragma once

#include <functional>
#include <string_view>

#include "tb/run/testbench.h"
#include "tb/vectors/verilog_folder.h"
#include "workbench/render/search_report.h"
#include "workbench/study/study.h"

namespace minfilt::workbench {

Json texts_json(const KeyValues& texts);

// The documents of --json: a record's JSON, and what each command adds to it.
Json design_json(const Testbench& bench);
Json run_json(const Record& record, const Weights& weights);
Json export_json(const Record& record, const WrittenFolder& written);
Json search_json(const SearchResult& result, const Weights& weights);
Json submission_json(const KeyValues& facts);

/// Writes a point at a time, one a line: a million of them as one tree would not fit in memory.
void write_study_json(const Study& study, const std::function<void(std::string_view)>& write);

}  // namespace minfilt::workbench
