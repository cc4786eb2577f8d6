#include "models/implement/adder_graph.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <unordered_map>

#include "models/numeric/bits.h"
#include "models/numeric/random.h"

// The search follows Hcub (Voronenko and Pueschel, 2007): a target that is one adder away costs nothing extra, and
// otherwise it adds the value that brings the most targets that near. As in RPAG (Kumm and others, 2012), a value is
// used only where its depth leaves room, and randomised runs compete.
namespace minfilt::implement {
namespace {

using Vertex = AdderGraph::Vertex;

constexpr int kAnyDepth = 1000;

/// Returns the bits in which a number has a canonical signed digit, one place too high.
uint64_t digit_places(int64_t value) {
  return static_cast<uint64_t>(3 * value ^ value);
}

int count_digits(int64_t value) {
  return __builtin_popcountll(digit_places(value));
}

int least_depth(int64_t value) {
  return detail::bit_length(count_digits(value) - 1);
}

int low_zeros(int64_t value) {
  return __builtin_ctzll(value);
}

/// Calls `take` with each odd number below `limit` that one adder makes from two odd numbers, and with the two shifts.
/// The relation is symmetric: if it makes c from a and b, it makes b from a and c.
template <class Take>
void for_each_sum(int64_t a, int64_t b, int64_t limit, const Take& take) {
  const auto both_signs = [&](int a_shift, int b_shift) {
    for (const int64_t total : {(a << a_shift) + (b << b_shift), std::abs((a << a_shift) - (b << b_shift))}) {
      if (total != 0 && total >> low_zeros(total) < limit) take(total >> low_zeros(total), a_shift, b_shift);
    }
  };
  both_signs(0, 0);
  for (int shift = 1; a << shift < limit + b; ++shift) both_signs(shift, 0);
  for (int shift = 1; a != b && b << shift < limit + a; ++shift) both_signs(0, shift);
}

/// Counts the bits by which an adder is wider than its signal. Below a shifted term, a positive one passes through.
/// A subtrahend may take a row of inverters too, unless it is the signal, whose inverters all vertices share.
int extra_bits(const Vertex& vertex) {
  const auto [low, high] =
      std::minmax(vertex.terms[0], vertex.terms[1], [](const auto& a, const auto& b) { return a.shift < b.shift; });
  constexpr int kInverters = 8;
  const bool inverts = (low.negated && low.vertex > 0) || (high.negated && high.vertex > 0);
  return detail::bit_length(vertex.constant) + vertex.dropped - (low.negated ? 0 : high.shift) +
         (inverts ? kInverters : 0);
}

/// One greedy run. The first takes the smallest of equally good values, and the others draw lots.
class GraphSearch {
 public:
  GraphSearch(const std::vector<int64_t>& targets, int depth, uint64_t run)
      : targets_(targets),
        depth_(depth),
        limit_(int64_t{2} << detail::bit_length(targets.back())),
        run_(run),
        lots_(run, detail::RandomUse::Trials) {
    // A large set pairs its values with the first few only, so that time and memory grow no faster than the set.
    constexpr size_t kMostSuccessors = size_t{1} << 20;
    const size_t bits = detail::bit_length(limit_);
    partners_ = std::clamp<size_t>(kMostSuccessors / (targets.size() * bits * (bits / 3 + 1)), 1, 96);
    enter({});
  }

  AdderGraph run() {
    std::vector<int64_t> missing = targets_;
    while (true) {
      missing.erase(std::remove_if(missing.begin(), missing.end(), [this](int64_t t) { return is_ready(t, depth_); }),
                    missing.end());
      if (missing.empty()) return used_part();
      if (!add_nearest(missing) && !add_most_helpful(missing))
        build(missing[run_ == 0 ? 0 : lots_.at(missing.size()) % missing.size()], depth_);
    }
  }

  size_t work() const { return work_; }

 private:
  static int depth_in(const std::unordered_map<int64_t, int>& depths, int64_t value) {
    const auto found = depths.find(value);
    return found == depths.end() ? kAnyDepth + 1 : found->second;
  }
  bool is_ready(int64_t value, int depth) const {
    const auto found = places_.find(value);
    return found != places_.end() && vertices_[found->second].depth <= depth;
  }
  bool is_successor(int64_t value, int depth) const { return depth_in(successors_, value) <= depth; }
  uint64_t lot_of(int64_t value) const { return run_ == 0 ? value : lots_.at(value); }

  void enter(const Vertex& vertex) {
    places_[vertex.constant] = static_cast<int>(vertices_.size());
    vertices_.push_back(vertex);
    const auto pair_with = [&](const Vertex& other) {
      const int depth = std::max(vertex.depth, other.depth) + 1;
      if (depth > depth_) return;
      for_each_sum(vertex.constant, other.constant, limit_, [&](int64_t sum, int, int) {
        int& known = successors_.try_emplace(sum, depth).first->second;
        known = std::min(known, depth);
        ++work_;
      });
    };
    for (size_t i = 0; i < std::min(partners_, vertices_.size() - 1); ++i) pair_with(vertices_[i]);
    pair_with(vertex);
  }

  /// Calls `take` with each value from which one more adder makes the target, and with that adder's other input.
  template <class Take>
  void for_each_source(int64_t target, int depth, const Take& take) {
    for (size_t i = 0; i < std::min(partners_, vertices_.size()); ++i) {
      if (vertices_[i].depth >= depth) continue;
      const int64_t partner = vertices_[i].constant;
      for_each_sum(target, partner, limit_, [&](int64_t source, int, int) {
        ++work_;
        take(source, partner);
      });
    }
    for (int64_t power = 2; power <= target + 1; power *= 2) {
      for (const int64_t factor : {power - 1, power + 1}) {
        if (factor > 1 && target % factor == 0) take(target / factor, target / factor);
      }
    }
  }

  /// Keeps in `best` the cheapest adder that makes the value from two that are ready.
  void consider(int64_t value, int64_t a, int64_t b, std::optional<Vertex>& best) const {
    // A level is worth some bits, since it may take registers, and leaves less room for others.
    const auto price = [](const Vertex& vertex) { return extra_bits(vertex) + 2 * vertex.depth; };
    const int first = places_.at(a);
    const int second = places_.at(b);
    for_each_sum(a, b, limit_, [&](int64_t sum, int a_shift, int b_shift) {
      if (sum != value) return;
      const int64_t left = a << a_shift;
      const int64_t right = b << b_shift;
      const bool adds = (left + right) >> low_zeros(left + right) == value;
      const Vertex vertex{value,
                          {{{first, a_shift, !adds && left < right}, {second, b_shift, !adds && left > right}}},
                          low_zeros(adds ? left + right : left - right),
                          std::max(vertices_[first].depth, vertices_[second].depth) + 1};
      if (!best || price(vertex) < price(*best)) best = vertex;
    });
  }

  void add_successor(int64_t value, int depth) {
    std::optional<Vertex> best;
    for_each_source(value, depth, [&](int64_t source, int64_t other) {
      if (is_ready(source, depth - 1)) consider(value, source, other, best);
    });
    enter(best.value());
  }

  /// Adds the shallowest of the targets that are one adder away.
  bool add_nearest(const std::vector<int64_t>& missing) {
    int least = kAnyDepth + 1;
    for (const int64_t target : missing) least = std::min(least, depth_in(successors_, target));
    if (least > depth_) return false;
    for (const int64_t target : missing) {
      if (is_successor(target, least)) add_successor(target, depth_ == kAnyDepth ? depth_ : least);
    }
    return true;
  }

  bool add_most_helpful(const std::vector<int64_t>& missing) {
    constexpr size_t kMostVoters = 32;
    std::map<int64_t, uint32_t> voters;
    for (size_t i = 0; i < std::min(missing.size(), kMostVoters); ++i) {
      for_each_source(missing[i], depth_, [&](int64_t source, int64_t) {
        if (is_successor(source, depth_ - 1)) voters[source] |= uint32_t{1} << i;
      });
    }
    if (voters.empty()) return false;
    // In every other run, luck may outweigh a vote.
    const auto rank = [this](const auto& each) {
      const uint64_t lot = lot_of(each.first);
      return std::pair(-__builtin_popcount(each.second) - (run_ % 2 == 1 && lot % 4 == 0 ? 1 : 0), lot);
    };
    const auto best = std::min_element(voters.begin(), voters.end(),
                                       [&rank](const auto& a, const auto& b) { return rank(a) < rank(b); });
    add_successor(best->first, depth_in(successors_, best->first));
    return true;
  }

  /// Estimates the adders that a value still needs. Up to two, it is exact if it may look ahead.
  int distance(int64_t value, int depth, bool looks_ahead) {
    if (is_ready(value, depth)) return 0;
    if (is_successor(value, depth)) return 1;
    bool is_near = false;
    if (looks_ahead) for_each_source(value, depth, [&](int64_t z, int64_t) { is_near |= is_successor(z, depth - 1); });
    return is_near ? 2 : std::max(count_digits(value) - 1, looks_ahead ? 3 : 2);
  }

  /// Builds a value that may be far away, from the nearest that leads to it, or else from two halves of its digits.
  void build(int64_t value, int depth) {
    if (is_ready(value, depth)) return;
    if (is_successor(value, depth)) return add_successor(value, depth);
    constexpr size_t kMostToLookAhead = 320;
    const bool looks_ahead = targets_.size() * vertices_.size() <= kMostToLookAhead &&
                             vertices_.size() * detail::bit_length(limit_) <= kMostToLookAhead;
    std::optional<std::pair<int, uint64_t>> nearest;
    std::pair<int64_t, int64_t> parts = halves_of(value);
    for_each_source(value, depth, [&](int64_t source, int64_t other) {
      if (least_depth(source) >= depth) return;
      const std::pair rank(distance(source, depth - 1, looks_ahead), lot_of(source));
      const bool gains = rank.first <= (looks_ahead ? 2 : 1) || count_digits(source) < count_digits(value);
      if (!gains || (nearest && rank >= *nearest)) return;
      nearest = rank;
      parts = {source, other};
    });
    build(parts.first, depth - 1);
    build(parts.second, depth - 1);
    std::optional<Vertex> best;
    consider(value, parts.first, parts.second, best);
    enter(best.value());
  }

  static std::pair<int64_t, int64_t> halves_of(int64_t value) {
    int64_t low = 0;
    for (int digit = 0; digit < count_digits(value) / 2; ++digit) {
      const int place = low_zeros(value - low);
      low += (2 - ((value - low) >> place & 3)) * (int64_t{1} << place);
    }
    return {std::abs(low), (value - low) >> low_zeros(value - low)};
  }

  AdderGraph used_part() const {
    std::vector<bool> is_used(vertices_.size());
    for (const int64_t target : targets_) is_used[places_.at(target)] = true;
    for (size_t i = vertices_.size(); i-- > 0;) {
      for (const AdderGraph::Term& term : vertices_[i].terms) is_used[term.vertex] = is_used[term.vertex] || is_used[i];
    }
    AdderGraph graph;
    std::vector<int> places(vertices_.size());
    for (size_t i = 0; i < vertices_.size(); ++i) {
      if (!is_used[i]) continue;
      places[i] = static_cast<int>(graph.vertices.size());
      for (AdderGraph::Term& term : graph.vertices.emplace_back(vertices_[i]).terms) term.vertex = places[term.vertex];
    }
    return graph;
  }

  const std::vector<int64_t>& targets_;
  int depth_;
  int64_t limit_;
  uint64_t run_;
  detail::RandomSequence lots_;
  size_t partners_ = 1;
  size_t work_ = 0;
  std::vector<Vertex> vertices_;
  std::unordered_map<int64_t, int> places_;      ///< Each value's shallowest vertex.
  std::unordered_map<int64_t, int> successors_;  ///< The least depth of each value that is one adder away.
};

AdderGraph best_of_several_runs(const std::vector<int64_t>& targets, int depth) {
  constexpr uint64_t kMostRuns = 48;
  constexpr size_t kMostWork = 400'000;
  const auto size_of = [](const AdderGraph& graph) {
    const auto add_bits = [](int bits, const Vertex& vertex) { return bits + extra_bits(vertex); };
    return std::pair(graph.adders(), std::accumulate(graph.vertices.begin(), graph.vertices.end(), 0, add_bits));
  };
  AdderGraph best;
  size_t work = 0;
  for (uint64_t run = 0; run < kMostRuns && work < kMostWork; ++run) {
    GraphSearch search(targets, depth, run);
    AdderGraph graph = search.run();
    work += search.work();
    if (run == 0 || size_of(graph) < size_of(best)) best = std::move(graph);
    // Each target takes an adder of its own, so no graph has fewer.
    if (best.vertices.size() == targets.size()) break;
  }
  return best;
}

}  // namespace

AdderGraph find_adder_graph(std::vector<int64_t> constants, std::optional<int> spare_depth) {
  constants.push_back(1);
  std::sort(constants.begin(), constants.end());
  constants.erase(std::unique(constants.begin(), constants.end()), constants.end());
  // Where there are many wide constants, a deep search is slow, and finds no fewer adders.
  constexpr size_t kMostBitsToGoDeep = 4096;
  if (constants.size() * detail::bit_length(constants.back()) > kMostBitsToGoDeep && constants.back() >> 20 != 0)
    spare_depth = 0;
  int depth = kAnyDepth;
  if (spare_depth) {
    const auto has_fewer_digits = [](int64_t a, int64_t b) { return count_digits(a) < count_digits(b); };
    depth = least_depth(*std::max_element(constants.begin(), constants.end(), has_fewer_digits)) + *spare_depth;
  }
  // A search for a clock or for word lengths asks for the same graph many times.
  constexpr size_t kMostRemembered = 4096;
  thread_local std::map<std::pair<int, std::vector<int64_t>>, AdderGraph> known;
  if (known.size() == kMostRemembered) known.clear();
  const auto [entry, is_new] = known.try_emplace({depth, constants});
  if (is_new) entry->second = best_of_several_runs(constants, depth);
  return entry->second;
}

}  // namespace minfilt::implement
