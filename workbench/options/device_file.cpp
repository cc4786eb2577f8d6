#include "workbench/options/device_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <mutex>

#include "models/numeric/error.h"
#include "models/numeric/text.h"
#include "tb/synthesis/yosys.h"
#include "workbench/options/toml_file.h"

namespace minfilt::workbench {
namespace {

using detail::quote;

constexpr const char* kSample = "a_bits = { value = 25, unit = \"bits\", source = \"the data sheet\" }";
constexpr double kHighestPrice = 1e6;
constexpr int kLargestBlock = 1 << 30;

/// One table of the file. It notes the keys that are asked for, so that it can refuse the others.
class Section {
 public:
  Section(const TomlFile& toml, const toml::table& table, std::string place, std::string title)
      : toml_(toml), table_(table), place_(std::move(place)), title_(std::move(title)) {}

  const toml::node* find(const std::string& key) {
    if (std::find(known_.begin(), known_.end(), key) == known_.end()) known_.push_back(key);
    return table_.get(key);
  }

  Section section(const std::string& key) {
    const toml::node* node = require(key);
    static const toml::table kNone;
    if (node == nullptr) return {toml_, kNone, "", ""};
    if (!node->is_table()) fail(*node, fmt::format("{0} must be a table; write [{0}] above its figures", key));
    return {toml_, *node->as_table(), toml_.place_of(*node), "[" + key + "]"};
  }

  std::string text(const std::string& key, bool is_required) {
    const toml::node* node = is_required ? require(key) : find(key);
    if (node == nullptr) return "";
    if (node->value_or(std::string()).empty()) fail(*node, key + " must be text in quotes");
    return node->value_or(std::string());
  }

  double price(const std::string& key, const std::string& unit) {
    const toml::node* node = figure(key, unit);
    if (node == nullptr) return 0;
    const double value = node->is_number() ? node->value_or(-1.0) : -1;
    if (std::isnan(value) || value < 0 || value > kHighestPrice)
      fail(*node, fmt::format("{} must be a number from 0 to {}, without quotes", key, kHighestPrice));
    return value;
  }

  int count(const std::string& key, const std::string& unit, int lowest, int highest) {
    const toml::node* node = figure(key, unit);
    if (node == nullptr) return lowest;
    const int64_t value = node->value_exact<int64_t>().value_or(-1);
    if (value < lowest || value > highest)
      fail(*node, fmt::format("{} must be a whole number from {} to {}, without quotes", key, lowest, highest));
    return static_cast<int>(value);
  }

  /// Gives `otherwise` if the key is left out.
  int optional_count(const std::string& key, const std::string& unit, int lowest, int highest, int otherwise) {
    return find(key) == nullptr ? otherwise : count(key, unit, lowest, highest);
  }

  bool truth(const std::string& key) {
    const toml::node* node = figure(key, "yes or no");
    if (node != nullptr && !node->is_boolean()) fail(*node, key + " must be true or false");
    return node != nullptr && node->value_or(false);
  }

  /// A misspelt key is also a missing one, and is the better thing to report.
  void finish() const {
    for (const auto& [key, node] : TomlFile::in_file_order(table_)) {
      if (std::find(known_.begin(), known_.end(), key) != known_.end()) continue;
      const std::string nearest = detail::suggestion(key, known_);
      fail(*node, fmt::format("unknown key {} in {}{}", quote(key), title_,
                              nearest.empty() ? "; it takes " + detail::list_choices(known_) : nearest));
    }
    if (missing_.empty() || place_.empty()) return;
    throw Error(fmt::format("{}: {} lacks {}; start from the file that 'minfilt export device --device NAME' writes",
                            place_, title_, missing_));
  }

  [[noreturn]] void fail(const toml::node& node, const std::string& cause) const {
    throw Error(toml_.place_of(node) + ": " + cause);
  }

 private:
  const toml::node* require(const std::string& key) {
    const toml::node* node = find(key);
    if (node == nullptr && missing_.empty()) missing_ = key;
    return node;
  }

  /// A bare value, or a table with its unit and source. Units are not converted, so another one is refused.
  const toml::node* figure(const std::string& key, const std::string& unit) {
    const toml::node* node = require(key);
    if (node == nullptr || !node->is_table()) return node;
    Section figure(toml_, *node->as_table(), toml_.place_of(*node), key);
    const toml::node* value = figure.require("value");
    const std::string stated = figure.text("unit", false);
    figure.text("source", false);
    figure.finish();
    if (!stated.empty() && stated != unit)
      fail(*node, fmt::format("{} is read in {}, not in {}; convert its value", key, quote(unit), quote(stated)));
    return value;
  }

  const TomlFile& toml_;
  const toml::table& table_;
  std::string place_;  ///< Empty for a table that is missing, which its parent reports.
  std::string title_;
  std::vector<std::string> known_;
  std::string missing_;
};

cost::Dsp read_dsp(Section section, const std::string& area_unit) {
  cost::Dsp dsp;
  const auto has_mode = [&](const std::string& prefix) {
    return section.find(prefix + "a_bits") != nullptr || section.find(prefix + "b_bits") != nullptr;
  };
  const auto read_mode = [&](const std::string& prefix, int count) {
    const int a = section.count(prefix + "a_bits", "bits", 2, kMaxWireBits);
    const int b = section.count(prefix + "b_bits", "bits", 2, kMaxWireBits);
    return cost::DspMode{std::max(a, b), std::min(a, b), count};
  };
  cost::DspMode whole = read_mode("", 1);
  whole.preadder_bits = section.count("preadder_bits", "bits", 0, kMaxWireBits);
  whole.accumulator_bits = section.count("accumulator_bits", "bits", 0, kMaxWireBits);
  dsp.modes = {whole};
  for (const auto& [prefix, count] : {std::pair<std::string, int>("half_", 2), {"third_", 3}}) {
    if (!has_mode(prefix)) continue;
    cost::DspMode& mode = dsp.modes.emplace_back(read_mode(prefix, count));
    mode.preadder_bits = section.optional_count(prefix + "preadder_bits", "bits", 0, kMaxWireBits, whole.preadder_bits);
    mode.accumulator_bits =
        section.optional_count(prefix + "accumulator_bits", "bits", 0, kMaxWireBits, whole.accumulator_bits);
  }
  constexpr int kMostInADotProduct = 64;
  if (has_mode("dot_"))
    dsp.dot_product = read_mode("dot_", section.count("dot_products", "products", 2, kMostInADotProduct));
  dsp.signed_only = section.truth("signed_only");
  // No slice is wider than the block, so a copy whose block was made smaller needs no other change.
  dsp.slice_bits = std::min(section.count("slice_bits", "bits", 1, kMaxWireBits),
                            dsp.modes.front().b_bits - (dsp.signed_only ? 1 : 0));
  dsp.least_factor_bits = section.count("least_factor_bits", "bits", 1, kMaxWireBits);
  dsp.least_product_bits = section.count("least_product_bits", "bits", 0, kMaxWireBits);
  dsp.absorbs = section.truth("absorbs");
  dsp.is_as_yosys = section.find("as_yosys") != nullptr && section.truth("as_yosys");
  dsp.input_registers = section.count("input_registers", "stages", 0, kMaxMultiplierLatency);
  dsp.output_registers = section.count("output_registers", "stages", 0, kMaxMultiplierLatency);
  dsp.area = section.price("area", area_unit);
  section.finish();
  return dsp;
}

cost::Storage read_storage(Section section, const std::string& area_unit) {
  cost::Storage storage;
  storage.register_area = section.price("register_bit", area_unit);
  storage.memory_bit_area = section.price("memory_bit", area_unit);
  storage.least_words = section.count("least_words", "words", 1, kLargestBlock);
  if (section.find("block_bits") != nullptr || section.find("block_width") != nullptr ||
      section.find("block_area") != nullptr) {
    storage.block_bits = section.count("block_bits", "bits", 1, kLargestBlock);
    storage.block_width = section.count("block_width", "bits", 1, kLargestBlock);
    storage.block_area = section.price("block_area", area_unit);
  }
  storage.most_words = section.optional_count("most_words", "words", 1, kLargestBlock, 0);
  storage.block_byte = section.optional_count("block_byte", "bits", 1, kLargestBlock, 0);
  storage.block_worth = section.optional_count("block_worth", "bits", 1, kLargestBlock, 0);
  storage.rom_worth = section.optional_count("rom_worth", "bits", 1, kLargestBlock, storage.block_worth);
  section.finish();
  return storage;
}

cost::Parts read_logic(Section section, const std::string& area_unit) {
  using cost::Part;
  cost::Parts prices;
  for (size_t index = 0; index < cost::kPartNames.size(); ++index) {
    const auto part = static_cast<Part>(index);
    const bool is_stated = part < Part::MaskBit || section.find(cost::kPartNames[index]) != nullptr;
    double otherwise = part <= Part::ClearBit ? prices[Part::Gate] : 0;
    if (part == Part::WiderChoiceBit) otherwise = prices[Part::ChoiceBit];
    prices[part] = is_stated ? section.price(cost::kPartNames[index], area_unit) : otherwise;
  }
  section.finish();
  return prices;
}

cost::Sram read_sram(Section section, const std::string& area_unit) {
  cost::Sram sram;
  sram.bit_area = section.price("bit", area_unit);
  sram.two_port_bit_area = section.price("two_port_bit", area_unit);
  sram.periphery_bits = section.count("periphery", "bits", 0, kLargestBlock);
  sram.width = section.count("width", "bits", 1, kLargestBlock);
  sram.least_words = section.count("least_words", "words", 1, kLargestBlock);
  section.finish();
  return sram;
}

cost::Timing read_timing(Section section) {
  constexpr int kMostGateInputs = 8;
  cost::Timing timing;
  for (size_t arc = 0; arc < cost::kArcNames.size(); ++arc) {
    const bool is_optional = static_cast<cost::Arc>(arc) == cost::Arc::Inverter;
    if (!is_optional || section.find(cost::kArcNames[arc]) != nullptr)
      timing.delays.values[arc] = section.price(cost::kArcNames[arc], "ns");
  }
  timing.gate_inputs = section.count("gate_inputs", "inputs", 2, kMostGateInputs);
  timing.margin = section.price("margin", "%") / 100;
  section.finish();
  if (timing.delays[cost::Arc::Register] == 0) section.fail(*section.find("register"), "register must be more than 0");
  return timing;
}

cost::NetworkShares read_network(Section section) {
  constexpr int kMostPercent = 1000;
  const cost::NetworkShares shares{section.optional_count("logic", "%", 1, kMostPercent, 100) / 100.0,
                                   section.optional_count("lone_registers", "%", 0, 100, 0) / 100.0};
  section.finish();
  return shares;
}

void read_prices(Section section, const std::string& unit, const std::vector<std::pair<const char*, double*>>& prices) {
  for (const auto& [key, price] : prices) *price = section.price(key, unit);
  section.finish();
}

}  // namespace

cost::Device read_device(InputFile& file) {
  const TomlFile toml(file, "device file", kSample);
  toml.check_version(kDeviceVersion);
  Section top(toml, toml.root(), file.name(), "a device file");
  cost::Device device;
  top.find("version");
  top.find("sources");
  top.text("description", false);
  device.name = top.text("name", false);
  if (device.name.empty()) device.name = file.name();
  device.logic_unit = top.text("logic_unit", true);
  device.depth_unit = top.text("depth_unit", true);
  device.synthesis = top.text("synthesis", false);
  const std::vector<std::string> flows = synthesis_flows();
  if (!device.synthesis.empty() && std::find(flows.begin(), flows.end(), device.synthesis) == flows.end())
    top.fail(*top.find("synthesis"), "synthesis names a flow of Yosys; use " + detail::list_choices(flows));
  if ((device.synthesis == "cmos") != (device.logic_unit == "transistors") && !device.synthesis.empty() &&
      !device.logic_unit.empty())
    top.fail(*top.find("synthesis"),
             "the cmos flow, and no other, counts transistors; make logic_unit agree, or remove this line");
  if (const std::string liberty = top.text("liberty", device.synthesis == "liberty"); !liberty.empty())
    device.liberty = std::filesystem::path(file.name()).parent_path() / liberty;
  if (device.synthesis == "liberty" && device.logic_unit != kSquareMicrometres && !device.logic_unit.empty())
    top.fail(*top.find("synthesis"),
             fmt::format("the liberty flow counts {}; make logic_unit agree", kSquareMicrometres));
  const bool has_dsp = top.find("dsp") != nullptr;
  const bool has_sram = top.find("sram") != nullptr;
  const bool has_timing = top.find("timing") != nullptr;
  const bool has_network = top.find("network") != nullptr;
  const Section logic = top.section("logic");
  const Section storage = top.section("storage");
  const Section energy = top.section("energy");
  const Section depth = top.section("depth");
  top.finish();

  if (has_dsp) device.dsp = read_dsp(top.section("dsp"), device.logic_unit);
  device.logic = read_logic(logic, device.logic_unit);
  device.storage = read_storage(storage, device.logic_unit);
  if (has_sram) device.storage.sram = read_sram(top.section("sram"), device.logic_unit);
  if (has_timing) device.timing = read_timing(top.section("timing"));
  if (has_network) device.network = read_network(top.section("network"));
  cost::Energy& joules = device.energy;
  read_prices(energy, "pJ",
              {{"cell", &joules.cell},
               {"register_bit", &joules.register_bit},
               {"memory_bit", &joules.memory_bit},
               {"dsp", &joules.dsp}});
  cost::Delays& delays = device.delays;
  read_prices(depth, device.depth_unit,
              {{"gate", &delays.gate},
               {"adder", &delays.adder},
               {"adder_bit", &delays.adder_bit},
               {"compressor", &delays.compressor},
               {"divider_step", &delays.divider_step},
               {"dsp", &delays.dsp}});
  return device;
}

const BuiltInDevice* find_built_in_device(std::string_view name) {
  for (const BuiltInDevice& device : built_in_devices()) {
    if (device.name == detail::lower_case(name)) return &device;
  }
  return nullptr;
}

std::vector<std::string> built_in_device_names() {
  std::vector<std::string> names;
  for (const BuiltInDevice& device : built_in_devices()) names.emplace_back(device.name);
  return names;
}

std::shared_ptr<const cost::Device> built_in_device(std::string_view name) {
  const BuiltInDevice& chosen = built_in_devices()[detail::choose("device", name, built_in_device_names())];
  // A sweep asks at every point.
  static std::map<std::string_view, std::shared_ptr<const cost::Device>> parsed;
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  std::shared_ptr<const cost::Device>& device = parsed[chosen.name];
  if (!device) {
    InputFile file{std::string(chosen.name), std::string(chosen.text)};
    device = std::make_shared<const cost::Device>(read_device(file));
  }
  return device;
}

}  // namespace minfilt::workbench
