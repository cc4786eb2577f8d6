#include "workbench/cli/export_command.h"

#include <fmt/format.h>

#include <filesystem>

#include "models/diagram/diagram.h"
#include "tb/run/testbench.h"
#include "tb/vectors/verilog_folder.h"
#include "workbench/cli/device_file.h"
#include "workbench/cli/job_settings.h"
#include "workbench/cli/result_files.h"
#include "workbench/render/cost_report.h"
#include "workbench/render/export_report.h"
#include "workbench/render/json_report.h"
#include "workbench/render/phrases.h"
#include "workbench/render/table.h"

namespace minfilt::workbench {
namespace {

class Export {
 public:
  Export(const Invocation& invocation, const Settings& settings, Workspace& workspace, Console& console)
      : settings_(settings),
        workspace_(workspace),
        console_(console),
        files_read_(files_read(settings, invocation.config_path)) {
    const Setting* to = settings.find("to");
    if (to == nullptr) {
      throw Error(invocation.export_kind == ExportKind::Verilog ? "give --to FOLDER, for the Verilog and its testbench"
                                                                : "give --to FILE, or --to - for standard output");
    }
    path_ = path_in(*to);
  }

  void write_verilog() {
    if (is_standard_output(path_)) throw Error("--to: the Verilog and its testbench are several files; name a folder");
    const Setting* name = settings_.find("name");
    if (name != nullptr) name->from.blame([name] { verilog::check_module_name(name->text); });
    const Job job = job_from(settings_);
    Testbench bench(job, workspace_);
    const verilog::Hardware hardware{bench.netlist(), name != nullptr ? name->text : verilog::kDefaultName,
                                     bench.baked_coefficients(), printable(design_line(bench.netlist().design))};
    warn_of_what_is_built_in(job, bench);
    const WrittenFolder written = write_verilog_folder(
        {path_, hardware, bench.weights().codes,
         plan_trials(bench.netlist(), bench.read_samples(kMaxVectorSamples), job), job.seed, files_read_},
        workspace_);
    console_.clear_progress();
    OutputFile report("-");
    if (settings_.flag("json")) {
      write_export_json(bench, written, report);
    } else {
      report.write(describe_export(path_, hardware, written));
      if (job.reports_cost) report.write("\n" + cost_table(bench.summary().costing));
    }
    report.commit();
  }

  void write_diagram(std::string (*draw)(const Netlist&)) {
    if (const std::string extension = extension_of(path_);
        extension == ".pdf" || extension == ".png" || extension == ".eps")
      throw Error(path_ + ": minfilt writes SVG and DOT only; export svg, and convert that with rsvg-convert");
    OutputFile file(checked_file());
    const Job job = job_from(settings_);
    file.write(draw(Testbench(job, workspace_).netlist()));
    file.commit();
  }

  void write_device() {
    const Setting* name = settings_.find("device");
    if (name == nullptr) throw Error("give --device NAME, for the device to copy, such as xc7");
    const std::string known = name->from.blame([name] { return built_in_device(name->text)->name; });
    if (std::error_code ignored; !is_standard_output(path_) && std::filesystem::is_regular_file(path_, ignored))
      throw Error(path_ + ": it exists, and may hold your changes; remove it, or give --to another name");
    OutputFile file(checked_file());
    file.write(find_built_in_device(known)->text);
    file.commit();
  }

 private:
  void warn_of_what_is_built_in(const Job& job, const Testbench& bench) {
    Warnings& warnings = workspace_.warnings;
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

  const std::string& checked_file() const {
    for (const char* key : {"json", "synthesize"}) {
      if (settings_.flag(key))
        throw Error(settings_.find(key)->from.place + ": of the exports, only verilog takes it; leave it out");
    }
    refuse_overwriting(files_read_, {{"--to", path_}});
    return path_;
  }

  const Settings& settings_;
  Workspace& workspace_;
  Console& console_;
  std::vector<NamedPath> files_read_;
  std::string path_;
};

}  // namespace

void export_design(const Invocation& invocation, const Settings& settings, Workspace& workspace, Console& console) {
  Export exporter(invocation, settings, workspace, console);
  switch (invocation.export_kind) {
    case ExportKind::Verilog: return exporter.write_verilog();
    case ExportKind::Svg: return exporter.write_diagram(diagram::to_svg);
    case ExportKind::Dot: return exporter.write_diagram(diagram::to_dot);
    case ExportKind::Device: return exporter.write_device();
  }
}

}  // namespace minfilt::workbench
