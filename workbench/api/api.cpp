#include "workbench/api/api.h"

#include <mutex>
#include <shared_mutex>

#include "models/fast/instruction_sets.h"
#include "tb/io/npy_header.h"
#include "workbench/api/study_command.h"
#include "workbench/render/cost_report.h"
#include "workbench/render/json_report.h"
#include "workbench/render/study_report.h"

namespace minfilt::workbench {
namespace {

/// The instruction set is the whole process's. So a call that chooses one runs alone, and then restores the old.
class InstructionSetLock {
 public:
  explicit InstructionSetLock(bool chooses_one) {
    if (!chooses_one) {
      shared_ = std::shared_lock(mutex);
      return;
    }
    alone_ = std::unique_lock(mutex);
    previous_ = fast::instruction_set_in_use();
  }
  InstructionSetLock(const InstructionSetLock&) = delete;
  InstructionSetLock& operator=(const InstructionSetLock&) = delete;

  // NOLINTNEXTLINE(bugprone-exception-escape): the set was in use before, so it is not refused.
  ~InstructionSetLock() {
    if (alone_) fast::use_instruction_set(previous_);
  }

 private:
  static inline std::shared_mutex mutex;
  std::shared_lock<std::shared_mutex> shared_;
  std::unique_lock<std::shared_mutex> alone_;
  std::string previous_;
};

Result dispatch(Session& session) {
  switch (session.call.command) {
    case Command::Run: return run_command(session);
    case Command::Show: return show_command(session);
    case Command::Export: return export_command(session);
    case Command::Optimize: return (session.call.has_a_model() ? optimize_network_command : optimize_command)(session);
    case Command::Merge: return merge_command(session);
    case Command::Sweep:
    case Command::Net: break;
  }
  return prepare_study(session)->execute();
}

}  // namespace

std::vector<std::string> export_kind_names() {
  return {"verilog", "svg", "dot", "device"};
}

// `export` and `optimize` list the options of filters and of networks, and take those of the one that they work on.
bool Call::takes(const Option& option) const {
  if ((command != Command::Export && command != Command::Optimize) || !option.serves(command))
    return option.serves(command);
  for (const char* name : {"only-layer", "max-accuracy-loss", "min-fps"}) {
    if (option.name == name) return has_a_model();
  }
  if (option.name == "tight-ranges") return !has_a_model();
  const bool is_for_either =
      option.commands.size() == 1 || option.name == "min-sqnr" || option.name == "minimize" ||
      (command == Command::Export && (option.name == "input-gaps" || option.name == "output-stalls"));
  return is_for_either || option.serves(has_a_model() ? Command::Net : Command::Run);
}

std::string Call::form_with_a_model() const {
  return command == Command::Export ? "export verilog MODEL.onnx" : "optimize MODEL.onnx";
}

void Call::set_first_file(const std::string& path, bool needs_a_model) {
  const std::string extension = extension_of(path);
  if (extension == ".onnx" || (needs_a_model && extension != ".toml")) {
    model_path = path;
  } else if (needs_a_model) {
    throw Error(path + ": this is no model; give one config, behind any model: " + form_with_a_model() +
                " CONFIG.toml");
  } else {
    config_path = path;
  }
}

void Call::set(const std::string& name, const std::string& value) {
  const Setting setting{value, {"--" + name, ""}};
  const Option* option = find_option(name);
  if (option == nullptr)
    throw Error("unknown option " + detail::quote(setting.from.place) + option_suggestion(name, "--"));
  if (!option->serves(command)) {
    const Command home =
        command == Command::Net && option->serves(Command::Run) ? Command::Run : option->commands.front();
    throw Error(setting.from.place + " is an option of 'minfilt " + to_string(home) + "', not of '" +
                to_string(command) + "'");
  }
  if (!takes(*option)) {
    std::string hint;
    for (const std::string& key : option->stands_for) hint += (hint.empty() ? "; a filter takes --" : " and --") + key;
    throw Error(setting.from.place +
                (has_a_model() ? " is for filters, and not for a model's layer; leave it out"
                               : " is for a model's layer; name the model first: " + form_with_a_model()) +
                hint);
  }
  if (const auto* apply = std::get_if<void (*)(Settings&, const Setting&)>(&option->apply))
    return (*apply)(settings, setting);
  if (const Setting* earlier = settings.find(name);
      earlier != nullptr &&
      (option->value == Option::Value::Bands || option->value == Option::Value::Limits || name == "input-shape")) {
    settings.fixed[name].text += (name == "input-shape" ? ";" : ",") + value;
    return;
  }
  settings.fixed[name] = setting;
  if (name == "input") settings.inputs.push_back(setting);
}

// As a .npy file in memory, an array goes through the same readers and checks as any other.
std::string Call::add_array(const std::string& name, const ArrayView& array) {
  std::string value = "<" + name + ">";
  const Provenance from{value, ""};
  const int64_t count = from.blame([&array] { return count_values(array.shape, int64_t{1} << 40); });
  std::string bytes = npy_header_bytes(array.type.kind, array.type.bytes, array.shape);
  bytes.append(static_cast<const char*>(array.values), count * array.type.bytes);
  arrays[value] = std::make_shared<InputFile>(value, std::move(bytes));
  return value;
}

std::string Result::report() const {
  if (!is_a_sweep) return text;
  return study.is_network ? describe_network(study) : describe_sweep(study);
}

void Result::write_json(const std::function<void(std::string_view)>& write) const {
  if (is_a_sweep) return write_study_json(study, write);
  if (!document.is_null()) write(document.dump(2) + '\n');
}

Result execute(Session& session) {
  const InstructionSetLock lock(session.settings.mentions("instruction-set"));
  try {
    Result result = dispatch(session);
    for (const Point& point : result.study.points) {
      warn_of_timing(point.record, session.workspace.warnings);
      for (const Record& layer : point.record.layers()) warn_of_timing(layer, session.workspace.warnings);
    }
    return result;
  } catch (const std::exception&) {
    // Whatever a half-written file has led to, the change is the cause to name.
    session.watch.check();
    throw;
  }
}

Result execute(const Call& call, const Host& host) {
  Session session(call, host);
  for (const char* key : {"slurm", "slurm-options", "slurm-task"}) {
    if (session.settings.has(key))
      throw session.settings.complaint(key, "Slurm's jobs run the program, so use its command line");
  }
  return execute(session);
}

}  // namespace minfilt::workbench
