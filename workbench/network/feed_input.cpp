#include "workbench/network/feed_input.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "models/numeric/error.h"
#include "workbench/network/feed_file.h"

namespace minfilt::workbench {

FeedInput::FeedInput(InputFile file, const ModelInput& input, Warnings& warnings)
    : input_(input), file_(std::move(file)), reader_(open_feed_file(file_, warnings)) {
  if (!reader_) refuse_feed_file(file_, "this is text, which has no shape for a network's input");
  const Dimensions shape = reader_->is_image() ? lay_out_image(*reader_, input, warnings) : reader_->shape();
  cut_ = input.is_parameter ? BatchCut{shape_as_parameter(name(), shape, input)}
                            : cut_into_batches(name(), shape, input, warnings);
}

void FeedInput::limit_open_batch(uint64_t images) {
  if (input_.shape || images >= cut_.images) return;
  cut_.shape.front() = static_cast<int64_t>(images);
}

void FeedInput::rescale(double scale, double offset) {
  scale_ = scale;
  offset_ = offset;
  is_rescaled_ = scale != 1 || offset != 0;
}

void FeedInput::standardize(std::vector<double> means, std::vector<double> deviations) {
  const size_t channels = std::max(means.size(), deviations.size());
  if (channels == 0) return;
  if (means.size() <= 1) means.resize(channels, means.empty() ? 0 : means.front());
  if (deviations.size() <= 1) deviations.resize(channels, deviations.empty() ? 1 : deviations.front());
  if (means.size() != deviations.size())
    throw Error(fmt::format("--input-mean has {} values, and --input-std {}; give each one, or one for each channel",
                            means.size(), deviations.size()));
  const Dimensions& shape = cut_.shape;
  const auto has_them = [&](size_t axis) { return shape.size() > 1 && shape[axis] == static_cast<int64_t>(channels); };
  if (has_them(1)) {
    channel_step_ = count_values({shape.begin() + 2, shape.end()});
  } else if (channels > 1 && !has_them(shape.size() - 1)) {
    throw Error(
        fmt::format("--input-mean or --input-std has {} values, and the model's input {} has not that many channels; "
                    "give one, or one for each",
                    channels, name_with_shape(input_)));
  }
  means_ = std::move(means);
  deviations_ = std::move(deviations);
  is_rescaled_ = true;
}

void FeedInput::require_holdable_batch() const {
  try {
    count_values(cut_.shape);
  } catch (const Error& error) {
    throw Error(fmt::format("{}: for the model's input {}, {}; use smaller images or batches", name(),
                            name_with_shape(input_), error.what()));
  }
}

void FeedInput::read(std::vector<double>& values) {
  const uint64_t first = reader_->position();
  values.resize(count_values(cut_.shape));
  reader_->read(values);
  if (is_rescaled_) {
    for (double& value : values) value = value * scale_ + offset_;
  }
  for (size_t i = 0; !means_.empty() && i < values.size(); ++i) {
    const size_t channel = i / channel_step_ % means_.size();
    values[i] = (values[i] - means_[channel]) / deviations_[channel];
  }
  if (is_rescaled_ || (input_.type.is_integer() && input_.type != reader_->type())) check_values(first, values);
}

void FeedInput::check_values(uint64_t first, const std::vector<double>& values) const {
  const auto bad = std::find_if_not(values.begin(), values.end(), [&](double value) {
    return input_.type.is_integer() ? input_.type.holds(value) && std::abs(value) < kFirstInexactInteger
                                    : std::isfinite(value);
  });
  if (bad == values.end()) return;
  throw Error(fmt::format(
      "{}: the value {} {}, which the model's {} input {} cannot take; {}",
      reader_->place(first + (bad - values.begin())), is_rescaled_ ? "is scaled to" : "is", *bad,
      to_string(input_.type), detail::quote(input_.name),
      is_rescaled_ ? "change --input-scale or --input-offset" : "save whole numbers in the range of that type"));
}

}  // namespace minfilt::workbench
