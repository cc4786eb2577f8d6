#include "tb/drivers/fast_engine.h"

#include <algorithm>
#include <optional>

#include "models/fast/kernels.h"
#include "models/fast/machine.h"
#include "tb/drivers/ordered_work.h"
#include "tb/score/vector_checker.h"

namespace minfilt::tb {
namespace {

/// All threads share this budget, and no more are started than fit in it.
constexpr size_t kMemoryBytes = size_t{40} << 20;

/// A segment, and its results.
struct Piece {
  Segment segment;
  std::vector<Int128> outputs;
  ByStage<uint64_t> overflows;
  uint64_t checksum = 0;
  Score score;
};

/// The machine and the checker of one thread.
class Worker {
 public:
  Worker(const FastSimulation& simulation, const fast::Program& program)
      : simulation_(simulation), plan_(simulation.plan), block_tiles_(program.block_tiles), machine_(program) {
    for (int lane = 0; lane < simulation.netlist.lanes(); ++lane) all_outputs_.push_back(machine_.output(lane));
    outputs_ = all_outputs_;
    if (simulation.checker != nullptr && VectorChecker::suits(*simulation.checker))
      vector_checker_.emplace(*simulation.checker, plan_, block_tiles_, simulation.tape);
  }

  void work_on(Piece& piece) {
    const Checker* checker = simulation_.checker;
    const bool keeps_outputs = simulation_.take_outputs || (checker != nullptr && !vector_checker_);
    evaluate(piece, keeps_outputs, vector_checker_ ? &*vector_checker_ : nullptr);
    if (checker == nullptr) return;
    const std::optional<Score> score = vector_checker_ ? vector_checker_->take_score() : std::nullopt;
    if (!score && !keeps_outputs) evaluate(piece, true, nullptr);
    piece.score = score ? *score : checker->score(piece.segment, piece.outputs);
  }

 private:
  void evaluate(Piece& piece, bool keeps_outputs, VectorChecker* vector_checker) {
    const Segment& segment = piece.segment;
    piece.overflows = {};
    piece.checksum = 0;
    if (keeps_outputs) piece.outputs.resize(plan_.outputs_in(segment));
    const auto take_outputs = [&](const Block& block, size_t first_tile) {
      for (size_t lane = 0; lane < outputs_.size(); ++lane) outputs_[lane] = all_outputs_[lane].from(first_tile);
      plan_.for_each_lane(segment, block, [&](const SegmentPlan::Lane& lane) {
        piece.checksum += fast::add_up(outputs_[lane.index], lane.count);
        if (keeps_outputs && lane.count > 0)
          outputs_[lane.index].copy_to(&piece.outputs[lane.first], lane.count, lane.step);
      });
      if (vector_checker != nullptr) vector_checker->add(segment, block, phases_from(first_tile), outputs_);
    };
    const auto run_batch = [&] {
      if (batch_.size() > 1 && run_together(segment)) {
        for (const auto& [block, first_tile] : batch_) take_outputs(block, first_tile);
        return;
      }
      for (const auto& [block, first_tile] : batch_) {
        plan_.deal(segment, block, machine_.phases());
        machine_.run(block.shape, piece.overflows);
        take_outputs(block, 0);
      }
    };
    size_t next_tile = 0;
    batch_.clear();
    plan_.for_each_block(segment, block_tiles_, [&](const Block& block) {
      if (next_tile + block.shape.tiles > block_tiles_) {
        run_batch();
        batch_.clear();
        next_tile = 0;
      }
      batch_.emplace_back(block, next_tile);
      next_tile += (block.shape.tiles + plan_.lead() + 1) / 2 * 2;
    });
    run_batch();
  }

  fast::Phases phases_from(size_t tile) {
    fast::Phases phases = machine_.phases();
    phases.data += tile;
    return phases;
  }

  /// Runs the batch as one block. Returns false after an overflow, which may be one of the tiles between two rows.
  bool run_together(const Segment& segment) {
    for (const auto& [block, first_tile] : batch_) plan_.deal(segment, block, phases_from(first_tile));
    ByStage<uint64_t> overflows;
    machine_.run({batch_.back().second + batch_.back().first.shape.tiles, plan_.down().outputs, plan_.across().outputs},
                 overflows);
    return std::all_of(kStages.begin(), kStages.end(), [&](Stage stage) { return overflows[stage] == 0; });
  }

  const FastSimulation& simulation_;
  const SegmentPlan& plan_;
  size_t block_tiles_;
  fast::Machine machine_;
  std::vector<std::pair<Block, size_t>>
      batch_;  ///< A narrow image's rows of tiles lie side by side, each from a tile on.
  std::vector<fast::Codes> all_outputs_;
  std::vector<fast::Codes> outputs_;  ///< Those of one block.
  std::optional<VectorChecker> vector_checker_;
};

size_t threads_that_fit(const FastSimulation& simulation, const fast::Program& program) {
  const bool checks_one_by_one = simulation.checker != nullptr && !VectorChecker::suits(*simulation.checker);
  size_t sample_bytes = 0;
  if (simulation.segments.holds_samples()) sample_bytes += 2 * (sizeof(int32_t) + sizeof(double));  // Vectors double.
  if (simulation.take_outputs || checks_one_by_one) sample_bytes += sizeof(Int128);
  const size_t reference_bytes = checks_one_by_one ? 2 * (sizeof(int64_t) + sizeof(double)) : 0;
  const size_t bytes =
      simulation.plan.length() * (kPiecesPerThread * sample_bytes + reference_bytes) + 4 * program.memory_bytes;
  return std::max<size_t>(kMemoryBytes / bytes, 1);
}

}  // namespace

FastResult simulate_fast(const FastSimulation& simulation) {
  const fast::Program program = fast::compile(simulation.netlist, simulation.weight_codes);
  const size_t threads = std::min(usable_threads(simulation.threads), threads_that_fit(simulation, program));
  std::vector<std::optional<Worker>> workers(threads);
  std::vector<Piece> pieces(threads * kPiecesPerThread);
  FastResult result;
  result.overflows[Stage::Coeff] = program.coefficient_overflows;

  const auto start = [&](size_t piece) { return simulation.segments.next(pieces[piece].segment); };
  const auto work = [&](size_t piece, size_t thread) {
    std::optional<Worker>& worker = workers[thread];
    (worker ? *worker : worker.emplace(simulation, program)).work_on(pieces[piece]);
  };
  const auto finish = [&](size_t index) {
    const Piece& piece = pieces[index];
    result.samples_out += simulation.plan.outputs_in(piece.segment);
    result.checksum += piece.checksum;
    result.score.add(piece.score);
    for (const Stage stage : kStages) result.overflows[stage] += piece.overflows[stage];
    if (simulation.take_outputs) simulation.take_outputs(piece.outputs);
  };
  run_in_order(threads, {start, work, finish});

  result.cycles =
      count_cycles(simulation.netlist, simulation.segments.total_samples(), simulation.traffic, simulation.seed);
  return result;
}

}  // namespace minfilt::tb
