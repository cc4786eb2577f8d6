#include <fmt/format.h>

#include <algorithm>

#include "models/fast/network_machine.h"
#include "tb/vectors/test_codes.h"
#include "tb/vectors/trials.h"

namespace minfilt::tb {
namespace {

class NetworkPlanner {
 public:
  NetworkPlanner(const Dataflow& dataflow, const Job& job)
      : dataflow_(dataflow), job_(job), machine_(dataflow.network), random_(job.seed) {}

  TestPlan plan(std::vector<std::vector<int64_t>> images) && {
    plan_.seed = job_.seed;
    const std::string whose = images.empty() ? "random" : "your";
    if (images.empty()) images = {random_image(), random_image()};
    add(fmt::format("the first of {} images, at full rate", whose), {images.front()});

    // A pause that lets every buffer fill up tries each stall that there can be.
    const PipelineCycles& cycles = dataflow_.planned;
    add(fmt::format("{} {} images back to back, with gaps and stalls", whose, images.size()), images, disturbed(job_))
        .sink_pause = cycles.latency + 2 * cycles.interval;
    plan_.add("a reset in mid-image", {interrupted(beats_of(random_image(), dataflow_.input_order()))}, kRoughTraffic);
    add("a random image, into a sink that waits for valid", {random_image()}).sink_waits_for_valid = true;
    return std::move(plan_);
  }

 private:
  static Beats beats_of(const std::vector<int64_t>& image, const PixelOrder& order) {
    return beats_in_order(image, order.beats(), order.lanes,
                          [&order](int64_t beat, int lane) { return order.index(beat, lane); });
  }

  std::vector<int64_t> random_image() {
    const Operation& input = dataflow_.network.input();
    return random_.mixed(input.format, input.shape.count());
  }

  PlannedTrial& add(std::string title, const std::vector<std::vector<int64_t>>& images, Traffic traffic = {}) {
    PlannedTrial& trial = plan_.add(std::move(title), {}, traffic);
    for (const std::vector<int64_t>& image : images) {
      trial.streams.push_back(beats_of(image, dataflow_.input_order()));
      const Beats outputs = beats_of(machine_.run(image.data(), memory_), dataflow_.output_order());
      for (size_t i = 0; i < outputs.codes.size(); ++i) {
        if (outputs.is_used[i]) trial.outputs.push_back(outputs.codes[i]);
      }
    }
    return trial;
  }

  const Dataflow& dataflow_;
  const Job& job_;
  fast::NetworkMachine machine_;
  fast::NetworkMemory memory_;
  TestCodes random_;
  TestPlan plan_;
};

}  // namespace

TestPlan plan_tests(const Dataflow& dataflow, std::vector<std::vector<int64_t>> images, const Job& job) {
  return NetworkPlanner(dataflow, job).plan(std::move(images));
}

}  // namespace minfilt::tb
