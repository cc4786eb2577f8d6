#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

namespace minfilt::implement {

/// Shifts and 2-input adders that multiply one signal by several odd constants.
struct AdderGraph {
  struct Term {
    int vertex = 0;
    int shift = 0;
    bool negated = false;
  };

  /// Its constant is the sum of its terms, without `dropped` low zeros.
  struct Vertex {
    int64_t constant = 1;
    std::array<Term, 2> terms = {};
    int dropped = 0;
    int depth = 0;
  };

  std::vector<Vertex> vertices;  ///< The first is the signal itself. Each of the others comes after its terms.

  int adders() const { return static_cast<int>(vertices.size()) - 1; }
};

constexpr int kMostConstantBits = 56;

/// Searches for few adders. The constants are odd, positive, and have up to kMostConstantBits. With `spare_depth`, no
/// path has more adders than that beyond the least which the constants allow. The result depends on nothing else.
///
///   find_adder_graph({7, 29, 43}, std::nullopt).adders()  // It gives 3.
AdderGraph find_adder_graph(std::vector<int64_t> constants, std::optional<int> spare_depth);

}  // namespace minfilt::implement
