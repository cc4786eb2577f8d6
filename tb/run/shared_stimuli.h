#pragma once

#include <exception>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "tb/run/measure.h"
#include "tb/score/reference_tape.h"

namespace minfilt::tb {

/// The weights, samples and references that many jobs have in common, each made once. Any thread may ask.
/// What does not fit in its memory is made anew for each job.
class SharedStimuli {
 public:
  static constexpr size_t kMemoryBytes = size_t{512} << 20;
  static constexpr size_t kMostSamples = size_t{1} << 24;

  /// Equal for two requests only if they give the same values.
  static std::string key_of(const SignalRequest& request);

  Weights weights_for(const Job& job, Workspace& workspace);

  /// All that `open` gives, or null if that is too much. An Error from it is thrown again for every later job.
  std::shared_ptr<const StoredSamples> samples(const std::string& key,
                                               const std::function<std::unique_ptr<SampleSource>()>& open);

  /// A blank tape for the first experiment of its kind. Later ones get it once it is complete, and null until then.
  std::shared_ptr<ReferenceTape> tape_for(const Experiment& experiment);

 private:
  struct Input {
    std::mutex loading;
    bool is_loaded = false;
    std::shared_ptr<const StoredSamples> samples;
    std::exception_ptr failure;
  };

  std::shared_ptr<const StoredSamples> load(SampleSource& source);
  bool claim(size_t bytes);

  std::recursive_mutex mutex_;
  size_t free_bytes_ = kMemoryBytes;
  std::map<std::string, Weights> weights_;
  std::map<std::string, Input> inputs_;
  std::map<std::string, std::shared_ptr<ReferenceTape>> tapes_;
};

/// Readies a workspace for several jobs on the same files.
void share_stimuli(Workspace& workspace);

}  // namespace minfilt::tb
