#include "workbench/render/export_report.h"

#include "workbench/render/phrases.h"
#include "workbench/render/table.h"

namespace minfilt::workbench {

std::string describe_export(const std::string& folder, const verilog::Hardware& hardware,
                            const WrittenFolder& written) {
  Table summary({Align::Left, Align::Left});
  summary.add_row({"design", hardware.description});
  const Netlist& netlist = hardware.netlist;
  summary.add_row({"formats", "samples " + to_string(netlist.design.input) + ", weights " +
                                  to_string(netlist.design.weight) + ", outputs " + to_string(netlist.output_format)});
  summary.add_row({"top module", hardware.name + (hardware.is_loadable() ? "" : ", with the weights baked in")});
  summary.add_row({"folder", folder});
  for (const std::string& path : written.paths) summary.add_row({"", "  " + path});
  summary.add_row({"check it with", "make -C " + shell_word(folder, "_-./") + " test"});

  Table trials({Align::Left, Align::Right, Align::Right});
  trials.add_row({"test vectors", "cycles", "outputs"});
  for (const RecordedTrial& trial : written.recording.trials)
    trials.add_row({trial.title, std::to_string(trial.cycles), std::to_string(trial.outputs)});
  return summary.to_string() + "\n" + trials.to_string();
}

}  // namespace minfilt::workbench
