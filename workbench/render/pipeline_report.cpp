#include "workbench/render/pipeline_report.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "workbench/render/markup.h"
#include "workbench/render/phrases.h"
#include "workbench/render/table.h"

namespace minfilt::workbench {
namespace {

/// Gives "200 DSP blocks of 220" for each resource that has a limit, or for those that exceed it.
std::string describe_shares(const Record& network, bool only_excess) {
  std::vector<std::string> shares;
  for (const Resource resource : kResources) {
    const uint64_t limit = network.count(budget_key(resource, "limit"));
    const uint64_t taken = network.count(budget_key(resource, "taken"));
    if (network.has(budget_key(resource, "limit")) && (!only_excess || taken > limit))
      shares.push_back(fmt::format("{} of {}", describe_amount(resource, taken, network), limit));
  }
  return fmt::format("{}", fmt::join(shares, ", "));
}

std::string describe_limit(const Record& network) {
  const std::string unit = network.text("cycles.limiting_unit");
  const std::string node = detail::quote(network.text("cycles.limited_by"));
  if (unit.find("_layer") != std::string::npos) return fmt::format("The layer {} limits the rest.", node);
  return fmt::format("The stream through {} limits the rest, in {}: between layers, at most a pixel passes in a cycle.",
                     node, unit);
}

std::string describe_port(const Record& network, const std::string& port) {
  const Json& shape = network["accelerator." + port + ".shape"];
  return fmt::format("{} x {} pixels in raster order, of {} each, {} a beat", shape.at(1).dump(), shape.at(2).dump(),
                     counted(shape.at(0).get<uint64_t>(), "channel"), network.text("accelerator." + port + ".lanes"));
}

std::string left_to_the_host(const Record& network) {
  const Json& operators = network["not_costed.operators"];
  return operators.empty() ? ""
                           : fmt::format("The last {} is left to the host, so the outputs are the scores ahead of it.",
                                         operators.front().get<std::string>());
}

std::string field_of(const Json& unit, const char* key) {
  const Json field = unit.value(key, Json(""));
  return field.is_string() ? field.get<std::string>() : field.dump();
}

/// Each unit has a row, with a bar for its share of the interval. A stream that skips rows arcs around them.
std::string drawing_of(const Record& network) {
  constexpr int kRow = 22;
  constexpr int kLeft = 70;
  constexpr int kBox = 330;
  constexpr int kBar = 160;
  const Json& units = network["accelerator.units"];
  std::string svg;
  for (size_t row = 0; row < units.size(); ++row) {
    const Json& unit = units[row];
    const auto top = static_cast<int>(row) * kRow + 2;
    for (const Json& source : unit.value("sources", Json::array())) {
      const int rows = static_cast<int>(row) - (source.is_number() ? source.get<int>() : 0);
      svg += rows == 1 ? fmt::format(R"(<path d="M{} {}v5"/>)", kLeft + 12, top - 5)
                       : fmt::format(R"(<path d="M{0} {1}c-{2} 0 -{2} {3} 0 {3}"/>)", kLeft, top + 9 - rows * kRow,
                                     std::min(20 + 4 * rows, 90), rows * kRow);
    }
    const Json interval = unit.value("interval", Json(0));
    const double share = std::min(
        (interval.is_number() ? interval.get<double>() : 0) / std::max(network.number("cycles.interval"), 1.0), 1.0);
    const std::string details = fmt::format("{}: {} x {}; {} cycles; logic {}, DSP {}, block RAMs {}, memory bits {}",
                                            field_of(unit, "name"), field_of(unit, "lanes"), field_of(unit, "format"),
                                            field_of(unit, "interval"), field_of(unit, "logic"), field_of(unit, "dsp"),
                                            field_of(unit, "block_rams"), field_of(unit, "memory_bits"));
    const auto text = [top](int x, const std::string& words) {
      return fmt::format(R"svg(<g transform="translate({} {})">{}</g>)svg", x, top + 13, element("text", words));
    };
    svg += fmt::format(
        R"(<g class="{}">{}<rect x="{}" y="{}" width="{}" height="17"/><rect class="busy" x="{}" y="{}" width="{:.1f}" height="11"/>{}{}</g>)",
        field_of(unit, "name") == network.text("cycles.limiting_unit") ? "layer slowest"
        : field_of(unit, "role") == "layer"                            ? "layer"
                                                                       : "adapter",
        element("title", details), kLeft, top, kBox, kLeft + kBox + 10, top + 3, kBar * share,
        text(kLeft + 6, detail::quote(field_of(unit, "node")) + ": " + field_of(unit, "role")),
        text(kLeft + kBox + kBar + 20, fmt::format("{} cycles, {} x {}", field_of(unit, "interval"),
                                                   field_of(unit, "lanes"), field_of(unit, "format"))));
  }
  return fmt::format(
      R"(<svg class="pipeline" role="img" aria-label="The pipeline's units" viewBox="0 0 820 {}">{}</svg>)",
      units.size() * kRow + 2, svg);
}

}  // namespace

std::string describe_amount(Resource resource, uint64_t amount, const Record& network) {
  switch (resource) {
    case Resource::Dsp: return counted(amount, "DSP block");
    case Resource::BlockRams: return counted(amount, "block RAM");
    case Resource::RegisterBits: return counted(amount, "register bit");
    case Resource::Logic: return fmt::format("{} {} of logic", amount, network.text("cost.units.logic"));
    case Resource::Area: break;
  }
  return fmt::format("{} {} of area", amount, network.text("cost.units.area"));
}

std::string describe_rate(const Record& network) {
  return counted(network.count("cycles.interval"), "cycle") + " an image" +
         (network.has("fps") ? fmt::format(", {:.1f} frames a second at {:g} MHz", network.number("fps"),
                                           network.number("design.clock_mhz"))
                             : "");
}

std::string pipeline_line(const Record& network) {
  return fmt::format("a pipeline of {}; {}; {}", counted(network.layers().size(), "layer"),
                     counted(network.count("resources.multipliers"), "multiplier"), describe_rate(network));
}

std::string describe_excess(const Record& network) {
  return describe_shares(network, true);
}

std::vector<std::string> pipeline_findings(const Record& network) {
  if (!network.has("cycles.interval")) return {};
  std::vector<std::string> sentences{
      fmt::format("The pipeline takes {}{}, and has a latency of {}.",
                  network.flag("cycles.are_counted") ? "" : "about ", describe_rate(network),
                  counted(network.count("cycles.latency"), "cycle")),
      describe_limit(network)};
  if (network.has("budget.fits")) {
    sentences.push_back(fmt::format("It {} the budget, with {}.", network.flag("budget.fits") ? "fits" : "exceeds",
                                    describe_shares(network, false)));
    if (network.count("budget.logic.taken") > network.count("cost.logic"))
      sentences.emplace_back("There, the logic includes the LUTs that small memories and lone flip-flops take up.");
  }
  if (network.has("platform.bound_by")) {
    sentences.push_back(
        fmt::format("On the platform, the first job of up to 32 images takes {} cycles of the datapath and {} of the "
                    "memory, so the {} binds.",
                    network.count("platform.datapath_cycles"), network.count("platform.memory_cycles"),
                    network.text("platform.bound_by")));
  }
  if (std::string note = left_to_the_host(network); !note.empty()) sentences.push_back(std::move(note));
  return sentences;
}

std::string describe_ports(const Record& network) {
  return "samples " + network.text("accelerator.input.format") + ", outputs " +
         network.text("accelerator.output.format");
}

std::string notes_on_ports(const Record& network) {
  std::vector<std::string> notes{
      fmt::format("Quantise the samples with {} and {}, after any --input-scale, as the model did.",
                  network.text("accelerator.input.rounding"), network.text("accelerator.input.overflow")),
      "The input is " + describe_port(network, "input") + ".",
      "The output is " + describe_port(network, "output") + "."};
  if (std::string note = left_to_the_host(network); !note.empty()) notes.push_back(std::move(note));
  if (network.has("error.sqnr_db"))
    notes.push_back(fmt::format("On {}, the outputs have {}.", counted(network.count("images.run"), "image"),
                                describe_error(network)));
  return lines_of(notes);
}

std::string pipeline_section(const Record& network) {
  return section(
      "pipeline", "The pipeline",
      element(
          "p",
          "Each box is a unit of the hardware, in the order of the data. Its bar is the share of the interval that it "
          "needs, and the stream that it gives is on the right. Hovering shows its cost.") +
          drawing_of(network));
}

}  // namespace minfilt::workbench
