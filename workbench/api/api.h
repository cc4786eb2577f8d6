#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tb/io/input_file.h"
#include "tb/io/tensor.h"
#include "workbench/options/option.h"
#include "workbench/render/search_report.h"
#include "workbench/study/study.h"

namespace minfilt::workbench {

// The workbench as a library: settings and arrays go in, and records come out. It prints nothing, and writes only the
// files that options name. The command line and the Python module are both thin layers over it.
//
//   Call call{Command::Run};
//   call.set("weights", "3,1,1");
//   call.set("input", call.add_array("input", {{'i', 2}, {count}, samples}));
//   const Result result = execute(call);
//   use(result.document["error"]["sqnr_db"]);

enum class ExportKind { Verilog, Svg, Dot, Device };

/// The names are in the order of ExportKind.
std::vector<std::string> export_kind_names();

/// Some values in memory, little-endian, whose last axis changes fastest.
struct ArrayView {
  ElementType type;
  Dimensions shape;
  const void* values = nullptr;
};

/// A command, with all that it is given.
struct Call {
  Command command = Command::Run;
  std::optional<std::string> config_path = {};
  ExportKind export_kind = ExportKind::Verilog;
  std::string model_path = {};                ///< The network of `net`, `export` or `optimize`.
  std::vector<std::string> shard_paths = {};  ///< The files that `merge` joins.
  std::vector<std::string> arguments = {};    ///< The same call as a command line, which pages and files record.
  bool keeps_outputs = false;

  Settings settings = {};  ///< They win over the config's.
  std::map<std::string, std::shared_ptr<InputFile>> arrays = {};

  /// Says whether it is about a network, and whether it takes an option.
  bool has_a_model() const { return command == Command::Net || !model_path.empty(); }
  bool takes(const Option& option) const;
  std::string form_with_a_model() const;  ///< For messages, such as "optimize MODEL.onnx".

  /// Takes the first file of `export` or `optimize`. It is a config, unless its name or the rest of the call says that
  /// it is a model.
  void set_first_file(const std::string& path, bool needs_a_model);

  /// Sets an option to a value, spelled as on the command line. Throws Error unless the command takes it.
  void set(const std::string& name, const std::string& value);

  /// Copies an array, and gives the value that stands for it wherever an option takes a file. Throws Error.
  std::string add_array(const std::string& name, const ArrayView& array);
};

/// What the program around a call provides. Its functions may be called from any thread, but one at a time.
struct Host {
  using Listener = std::function<void(const std::string&)>;
  using Share = std::optional<double>;

  Listener on_warning = [](const std::string&) {};
  Listener on_note = [](const std::string&) {};
  /// One run tells the samples that it has read and, if it is known, their share of the whole.
  std::function<void(uint64_t samples, Share)> on_samples = [](uint64_t, Share) {};
  /// A study or a search tells its state, such as "3 of 8 points".
  std::function<void(const std::string& state, Share)> on_progress = [](const std::string&, Share) {};
  /// The work is done, and what follows may write to standard output, if an option names it.
  std::function<void()> on_finished = [] {};

  const std::atomic<bool>* cancel = nullptr;  ///< Once it is set, the call soon throws Cancelled.
  bool may_fork = false;  ///< Only then can SystemC's points run side by side. It is unsafe beside other threads.

  /// A host that prints the report sets this. It is called before the work, and learns whether one of the command's
  /// files takes standard output. If none does, that counts among the files that must not replace each other.
  std::function<void(bool standard_output_is_taken)> prepare_report = {};
};

/// The most outputs that a result keeps.
constexpr uint64_t kMaxKeptOutputs = uint64_t{1} << 28;

/// The outputs of a filter or of a network, exactly.
struct Outputs {
  Dimensions shape;

  std::optional<Format> format = {};  ///< A filter has one, and its outputs are `codes`.
  std::vector<int64_t> codes = {};    ///< A format that is_wide() takes two words for each, the low one first.

  ElementType type = {};  ///< A network's outputs are `values`, which this type holds.
  std::vector<double> values = {};

  bool is_wide() const { return format && format->width > (format->is_signed ? 64 : 63); }
};

struct Result {
  enum class Status {
    Done,
    BudgetMissed,
    CheckFailed,  ///< minfilt has found a fault of its own.
  };

  Study study = {};       ///< It holds the records. A command of one design has one point.
  Json document = {};     ///< The JSON of one design. It is null for a sweep, whose points are in `study`.
  std::string text = {};  ///< The report of one design.
  KeyValues chosen = {};  ///< The options that `optimize` has found.
  std::vector<std::pair<std::string, KeyValues>> chosen_by_layer = {};
  std::optional<Outputs> outputs = {};

  Status status = Status::Done;
  std::string complaint = {};  ///< It explains the status, where the report does not.
  bool is_a_sweep = false;

  /// Gives the tables for people. An export of a single file has none.
  std::string report() const;
  void write_json(const std::function<void(std::string_view)>& write) const;
};

/// Throws Error for bad input. Its message, like a warning, spells an option as `--name`. Threads may call it at once.
Result execute(const Call& call, const Host& host = {});

}  // namespace minfilt::workbench
