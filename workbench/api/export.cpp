#include <fmt/format.h>
#include <filesystem>

#include "models/diagram/diagram.h"
#include "workbench/api/result_files.h"
#include "workbench/options/device_file.h"
#include "workbench/render/cost_report.h"
#include "workbench/render/json_report.h"
#include "workbench/render/phrases.h"
#include "workbench/render/table.h"
#include "workbench/render/text_report.h"

namespace minfilt::workbench {
namespace {

void warn_of_what_is_built_in(const Job& job, const Testbench& bench, Warnings& warnings) {
  const Design& design = bench.netlist().design;
  if (job.bakes_weights && job.weights.origin == Origin::Noise)
    warnings.add("the weights that are baked in are noise; give yours with --weights");
  if (!job.bakes_weights && bench.weights().format.reason.find("fitted") != std::string::npos) {
    warnings.add(
        fmt::format("the hardware is built for weights of {0}, which was fitted to these; to load others into it, "
                    "export them with --weight-format {0}",
                    to_string(design.weight)));
  }
  if (design.vertical && !job.input.is_stated) {
    warnings.add(
        fmt::format("the hardware is built for images of {}x{}; give your size with --input, such as noise:480x640",
                    design.image.rows, design.image.columns));
  }
  warn_of_a_cliff(job, bench, warnings);
}

Result export_verilog(const std::string& folder, Session& session) {
  if (is_standard_output(folder)) throw Error("--to: the Verilog and its testbench are several files; name a folder");
  const std::optional<Setting>& name = session.options.name;
  if (name) name->from.blame([&name] { verilog::check_module_name(name->text); });

  const Job job = job_from(session.settings);
  Testbench bench(job, session.workspace);
  const verilog::Hardware hardware{bench.netlist(), name ? name->text : verilog::kDefaultName,
                                   bench.baked_coefficients(), printable(design_line(bench.netlist().design))};
  warn_of_what_is_built_in(job, bench, session.workspace.warnings);
  const WrittenFolder written = write_verilog_folder(
      {folder, hardware, bench.weights().codes,
       plan_trials(bench.netlist(), bench.read_samples(kMaxVectorSamples), job), job.seed, session.files_read()},
      session.workspace);
  session.host.on_finished();

  Result result{study_of(Record(bench.summary()), job), export_json(bench, written),
                describe_export(folder, hardware, written)};
  if (job.reports_cost) result.text += "\n" + cost_table(bench.summary().costing);
  return result;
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
  switch (kind) {
    case ExportKind::Svg: return export_diagram(*path, session, diagram::to_svg);
    case ExportKind::Dot: return export_diagram(*path, session, diagram::to_dot);
    case ExportKind::Device: return export_device(*path, session);
    case ExportKind::Verilog: break;
  }
  return export_verilog(*path, session);
}

}  // namespace minfilt::workbench
