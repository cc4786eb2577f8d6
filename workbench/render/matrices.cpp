#include "workbench/render/matrices.h"

#include <fmt/format.h>

#include <cmath>

#include "models/algorithm/algorithm.h"
#include "models/algorithm/noise.h"
#include "models/netlist/family.h"
#include "workbench/render/table.h"

namespace minfilt::workbench {
namespace {

MatrixText to_text(const detail::Matrix& matrix) {
  MatrixText text;
  for (const detail::Row& row : matrix.rows) {
    std::vector<std::string>& cells = text.emplace_back(matrix.columns, "0");
    for (const detail::Entry& entry : row) cells[entry.column] = entry.value.str();
  }
  return text;
}

MatricesText to_text(const detail::Algorithm& algorithm) {
  return {to_text(algorithm.pre_adders()), to_text(algorithm.coefficients()),
          to_text(detail::combined(algorithm.post_adders()))};
}

std::string matrix_table(const std::string& title, const MatrixText& matrix) {
  Table table(std::vector<Align>(matrix.front().size(), Align::Right));
  for (const std::vector<std::string>& row : matrix) table.add_row(row);
  return "\n" + title + "\n" + table.to_string();
}

std::string matrix_tables(const MatricesText& matrices, const std::string& suffix) {
  return matrix_table("B" + suffix + " (pre-adders)", matrices.b) +
         matrix_table("G" + suffix + " (coefficients)", matrices.g) +
         matrix_table("A" + suffix + " (post-adders)", matrices.a);
}

std::string too_large() {
  return fmt::format("\nMatrices are printed for up to {} multipliers.\n", kMostMultipliersPrinted);
}

}  // namespace

NoiseDecibels noise_of(const Design& design) {
  const detail::NoiseGain gain = detail::noise_gain(detail::make_algorithm(design).matrices());
  const auto decibels = [](double ratio) { return std::round(1000 * std::log10(ratio)) / 100 + 0.0; };
  return {decibels(gain.own_points), decibels(gain.shared_point)};
}

std::optional<MatricesText> matrices_of(const DesignSummary& summary) {
  if (summary.resources.multipliers > kMostMultipliersPrinted) return std::nullopt;
  return to_text(detail::make_algorithm(summary.design));
}

std::string describe_matrices(const DesignSummary& summary) {
  if (!summary.design.vertical || summary.design.nesting == Nesting::Joint) {
    const std::optional<MatricesText> matrices = matrices_of(summary);
    return matrices ? "\ny = A * diag(G * w) * B * x\n" + matrix_tables(*matrices, "") : too_large();
  }
  const detail::Algorithm down = detail::make_algorithm(summary.design, true);
  const detail::Algorithm across = detail::make_algorithm(summary.design, false);
  if (std::max(down.multipliers(), across.multipliers()) > kMostMultipliersPrinted) return too_large();
  const std::string both = matrix_tables(to_text(across), "");
  if (both == matrix_tables(to_text(down), "")) return "\nY = A * ((G * W * G') .* (B * X * B')) * A'\n" + both;
  return "\nY = Av * ((Gv * W * Gh') .* (Bv * X * Bh')) * Ah', with v down a column and h along a row\n" +
         matrix_tables(to_text(down), "v") + matrix_tables(to_text(across), "h");
}

}  // namespace minfilt::workbench
