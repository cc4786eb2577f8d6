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
    Provenance{matrices_.name, {}}.blame([this] { prove(); });
    check_stated(taps_, matrices_.kernel_rows, matrices_.kernel_columns(), "G has {} columns");
    check_stated(outputs_, matrices_.tile_rows, matrices_.tile_columns(), "A has {} rows");
    return std::move(matrices_);
  }

 private:
  /// Lists the rows of a kernel and of a tile whose window has as many samples as B has columns, squarest first.
  std::vector<std::pair<int, int>> possible_rows() const {
    const auto taps = static_cast<int>(std::min<size_t>(matrices_.g.front().size(), kMaxTaps));
    const auto outputs = static_cast<int>(matrices_.a.size());
    const size_t samples = matrices_.b.front().size();
    std::vector<std::pair<int, int>> found;
    if (samples + 1 == static_cast<size_t>(taps) + outputs) return found;
    for (int kernel = 1; kernel <= taps; ++kernel) {
      for (int tile = 1; taps % kernel == 0 && tile <= kMaxOutputs; ++tile) {
        if (outputs % tile != 0 ||
            static_cast<size_t>(kernel + tile - 1) * (taps / kernel + outputs / tile - 1) != samples)
          continue;
        found.emplace(kernel * kernel == taps && tile * tile == outputs ? found.begin() : found.end(), kernel, tile);
      }
    }
    return found;
  }

  /// The sizes leave few shapes for two dimensions, and the proof tells those apart.
  void prove() {
    const std::vector<std::pair<int, int>> shapes = possible_rows();
    for (size_t i = shapes.size(); i-- > 0;) {
      std::tie(matrices_.kernel_rows, matrices_.tile_rows) = shapes[i];
      try {
        detail::make_algorithm(matrices_);
        return;
      } catch (const Error&) {
        if (i == 0) throw;
      }
    }
    detail::make_algorithm(matrices_);
  }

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

  void check_stated(const toml::node* stated, int rows, int columns, const char* finding) {
    if (stated == nullptr) return;
    Provenance{toml_.place_of(*stated), {}}.blame([&] {
      const std::string text = toml_.scalar_text(*stated);
      const Sides sides = sides_of(text);
      const int across = small_number(sides.across, 1, kMaxTaps);
      if (across == columns &&
          (sides.down ? small_number(*sides.down, 1, kMaxTaps) == rows : rows == 1 || rows == columns))
        return;
      if (!sides.down && across == rows * columns) return;
      throw Error(fmt::format(fmt::runtime(finding),
                              rows == 1 ? std::to_string(columns) : fmt::format("{}x{}", rows, columns)) +
                  "; make the two agree");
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
