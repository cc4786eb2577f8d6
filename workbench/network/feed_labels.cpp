#include "workbench/network/feed_labels.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "workbench/network/feed_file.h"

namespace minfilt::workbench {
namespace {

constexpr uint64_t kLabelsAtOnce = 4096;
constexpr uint64_t kMostSpareLabelsCounted = 1 << 20;  // A pipe of text may never end.

}  // namespace

FeedLabels::FeedLabels(InputFile file, const std::optional<std::string>& column, const LabelledImages& images,
                       Warnings& warnings)
    : file_(std::move(file)), warnings_(warnings) {
  constexpr std::string_view kRemedy = "give the labels as IDX, .npy, .pb, or text with one class a line";
  if (file_.head().empty()) throw Error(fmt::format("{}: the file is empty; {}", file_.name(), kRemedy));
  tensor_ = open_feed_file(file_, warnings);
  if (tensor_ && tensor_->is_image()) throw Error(fmt::format("{}: this is an image; {}", file_.name(), kRemedy));
  if (tensor_ && column) throw Error(file_.name() + ": --column is for labels in a text table; leave it out");
  options_.column = column;
  if (tensor_) {
    const bool is_row_for_one_image = images.in_file == 1 && tensor_->shape().size() > 1 && tensor_->shape().back() > 1;
    if (without_unit_axes(tensor_->shape()).size() > 1 || is_row_for_one_image)
      refuse_matrix("its shape is " + to_string(tensor_->shape()));
  } else {
    file_.make_rereadable();
  }
  try {
    check(images);
  } catch (const ColumnNeeded&) {
    throw Error(file_.name() +
                ": its lines have several columns; choose the one of the classes with --column NAME or "
                "--column K, or save one-hot rows as array.argmax(axis=-1)");
  } catch (const MatrixFound&) {
    refuse_matrix("it holds a matrix");
  }
  restart();
}

int64_t FeedLabels::next() {
  Number number;
  if (!next_number(number)) throw Error(file_.name() + ": the file shrank while it was being read; run again");
  return as_class(number);
}

void FeedLabels::restart() {
  if (!tensor_) {
    text_ = open_values(file_, options_, warnings_);
    return;
  }
  tensor_->restart();
  in_piece_ = piece_.size();
}

void FeedLabels::check(const LabelledImages& images) {
  restart();
  const uint64_t used = images.limit.value_or(images.in_file);
  uint64_t count = 0;
  Number number;
  for (; count < used && next_number(number); ++count) as_class(number);
  const bool serves_the_limit = count == images.limit;

  const uint64_t most_counted = used + kMostSpareLabelsCounted;
  if (tensor_) count = tensor_->count();
  while (!tensor_ && count < most_counted && next_number(number)) ++count;
  if (count == images.in_file) return;
  const bool is_cut_short = !tensor_ && count == most_counted;
  const std::string counts = fmt::format("{}: the number of labels is {}{}, and of images in {} it is {}", file_.name(),
                                         is_cut_short ? "at least " : "", count, images.file_name, images.in_file);
  if (serves_the_limit) {
    if (count != used && !(is_cut_short && count < images.in_file))
      warnings_.add(counts + "; check that they belong together");
    return;
  }
  const uint64_t in_both = std::min(count, images.in_file);
  throw Error(counts + "; give the labels that belong to these images" +
              (in_both > 0 ? fmt::format(", or --limit {} if the first ones do", in_both) : ""));
}

bool FeedLabels::next_number(Number& number) {
  if (!tensor_) return text_->next(number);
  if (in_piece_ == piece_.size()) {
    piece_.resize(std::min(kLabelsAtOnce, tensor_->count() - tensor_->position()));
    tensor_->read(piece_);
    in_piece_ = 0;
    if (piece_.empty()) return false;
  }
  const NumberStatus status = assign_double(piece_[in_piece_++], number);
  if (status != NumberStatus::Ok) throw Error(place() + ": " + explain(status, "the label"));
  return true;
}

int64_t FeedLabels::as_class(const Number& number) const {
  const auto value = static_cast<double>(number.approximate());
  if (number.is_integer() && value >= 0 && value < kFirstInexactInteger) return std::llround(value);
  throw Error(fmt::format("{}: the label {} is no class; number the classes 0, 1, 2 and so on", place(), value));
}

std::string FeedLabels::place() const {
  return tensor_ ? tensor_->place(tensor_->position() - piece_.size() + in_piece_ - 1) : text_->place();
}

void FeedLabels::refuse_matrix(const std::string& found) const {
  throw Error(
      fmt::format("{}: {}, but labels are one class for each image; save only the classes, which for one-hot "
                  "rows are array.argmax(axis=-1)",
                  file_.name(), found));
}

}  // namespace minfilt::workbench
