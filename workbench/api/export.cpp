#include <fmt/format.h>
#include <filesystem>

#include "models/circuit/filter.h"
#include "models/circuit/layer.h"
#include "models/circuit/network.h"
#include "models/diagram/diagram.h"
#include "models/systemc/layer_datapath.h"
#include "models/systemc/network_datapath.h"
#include "tb/vectors/firmware.h"
#include "workbench/api/network_files.h"
#include "workbench/api/network_warnings.h"
#include "workbench/api/result_files.h"
#include "workbench/options/device_file.h"
#include "workbench/render/cost_report.h"
#include "workbench/render/json_report.h"
#include "workbench/render/phrases.h"
#include "workbench/render/pipeline_report.h"
#include "workbench/render/study_report.h"
#include "workbench/render/table.h"
#include "workbench/render/text_report.h"

namespace minfilt::workbench {
namespace {

void warn_of_what_is_built_in(const Job& job, const Testbench& bench, Warnings& warnings) {
  const Design& design = bench.netlist().design;
  if (job.has_baked_weights() && job.weights.origin == Origin::Noise)
    warnings.add("the weights that are baked in are noise; give yours with --weights");
  if (!job.has_baked_weights() && bench.weights().format.reason.find("fitted") != std::string::npos) {
    warnings.add(
        fmt::format("the hardware is built for weights of {0}, which was fitted to these; to load others into it, "
                    "export them with --weight-format {0}",
                    to_string(design.weight)));
  }
  if (design.vertical && !job.input.is_stated) {
    warnings.add(fmt::format("the hardware is built for images of {}x{}; give your size with --image, such as 480x640",
                             design.image.rows, design.image.columns));
  }
  if (const Record record(bench.summary()); !record.meets(std::nullopt))
    warnings.add("the design misses the mask, with " + describe_response(record));
  warn_of_a_cliff(job, bench, warnings);
}

Result export_filter(const std::string& folder, const std::string& name, Session& session) {
  const Job job = job_from(session.settings);
  Testbench bench(job, session.workspace);
  const Netlist& netlist = bench.netlist();
  const circuit::Circuit circuit = circuit::build_circuit(netlist);
  const verilog::Hardware hardware{circuit, name, printable(design_line(netlist.design, netlist.implementation.fold))};
  warn_of_what_is_built_in(job, bench, session.workspace.warnings);
  const WrittenFolder written = write_verilog_folder(
      {folder, hardware, plan_tests(netlist, bench.weights().codes, bench.read_samples(kMaxVectorSamples), job),
       session.files_read(), firmware_files(netlist, name, bench.weights().codes, job)},
      session.workspace);
  session.host.on_finished();

  const Record record(bench.summary());
  Result result{study_of(record, job), export_json(record, written),
                describe_export(folder, hardware, describe_formats(netlist), written)};
  if (job.reports_cost) result.text += "\n" + cost_table(bench.summary().costing);
  return result;
}

size_t layer_to_export(const Session& session, const std::vector<std::string>& names) {
  if (const std::optional<Setting>& named = session.options.only_layer)
    return layer_named(named->text, named->from.place, names);
  if (names.size() == 1) return 0;
  if (names.empty()) throw Error(session.call.model_path + ": it has no convolution to export");
  throw Error(
      fmt::format("{}: it has {} convolutions; give --only-layer with a name, such as {}, or a number from 0; or "
                  "--accelerator pipeline for all",
                  session.call.model_path, names.size(), detail::quote(names.front())));
}

void warn_of_what_is_built_in(const SingleLayer& single, const Job& job, Warnings& warnings) {
  const LayerOutcome& layer = single.outcome.layers.back();
  if (!layer.fallback.empty())
    warnings.add(fmt::format("the layer falls back from {} to direct: {}", layer.asked_algorithm, layer.fallback));
  warn_of_lost_values(single.outcome, warnings);
  const std::optional<ModelScales>& scales = single.fixed->fitted.scales;
  const bool states_samples = job.input.format && job.input.format->kind == FormatSpec::Kind::Fixed;
  if (!single.images.empty() || states_samples || single.fixed->fitted.convolution->integer_samples ||
      (scales && scales->samples))
    return;
  warnings.add(
      fmt::format("there is no input to calibrate on, so the samples are {}; give --input, or a full --input-format",
                  to_string(layer.summary.design.input)));
}

/// Says what the layer's RTL leaves to its user, and how much of the model's accuracy it keeps.
std::string notes_on(const SingleLayer& single, const Record& record) {
  const Modes modes = single.fixed->fitted.input_modes;
  std::string text = fmt::format("Quantise the samples with {} and {}, as the model did.\n", to_string(modes.rounding),
                                 to_string(modes.overflow));
  if (const std::optional<ModelScales>& scales = single.fixed->fitted.scales) {
    const auto codes = [](const Quantization& integers, int64_t own_zero) {
      const double offset = static_cast<double>(own_zero) - integers.zeros.front();
      return offset == 0 ? "the model's own codes"
                         : fmt::format("the model's codes {} {}", offset < 0 ? "less" : "plus", std::abs(offset));
    };
    const LayerDesign& design = single.fixed->fitted.design;
    if (scales->samples) text = fmt::format("The samples are {}.\n", codes(*scales->samples, design.input_zero));
    text += fmt::format("The outputs are {}.\n",
                        scales->outputs ? codes(*scales->outputs, design.output_zero) : "the convolution's values");
  }
  if (record.has("error.sqnr_db"))
    text += fmt::format("On {}, the layer has {}.\n", counted(single.outcome.images, "image"), describe_error(record));
  return text;
}

Result export_pipeline(const std::string& folder, const std::string& name, NetworkFiles& network, Session& session) {
  NetworkRequest request = network.network_request();
  request.engine = Engine::Fast;
  NetworkRunner runner(*network.graph, network.passes ? &*network.passes : nullptr, std::move(request));
  // A saved config's limit was meant for the search, and would make a testbench of thousands of images.
  const Setting* limit = session.settings.find("limit");
  const WholeNetwork whole = runner.whole_network(
      limit != nullptr && limit->from.is_typed() ? network.request.feed.limit.value() : kNetworkVectorImages);
  const Dataflow& dataflow = *whole.dataflow;
  detail::simulated_input_lanes(
      dataflow, "that model records the test vectors, so give --parallel-inputs and --parallel-outputs");
  const Record record(whole.outcome);
  Warnings& warnings = session.workspace.warnings;
  warn_of_lost_values(whole.outcome, warnings);
  warn_of_excess(record, warnings);
  for (size_t layer = 0; !network.has_images() && layer < whole.outcome.layers.size(); ++layer) {
    if (const std::optional<FormatSpec> stated = network.request_at({}, layer).job.input.format;
        !stated || stated->kind != FormatSpec::Kind::Fixed)
      warnings.add("there is no input to calibrate on, so the layers' binary points are guesses; give --input");
  }

  const Job& job = network.request.job;
  const circuit::Circuit circuit = circuit::build_circuit(dataflow);
  const verilog::Hardware hardware{circuit, name, printable(pipeline_line(record)),
                                   circuit::memory_contents(circuit, dataflow)};
  session.watch.check();
  const WrittenFolder written = write_verilog_folder(
      {folder, hardware, plan_tests(dataflow, whole.images, job), network.files_read()}, session.workspace);
  session.host.on_finished();

  Result result{study_of(record, job), export_json(record, written),
                describe_export(folder, hardware, describe_ports(record), written) + "\n" + notes_on_ports(record)};
  result.study.is_network = true;
  return result;
}

Result export_network(const std::string& folder, const std::string& name, Session& session) {
  NetworkFiles network(session);
  const bool is_pipeline = network.request.is_pipeline;
  network.prepare(
      is_pipeline ? std::nullopt : std::optional(layer_to_export(session, network.model->convolution_names())),
      is_pipeline);
  if (is_pipeline && !session.options.only_layer) return export_pipeline(folder, name, network, session);

  const std::vector<Convolution>& convolutions = network.graph->convolutions();
  const size_t index = is_pipeline ? layer_to_export(session, network.layer_names()) : convolutions.size() - 1;
  NetworkRequest request = network.network_request();
  // The other layers only make this one's images.
  request.request_at = [&](const std::vector<std::string>& values, std::optional<size_t> layer) {
    LayerRequest own = network.request_at(values, layer);
    own.job.synthesizes &= layer == index;
    own.job.engine = Engine::Fast;
    return own;
  };
  request.engine = Engine::Fast;
  request.has_labels = request.is_pipeline = false;
  NetworkRunner runner(*network.graph, network.passes ? &*network.passes : nullptr, std::move(request));
  const SingleLayer single = runner.single_layer(index, kMaxVectorImages);
  const Layer& layer = single.fixed->layer;
  const LayerWeights weights = single.fixed->fitted.weights();
  in_layer(convolutions[index], [&] {
    detail::simulated_input_lanes(
        layer, "that model records the test vectors, so give --parallel-inputs and --parallel-outputs");
    detail::check_between("the number of values in an image of the test vectors",
                          std::max(layer.shape.input_count(), layer.shape.output_count()), 1, kMaxVectorSamples);
  });
  warn_of_what_is_built_in(single, network.request_at({}, index).job, session.workspace.warnings);

  const Job& job = network.request.job;
  const circuit::Circuit circuit = circuit::build_circuit(layer);
  const Record whole(single.outcome);
  const Record record = whole.layers().back();
  const verilog::Hardware hardware{circuit, name, printable(layer_line(record)),
                                   circuit::memory_contents(circuit, layer, detail::transform_weights(layer, weights))};
  session.watch.check();
  const WrittenFolder written = write_verilog_folder(
      {folder, hardware, plan_tests(layer, weights, single.images, job), network.files_read()}, session.workspace);
  session.host.on_finished();

  Result result{study_of(whole, job), export_json(record, written),
                describe_export(folder, hardware, describe_formats(layer.slice), written)};
  result.study.is_network = true;
  result.text += "\n" + notes_on(single, record);
  if (job.reports_cost) result.text += "\n" + cost_table(single.outcome.layers.back().summary.costing);
  return result;
}

Result export_verilog(const std::string& folder, Session& session) {
  if (is_standard_output(folder)) throw Error("--to: the Verilog and its testbench are several files; name a folder");
  const std::optional<Setting>& name = session.options.name;
  if (name) name->from.blame([&name] { verilog::check_module_name(name->text); });
  return (session.call.has_a_model() ? export_network : export_filter)(
      folder, name ? name->text : verilog::kDefaultName, session);
}

/// `make_text` runs once the path is known to be good.
Result export_file(const std::string& path, const Session& session, const std::function<std::string()>& make_text) {
  for (const auto& [key, is_set] : {std::pair("json", session.options.json),
                                    {"synthesize", request_from(session.settings, "synthesize").job.synthesizes}}) {
    if (is_set) throw session.settings.complaint(key, "of the exports, only verilog takes it; leave it out");
  }
  refuse_overwriting(session.files_read(), {{"--to", path}});
  OutputFile file(path);
  file.write(make_text());
  file.commit();
  return {};
}

Result export_diagram(const std::string& path, Session& session, std::string (*draw)(const Netlist&)) {
  if (const std::string extension = extension_of(path);
      extension == ".pdf" || extension == ".png" || extension == ".eps")
    throw Error(path + ": minfilt writes SVG and DOT only; export svg, and convert that with rsvg-convert");
  return export_file(path, session, [&] {
    const Job job = job_from(session.settings);
    return draw(Testbench(job, session.workspace).netlist());
  });
}

Result export_device(const std::string& path, const Session& session) {
  const Setting* name = session.settings.find("device");
  if (name == nullptr) throw Error("give --device NAME, for the device to copy, such as xc7");
  const std::string known = name->from.blame([name] { return built_in_device(name->text)->name; });
  if (std::error_code ignored; !is_standard_output(path) && std::filesystem::is_regular_file(path, ignored))
    throw Error(path + ": it exists, and may hold your changes; remove it, or give --to another name");
  return export_file(path, session, [&known] { return std::string(find_built_in_device(known)->text); });
}

}  // namespace

Result export_command(Session& session) {
  if (session.host.prepare_report) refuse_overwriting(session.files_read(), {{"standard output", "-"}});
  const ExportKind kind = session.call.export_kind;
  const std::optional<std::string>& path = session.options.to;
  if (!path) {
    throw Error(kind == ExportKind::Verilog ? "give --to FOLDER, for the Verilog and its testbench"
                                            : "give --to FILE, or --to - for standard output");
  }
  if (kind != ExportKind::Verilog && session.call.has_a_model())
    throw Error(session.call.model_path + ": of the exports, only verilog takes a model");
  if (kind == ExportKind::Verilog && !session.call.has_a_model() && session.settings.has("accelerator"))
    throw session.settings.complaint(
        "accelerator", "it is for a network; give the model first: export verilog MODEL.onnx CONFIG.toml");
  switch (kind) {
    case ExportKind::Svg: return export_diagram(*path, session, diagram::to_svg);
    case ExportKind::Dot:
      return export_diagram(*path, session, [](const Netlist& netlist) { return diagram::to_dot(netlist.hardware()); });
    case ExportKind::Device: return export_device(*path, session);
    case ExportKind::Verilog: break;
  }
  return export_verilog(*path, session);
}

}  // namespace minfilt::workbench
