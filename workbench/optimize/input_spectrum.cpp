#include "workbench/optimize/input_spectrum.h"

#include <cmath>
#include <numeric>

#include "tb/run/testbench.h"
#include "tb/score/spectrum.h"

namespace minfilt::workbench {
namespace {

constexpr size_t kFrame = 128;

/// Averages windowed frames that overlap. Far into a long signal it takes only some, which then count for more.
std::vector<double> power_spectrum(tb::SampleSource& source, const tb::Workspace& workspace) {
  constexpr size_t kBlocksInFull = 16;
  std::vector<double> powers(kFrame / 2 + 1);
  tb::SampleBlock block;
  for (size_t blocks = 0;; ++blocks) {
    workspace.throw_if_cancelled();
    block.clear();
    source.read(block, tb::kBlockSamples);
    if (block.codes.empty()) return powers;
    const size_t hop = blocks < kBlocksInFull ? kFrame / 4 : tb::kBlockSamples;
    for (size_t first = 0; first + kFrame <= block.codes.size(); first += hop) {
      tb::Spectrum frame(kFrame);
      for (size_t i = 0; i < kFrame; ++i)
        frame[i] =
            static_cast<double>(block.codes[first + i]) * std::pow(std::sin(M_PI * static_cast<double>(i) / kFrame), 4);
      frame = tb::fourier_transform(std::move(frame), kFrame);
      for (size_t bin = 0; bin < powers.size(); ++bin) powers[bin] += std::norm(frame[bin]) * static_cast<double>(hop);
    }
  }
}

}  // namespace

std::vector<tb::Band> untried_bands(const tb::Job& job, tb::Workspace& workspace) {
  constexpr double kFarLess = 1e-3;
  constexpr double kSliver = 0.15;
  tb::Testbench bench(job, workspace);
  if (bench.netlist().design.vertical) return {};
  const std::vector<double> powers = power_spectrum(bench.source(), workspace);
  const double mean = std::accumulate(powers.begin(), powers.end(), 0.0) / static_cast<double>(powers.size());
  std::vector<tb::Band> bands;
  for (size_t bin = 0, first = 0; bin <= powers.size(); ++bin) {
    if (bin < powers.size() && powers[bin] < kFarLess * mean) continue;
    const tb::Band band{2.0 * static_cast<double>(first) / kFrame, 2.0 * (static_cast<double>(bin) - 1) / kFrame};
    if (band.high - band.low >= kSliver) bands.push_back(band);
    first = bin + 1;
  }
  return bands;
}

}  // namespace minfilt::workbench
