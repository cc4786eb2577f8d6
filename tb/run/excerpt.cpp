#include "tb/run/excerpt.h"

#include <algorithm>
#include <numeric>
#include <set>

#include "tb/run/testbench.h"

namespace minfilt::tb {
namespace {

/// A generator's signal may be all but endless.
constexpr size_t kMostSamplesScanned = size_t{1} << 26;

/// False if the input ends first.
bool read_stretch(SampleSource& source, SampleBlock& block, size_t length, const Workspace& workspace) {
  workspace.throw_if_cancelled();
  block.clear();
  for (size_t before = 0; block.codes.size() < length; before = block.codes.size()) {
    source.read(block, length - before);
    if (block.codes.size() == before) return false;
  }
  return true;
}

}  // namespace

std::shared_ptr<const StoredSamples> take_excerpt(const Job& job, Workspace& workspace, size_t samples) {
  if (job.input.origin == Origin::WorstCase) return nullptr;
  Testbench statistics(job, workspace);
  const Design& design = statistics.netlist().design;
  StoredSamples excerpt{statistics.source().format(), statistics.input_facts(), {}};
  std::optional<Shape>& image = excerpt.facts.shape;
  // Long enough that few windows straddle a seam.
  const size_t length =
      design.vertical && image ? image->columns * 4 * design.vertical->taps : std::max(1024, 4 * design.taps);
  const size_t count = std::max<size_t>(samples / length, 3);
  if (count * length > kMostSamplesScanned / 4) return nullptr;

  SampleBlock block;
  std::vector<std::pair<double, size_t>> energies;
  while (energies.size() * length < kMostSamplesScanned &&
         read_stretch(statistics.source(), block, length, workspace)) {
    const auto add_square = [](double sum, int64_t code) {
      return sum + static_cast<double>(code) * static_cast<double>(code);
    };
    energies.emplace_back(std::accumulate(block.codes.begin(), block.codes.end(), 0.0, add_square), energies.size());
  }
  if (energies.size() <= 4 * count) return nullptr;
  std::sort(energies.begin(), energies.end());
  std::set<size_t> chosen;
  for (size_t i = 1; i <= count; ++i) chosen.insert(energies[i * energies.size() / count - 1].second);

  Testbench bench(job, workspace);
  for (size_t stretch = 0; stretch <= *chosen.rbegin() && read_stretch(bench.source(), block, length, workspace);
       ++stretch) {
    if (chosen.count(stretch) > 0) excerpt.add(block);
  }
  excerpt.facts.length = excerpt.codes.size();
  if (design.vertical && image) image->rows = excerpt.codes.size() / image->columns;
  return std::make_shared<const StoredSamples>(std::move(excerpt));
}

}  // namespace minfilt::tb
