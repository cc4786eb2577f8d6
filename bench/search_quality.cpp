#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <random>
#include <vector>

#include "bench/process.h"

namespace minfilt::bench {
namespace {

/// A seeded question whose open keys have few enough values to sweep.
class SmallSpace {
 public:
  explicit SmallSpace(uint64_t seed) : random_(seed), least_bits_(between(3, 9)) {
    const bool opens_the_structure = between(0, 2) == 0;
    const int taps = between(2, opens_the_structure ? 4 : 7);
    const std::string device = one_of({"asic", "asic", "xc7", "ice40", "ecp5", "cyclone5"});
    options_ = fmt::format(
        "--taps {} --weights={} --input {}:1000 --input-format {} --device {} --minimize {} --min-sqnr {} "
        "--bake-weights={} ",
        taps, weights(taps), one_of({"noise", "chirp"}), between(least_bits_ + 2, 16), device,
        one_of({"area", "energy", device == "asic" ? "area" : "dsp"}), 6 * least_bits_ + between(0, 5),
        between(0, 4) == 0);
    choose_stages(opens_the_structure ? 2 : 3);
    if (!opens_the_structure) {
      options_ += fmt::format("--algorithm {} --block 3 --share-adders={} ",
                              one_of({"minimal", "minimal", "direct", "toom-cook", "ffa"}), between(0, 1) == 0);
      return;
    }
    const std::array<const char*, 3> splits{"2,1+1", "3,2+1,1+2,1+1+1", "4,3+1,1+3,2+2,2+1+1,1+2+1,1+1+2,1+1+1+1"};
    structures_ = {"--vary share-adders=false,true --vary algorithm=direct,symmetric,ffa",
                   fmt::format("--vary share-adders=false,true --vary algorithm=minimal,toom-cook --vary split={}",
                               splits.at(taps - 2))};
  }

  std::optional<double> searched() const { return cheapest("optimize " + options_); }

  std::optional<double> swept() const {
    std::optional<double> least;
    for (const std::string& structure : structures_) {
      const std::optional<double> cost = cheapest(fmt::format("sweep {}{}{}", options_, widths_, structure));
      if (cost && (!least || *cost < *least)) least = cost;
    }
    return least;
  }

 private:
  int between(int lowest, int highest) { return lowest + static_cast<int>(random_() % (highest - lowest + 1)); }
  std::string one_of(const std::vector<std::string>& choices) { return choices[random_() % choices.size()]; }

  std::string weights(int taps) {
    if (between(0, 3) == 0) return fmt::format("lowpass:0.{}", between(1, 6));
    const char* const scale = between(0, 2) == 0 ? "" : "e-3";
    std::vector<std::string> values(taps);
    for (std::string& value : values) value = fmt::format("{}{}", between(-999, 999), scale);
    return fmt::format("{}", fmt::join(values, ","));
  }

  void choose_stages(int open) {
    int left = 6;
    for (const std::string stage : {"weight", "preadd", "coeff", "product", "sum", "output"}) {
      const bool is_weight = stage == "weight";
      if (between(1, left--) > open) {
        const bool is_exact = !is_weight && between(0, 3) > 0;
        options_ += fmt::format("--{}-format {} ", stage,
                                is_exact ? "exact" : fmt::format("{}:rnd", least_bits_ + between(5, 9)));
        continue;
      }
      --open;
      widths_ += is_weight ? fmt::format("--vary weight-format={}..{} ", least_bits_ - 1, least_bits_ + 7)
                           : fmt::format("--vary {0}-format=exact,{1}..{2}:trn,{1}..{2}:rnd ", stage, least_bits_,
                                         least_bits_ + 9);
    }
  }

  /// Both commands say "Cheapest at ..., with COST ...". Nothing if no design meets the budget.
  static std::optional<double> cheapest(const std::string& arguments) {
    const std::string output =
        run_program("sh", fmt::format(R"(-c '"$0" "$@" 2>/dev/null; :' '{}' {})", MINFILT_PROGRAM, arguments)).output;
    const size_t answer = output.find("Cheapest at");
    if (answer == std::string::npos) return std::nullopt;
    return std::stod(output.substr(output.find_first_of("0123456789", output.find(", with ", answer))));
  }

  std::mt19937_64 random_;
  int least_bits_;
  std::string options_;
  std::string widths_;
  std::vector<std::string> structures_{""};
};

/// Target: `worst` is 1.02 or less. The search has more rounding modes and widths than the sweeps, and so can be
/// cheaper.
void search_against_whole_sweeps(benchmark::State& state) {
  constexpr int kSpaces = 150;
  std::vector<double> ratios;
  while (state.KeepRunning()) {
    for (int seed = 0; seed < kSpaces; ++seed) {
      const SmallSpace space(seed);
      const std::optional<double> optimum = space.swept();
      if (!optimum) continue;
      const double found = space.searched().value_or(HUGE_VAL);
      ratios.push_back(found == *optimum ? 1 : found / *optimum);
      if (ratios.back() > 1) fmt::print(stderr, "space {}: {} against {}\n", seed, found, *optimum);
    }
  }
  state.counters["spaces"] = static_cast<double>(ratios.size());
  state.counters["dearer"] =
      static_cast<double>(std::count_if(ratios.begin(), ratios.end(), [](double ratio) { return ratio > 1; }));
  state.counters["worst"] = *std::max_element(ratios.begin(), ratios.end());
}
BENCHMARK(search_against_whole_sweeps)->Iterations(1)->Repetitions(1)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace minfilt::bench
