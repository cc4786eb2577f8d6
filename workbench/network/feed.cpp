#include "workbench/network/feed.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <deque>

#include "workbench/network/feed_input.h"
#include "workbench/network/feed_labels.h"

namespace minfilt::workbench {
namespace {

void require_a_file_for_each_input(const std::vector<ModelInput>& inputs, size_t files) {
  if (files == inputs.size()) return;
  if (inputs.empty()) throw Error("the model has no inputs; leave --input out");
  std::string list;
  for (const ModelInput& input : inputs) list += (list.empty() ? "" : ", ") + name_with_shape(input);
  throw Error(
      fmt::format("the model takes {} --input file{}, not {}; give one for each of its inputs, in this order: {}",
                  inputs.size(), inputs.size() == 1 ? "" : "s", files, list));
}

void check_feed_request(const FeedRequest& request) {
  if (request.limit == uint64_t{0}) throw Error("--limit 0 leaves no images; give 1 or more");
  if (!std::isfinite(request.scale) || !std::isfinite(request.offset))
    throw Error("--input-scale or --input-offset is not finite; give ordinary numbers");
  std::vector<std::string> paths = request.paths;
  if (request.labels) paths.push_back(*request.labels);
  for (const std::string& path : paths) {
    if (std::count(paths.begin(), paths.end(), path) > 1 && is_pipe(path))
      throw Error(detail::quote(path) + " is given twice, but a pipe has only one content; save it to a file");
  }
}

bool holds_one_batch(const FeedInput& input) {
  return input.cut().images == input.cut().images_in_a_batch();
}

uint64_t whole_batches(const FeedInput& input, uint64_t images) {
  const uint64_t size = input.cut().images_in_a_batch();
  if (images % size == 0) return images / size;
  const uint64_t fitting = std::max(images / size * size, size);
  throw Error(
      fmt::format("{}: the model's input {} takes {} images at a time, and {}{} is no multiple of that; {}, or "
                  "export the model with an open batch size",
                  input.name(), name_with_shape(input.declared()), size,
                  images < input.cut().images ? "--limit " : "the file's count of ", images,
                  fitting <= input.cut().images ? fmt::format("give --limit {}", fitting) : "add images"));
}

}  // namespace

struct Feed::Sources {
  std::deque<FeedInput> files;  ///< Their readers refer to them, so they must not move.
  std::vector<FeedInput*> streamed;
  std::vector<GivenInput> given;
  std::optional<FeedLabels> labels;
  uint64_t batches = 1;
  uint64_t images_in_a_batch = 1;
  uint64_t batches_read = 0;
  std::optional<uint64_t> batches_wanted;

  /// Counts the images of the first input that has several batches, and holds the others to it.
  LabelledImages count_batches(std::optional<uint64_t> limit) {
    if (streamed.empty()) return {"the model's one run", 1, limit == uint64_t{1} ? limit : std::nullopt};
    const auto several = std::find_if(streamed.begin(), streamed.end(), [](const FeedInput* input) {
      return input->cut().images > input->cut().images_in_a_batch();
    });
    FeedInput& lead = several != streamed.end() ? **several : *streamed.front();
    if (limit > lead.cut().images) limit.reset();
    if (limit) lead.limit_open_batch(*limit);
    images_in_a_batch = lead.cut().images_in_a_batch();
    batches = whole_batches(lead, limit.value_or(lead.cut().images));

    for (const FeedInput* other : streamed) {
      const uint64_t held = other->cut().images / other->cut().images_in_a_batch();
      if (holds_one_batch(*other) || (limit && held >= batches)) continue;
      if (whole_batches(*other, other->cut().images) == batches) continue;
      throw Error(
          fmt::format("{}: it holds {} batches, and {} holds {}; give every input the same number, or just one "
                      "batch that serves all",
                      other->name(), held, lead.name(), lead.cut().images / images_in_a_batch));
    }
    return {lead.name(), lead.cut().images, limit};
  }
};

Feed::Feed(const std::vector<ModelInput>& inputs, const FeedRequest& request, Warnings& warnings)
    : sources_(std::make_unique<Sources>()) {
  require_a_file_for_each_input(inputs, request.paths.size());
  check_feed_request(request);
  Sources& sources = *sources_;
  for (size_t i = 0; i < inputs.size(); ++i) {
    FeedInput& file = sources.files.emplace_back(request.open(request.paths[i]), inputs[i], warnings);
    if (!inputs[i].is_parameter) sources.streamed.push_back(&file);
  }
  if (!sources.streamed.empty()) {
    sources.streamed.front()->rescale(request.scale, request.offset);
    sources.streamed.front()->standardize(request.means, request.deviations);
  } else if (request.scale != 1 || request.offset != 0 || !request.means.empty() || !request.deviations.empty()) {
    warnings.add("--input-scale and --input-offset change nothing, because the model has no input but parameters");
  }

  const LabelledImages images = sources.count_batches(request.limit);
  for (FeedInput& file : sources.files) {
    file.require_holdable_batch();
    GivenInput& given = sources.given.emplace_back(GivenInput{file.cut().shape, std::nullopt});
    if (file.declared().is_parameter) file.read(given.constant.emplace());
  }
  if (request.labels) sources.labels.emplace(request.open(*request.labels), request.label_column, images, warnings);
}

Feed::~Feed() = default;

const std::vector<GivenInput>& Feed::given() const {
  return sources_->given;
}

uint64_t Feed::batches() const {
  return sources_->batches;
}

uint64_t Feed::images_in_a_batch() const {
  return sources_->images_in_a_batch;
}

uint64_t Feed::batches_in_files() const {
  std::optional<uint64_t> fewest;
  for (const FeedInput* input : sources_->streamed) {
    const uint64_t held = input->cut().images / input->cut().images_in_a_batch();
    if (!holds_one_batch(*input)) fewest = std::min(fewest.value_or(held), held);
  }
  return fewest.value_or(1);
}

bool Feed::next(Batch& batch) {
  Sources& sources = *sources_;
  const uint64_t wanted = sources.batches_wanted.value_or(sources.batches);
  if (sources.batches_read == wanted) return false;
  ++sources.batches_read;
  batch.inputs.resize(sources.files.size());
  for (size_t i = 0; i < sources.files.size(); ++i) {
    FeedInput& file = sources.files[i];
    if (file.declared().is_parameter) {
      batch.inputs[i].clear();
      continue;
    }
    if (holds_one_batch(file)) file.restart();
    file.read(batch.inputs[i]);
  }
  batch.labels.clear();
  if (!sources.labels || sources.batches_read > sources.batches) return true;
  for (uint64_t i = 0; i < sources.images_in_a_batch; ++i) batch.labels.push_back(sources.labels->next());
  return true;
}

void Feed::rewind(std::optional<uint64_t> wanted_batches) {
  sources_->batches_wanted = wanted_batches;
  sources_->batches_read = 0;
  for (FeedInput* file : sources_->streamed) file->restart();
  if (sources_->labels) sources_->labels->restart();
}

}  // namespace minfilt::workbench
