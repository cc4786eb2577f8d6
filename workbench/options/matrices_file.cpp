#include "workbench/options/matrices_file.h"

#include <fmt/format.h>

#include "models/algorithm/algorithm.h"
#include "models/netlist/family.h"
#include "models/numeric/text.h"
#include "workbench/options/settings.h"
#include "workbench/options/toml_file.h"
#include "workbench/options/values.h"

namespace minfilt::workbench {
namespace {

using Rows = std::vector<std::vector<Fraction>>;

constexpr const char* kSampleRows = "G = [[1, 0, 0], [\"1/2\", \"1/2\", \"1/2\"]]";

class MatricesReader {
 public:
  explicit MatricesReader(InputFile& file) : toml_(file, "matrices file", kSampleRows) { matrices_.name = file.name(); }

  Matrices read() {
    toml_.check_version(kMatricesVersion);
    for (const auto& [key, node] : TomlFile::in_file_order(toml_.root())) {
      if (key == "matrices" && node->is_table()) {
        for (const auto& [inner_key, inner] : TomlFile::in_file_order(*node->as_table())) read_key(inner_key, *inner);
      } else if (key != "version") {
        read_key(key, *node);
      }
    }
    for (const auto& [name, rows] : {std::pair("B", &matrices_.b), {"G", &matrices_.g}, {"A", &matrices_.a}}) {
      if (rows->empty())
        throw Error(
            fmt::format("{}: it has no matrix {}; give B, G and A, as in {}", matrices_.name, name, kSampleRows));
    }
    const detail::Algorithm proven =
        Provenance{matrices_.name, {}}.blame([this] { return detail::make_algorithm(matrices_); });
    check_stated(taps_, proven.taps(), "G has {} columns");
    check_stated(outputs_, proven.outputs(), "A has {} rows");
    return std::move(matrices_);
  }

 private:
  /// The literature calls the same matrices B transposed and A transposed.
  void read_key(const std::string& key, const toml::node& node) {
    const std::string name = detail::lower_case(key);
    if (name == "b" || name == "bt") return read_matrix(key, node, matrices_.b);
    if (name == "g") return read_matrix(key, node, matrices_.g);
    if (name == "a" || name == "at") return read_matrix(key, node, matrices_.a);
    if (name == "taps") {
      taps_ = &node;
    } else if (name == "outputs") {
      outputs_ = &node;
    } else if (name != "name" && name != "description") {
      throw Error(
          fmt::format("{}: unknown key {}; a matrices file holds B, G and A, and may state version, name, description, "
                      "taps and outputs",
                      toml_.place_of(node), detail::quote(key)));
    }
  }

  void read_matrix(const std::string& key, const toml::node& node, Rows& rows) {
    if (!rows.empty()) throw Error(fmt::format("{}: {} is given twice; keep one", toml_.place_of(node), key));
    for (const toml::node& row : as_array(key, node)) {
      std::vector<Fraction>& entries = rows.emplace_back();
      for (const toml::node& entry : as_array(key, row)) {
        const Provenance from{toml_.place_of(entry) + ": " + key, {}};
        entries.push_back(from.blame([&] { return fraction(toml_.scalar_text(entry)); }));
      }
      if (entries.size() == rows.front().size()) continue;
      throw Error(fmt::format("{}: this row of {} has {} entries, and the first has {}; make all rows as long",
                              toml_.place_of(row), key, entries.size(), rows.front().size()));
    }
  }

  const toml::array& as_array(const std::string& key, const toml::node& node) const {
    if (const toml::array* array = node.as_array()) return *array;
    throw Error(fmt::format("{}: {} must be a list of rows, as in {}", toml_.place_of(node), key, kSampleRows));
  }

  void check_stated(const toml::node* stated, int found, const char* finding) {
    if (stated == nullptr) return;
    Provenance{toml_.place_of(*stated), {}}.blame([&] {
      if (small_number(toml_.scalar_text(*stated), 1, kMaxTaps) == found) return;
      throw Error(fmt::format(fmt::runtime(finding), found) + "; make the two agree");
    });
  }

  TomlFile toml_;
  Matrices matrices_;
  const toml::node* taps_ = nullptr;
  const toml::node* outputs_ = nullptr;
};

}  // namespace

Matrices read_matrices(InputFile& file) {
  return MatricesReader(file).read();
}

}  // namespace minfilt::workbench
