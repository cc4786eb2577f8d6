#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <array>
#include <chrono>
#include <future>
#include <mutex>

#include "workbench/api/api.h"
#include "workbench/render/csv_report.h"

// minfilt._core hands workbench/api to the Python files beside it, which give it Python's manners.

namespace minfilt::workbench {
namespace {

namespace py = pybind11;

/// A message may quote a file's name, which need not be UTF-8.
py::str python_text(std::string_view text) {
  return py::bytes(text.data(), text.size()).attr("decode")("utf-8", "replace");
}

py::list option_rows() {
  constexpr std::array kValueNames{"flag",   "integer", "number", "text",   "size",         "format",
                                   "blocks", "list",    "bands",  "signal", "name or file", "input file",
                                   "path",   "axes",    "limits", "layers"};
  static_assert(kValueNames.size() == static_cast<size_t>(Option::Value::Layers) + 1);
  py::list rows;
  for (const Option& option : all_options()) {
    std::map<std::string, std::string> helps;
    for (const Command command : option.commands) helps[to_string(command)] = option.help_in(command);
    rows.append(py::make_tuple(option.name, kValueNames.at(static_cast<size_t>(option.value)), option.value_name,
                               option.can_vary(), helps));
  }
  return rows;
}

Call make_call(const std::string& name, const std::vector<std::string>& operands, std::optional<std::string> config) {
  std::vector<std::string> names;
  for (int command = 0; command <= static_cast<int>(Command::Net); ++command)
    names.push_back(to_string(static_cast<Command>(command)));
  Call call{static_cast<Command>(detail::choose("command", name, names)), std::move(config)};
  if (call.command == Command::Export)
    call.export_kind = static_cast<ExportKind>(detail::choose("kind of export", operands.at(0), export_kind_names()));
  if (call.command == Command::Export && operands.size() > 1) call.set_first_file(operands[1], true);
  if (call.command == Command::Net || (call.command == Command::Optimize && !operands.empty()))
    call.model_path = operands.at(0);
  if (call.command == Command::Merge) call.shard_paths = operands;
  call.arguments = operands;
  call.arguments.insert(call.arguments.begin(), name);
  if (call.config_path) call.arguments.push_back(*call.config_path);
  call.keeps_outputs = true;
  return call;
}

void set_option(Call& call, const std::string& name, const std::string& value) {
  call.set(name, value);
  call.arguments.push_back("--" + name + (option_named(name).is_flag() && value == "true" ? "" : "=" + value));
}

/// Unlike the text "KEY=A,B", a list can hold a value with a comma.
void vary_option(Call& call, const std::string& name, const std::vector<std::string>& values) {
  call.settings.vary(name, values, {"--vary", ""});
  std::string& argument = call.arguments.emplace_back("--vary=" + name);
  for (const std::string& value : values) argument += (&value == &values.front() ? "=" : ",") + value;
}

std::string add_array(Call& call, const std::string& name, const py::array& array) {
  if ((array.flags() & py::array::c_style) == 0) throw std::logic_error("an array is not in C's order");
  const ElementType type{array.dtype().kind(), static_cast<int>(array.itemsize())};
  return call.add_array(name, {type, {array.shape(), array.shape() + array.ndim()}, array.data()});
}

/// The array takes over the vector's memory.
template <class Value>
py::array to_numpy(std::vector<Value> values) {
  auto owner = std::make_unique<std::vector<Value>>(std::move(values));
  const py::capsule keeper(owner.get(), [](void* vector) { delete static_cast<std::vector<Value>*>(vector); });
  const std::vector<Value>& kept = *owner.release();
  return py::array_t<Value>(static_cast<py::ssize_t>(kept.size()), kept.data(), keeper);
}

py::dict outputs_of(Outputs outputs) {
  using py::arg;
  if (!outputs.format)
    return py::dict(arg("shape") = outputs.shape, arg("type") = to_string(outputs.type),
                    arg("values") = to_numpy(std::move(outputs.values)));
  const bool is_wide = outputs.is_wide();
  return py::dict(arg("shape") = outputs.shape,
                  arg("bits") = outputs.format->width - (outputs.format->is_signed ? 1 : 0),
                  arg("fraction") = outputs.format->fraction, arg("is_wide") = is_wide,
                  arg("codes") = to_numpy(std::move(outputs.codes)));
}

py::object cell_of(const Json& value) {
  if (value.is_string()) return python_text(value.get_ref<const std::string&>());
  if (value.is_boolean()) return py::bool_(value.get<bool>());
  if (value.is_number_float()) return py::float_(value.get<double>());
  return value.is_number() ? py::object(py::int_(value.get<int64_t>())) : py::none();
}

/// Runs a call on a thread of its own. Python's thread waits without the GIL, and wakes to look for Ctrl-C.
class Execution {
 public:
  Result run(const Call& call, const py::object& on_progress) {
    Host host;
    host.cancel = &cancel_;
    host.on_warning = [this](const std::string& text) { warnings.push_back(text); };
    host.on_samples = [this](uint64_t samples, std::optional<double> share) { tell({"", samples, share}); };
    host.on_progress = [this](const std::string& state, std::optional<double> share) { tell({state, 0, share}); };
    std::future<Result> future = std::async(std::launch::async, [&] {
      Result result = execute(call, host);
      report = result.report();
      result.write_json([this](std::string_view text) { json += text; });
      return result;
    });
    try {
      while (!is_ready(future)) {
        if (PyErr_CheckSignals() != 0) throw py::error_already_set();
        if (!on_progress.is_none()) show_progress(on_progress);
      }
    } catch (const py::error_already_set&) {
      cancel_ = true;
      while (!is_ready(future)) continue;
      throw;
    }
    return future.get();
  }

  std::vector<std::string> warnings;
  std::string report;
  std::string json;

 private:
  struct Progress {
    std::string state;  ///< It is empty in a single run, which tells its samples.
    uint64_t samples = 0;
    std::optional<double> share;
  };

  static bool is_ready(const std::future<Result>& future) {
    const py::gil_scoped_release unlocked;
    return future.wait_for(std::chrono::milliseconds(50)) == std::future_status::ready;
  }

  void tell(Progress progress) {
    const std::lock_guard lock(mutex_);
    progress_ = std::move(progress);
  }

  void show_progress(const py::object& on_progress) {
    std::unique_lock lock(mutex_);
    const std::optional<Progress> latest = std::exchange(progress_, std::nullopt);
    lock.unlock();
    if (latest)
      on_progress(latest->state.empty() ? std::to_string(latest->samples) + " samples" : latest->state, latest->share);
  }

  std::atomic<bool> cancel_ = false;
  std::mutex mutex_;
  std::optional<Progress> progress_;
};

/// Bad input comes back under "error", so that the warnings before it are not lost.
py::dict execute_call(const Call& call, const py::object& on_progress) {
  Execution execution;
  py::dict reply;
  try {
    Result result = execution.run(call, on_progress);
    reply["json"] = python_text(execution.json);
    reply["report"] = python_text(execution.report);
    reply["chosen"] = result.chosen;
    reply["chosen_by_layer"] = result.chosen_by_layer;
    reply["varied"] = result.study.varied_keys();
    reply["check_failed"] = result.status == Result::Status::CheckFailed;
    reply["complaint"] = python_text(result.complaint);
    if (result.outputs) reply["outputs"] = outputs_of(std::move(*result.outputs));
    py::list rows;
    for_each_row(result.study, [&rows](const Json& cells) {
      py::dict row;
      for (const auto& item : cells.items()) row[item.key().c_str()] = cell_of(item.value());
      rows.append(row);
    });
    reply["rows"] = rows;
  } catch (const Error& error) {
    reply["error"] = python_text(error.what());
  }
  py::list warnings;
  for (const std::string& warning : execution.warnings) warnings.append(python_text(warning));
  reply["warnings"] = warnings;
  return reply;
}

void define(py::module_& module) {
  py::register_local_exception_translator(
      [](std::exception_ptr thrown) {  // NOLINT(performance-unnecessary-value-param)
        try {
          if (thrown) std::rethrow_exception(thrown);
        } catch (const Error& error) {
          PyErr_SetObject(PyExc_ValueError, python_text(error.what()).ptr());
        }
      });
  module.attr("version") = MINFILT_VERSION;
  module.def("options", option_rows);
  py::class_<Call>(module, "Call")
      .def(py::init(&make_call))
      .def("set", set_option)
      .def("vary", vary_option)
      .def("add_array", add_array)
      .def("execute", execute_call);
}

}  // namespace
}  // namespace minfilt::workbench

PYBIND11_MODULE(_core, module) {
  minfilt::workbench::define(module);
}
