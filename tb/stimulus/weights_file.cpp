#include "tb/stimulus/weights_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <regex>

#include "models/numeric/text.h"
#include "tb/io/encoding.h"
#include "tb/stimulus/open_signal.h"

namespace minfilt::tb {
namespace {

/// Returns null unless the input can be looked at without using it up.
std::unique_ptr<InputFile> peek_at(const SignalRequest& input, const Workspace& workspace) {
  if (input.origin != Origin::File) return nullptr;
  const auto kept = workspace.kept_files.find(input.text);
  if (kept != workspace.kept_files.end() && kept->second->is_in_memory())
    return std::make_unique<InputFile>(kept->second->clone());
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(input.text, ignored)) return nullptr;
  return std::make_unique<InputFile>(input.text);
}

bool is_surely_an_image(const SignalRequest& input, const Workspace& workspace) {
  const std::unique_ptr<InputFile> file = peek_at(input, workspace);
  return input.shape || (file && is_image(*file));
}

/// An input looks like an image if it has over two columns, of which none has a name and none was chosen.
bool looks_like_an_image(const SignalRequest& input, const Workspace& workspace) {
  const std::unique_ptr<InputFile> file = peek_at(input, workspace);
  if (!file || input.reading.column) return false;
  try {
    ReadOptions options = input.reading;
    options.as_matrix = true;
    Warnings unheard;
    const std::unique_ptr<ValueReader> reader = open_values(*file, options, unheard);
    if (const std::optional<Shape> shape = reader->facts().shape) return shape->rows > 1 && shape->columns > 2;
    uint64_t columns = 0;
    for (Number value; reader->next(value) && !reader->started_row();) ++columns;
    return reader->started_row() && columns > 2 && !reader->facts().names_columns;
  } catch (const Error&) {
    return false;
  }
}

/// In an array with channels, the column option chooses a matrix and not a column.
bool has_channels(InputFile& file) {
  if (kind_of(file) != FileKind::Npy) return false;
  const std::vector<uint64_t> axes = read_npy_header(file).shape;
  return std::count_if(axes.begin(), axes.end(), [](uint64_t size) { return size > 1; }) > 2;
}

/// Source code can hold a plain list of numbers that are no FIR filter's taps in their order.
void warn_of_other_meanings(const InputFile& file, Warnings& warnings) {
  static const std::vector<std::pair<std::regex, const char*>> signs{
      {std::regex("iir|biquad"), "it mentions an IIR filter, but all its values are read as the taps of an FIR filter"},
      {std::regex(R"(\b(cint\d|cfloat|complex|cplx))"),
       "it mentions complex numbers, but each value is read as a real tap"},
      {std::regex(R"(array *\([^)]{0,80}downto|: *0 *\] *(\w{1,80} *)?= *'?\{)"),
       "its indices descend, and the taps are read as they are written; if index 0 is the first tap, --convolve "
       "reverses them"},
      {std::regex("data measured by rew"),
       "this is REW's frequency response; the taps are in its export of the impulse response"}};
  if (kind_of(file) != FileKind::Text) return;
  const std::string head = detail::lower_case(as_text(file.head()).value_or(""));
  for (const auto& [sign, caution] : signs) {
    if (std::regex_search(head, sign)) warnings.add(file.name() + ": " + caution);
  }
}

class WeightsFile {
 public:
  WeightsFile(const Job& job, Workspace& workspace)
      : job_(job), workspace_(workspace), file_(OpenSignal::file_of(job.weights, workspace)) {
    file_->make_rereadable();
  }

  const InputFile& file() const { return *file_; }

  WeightValues read() {
    if (job_.vertical.taps || (!job_.taps && is_surely_an_image(job_.input, workspace_))) return checked(read_kernel());
    try {
      return checked(read_values(job_.weights));
    } catch (const ColumnNeeded& error) {
      return implied_kernel(error);
    } catch (const MatrixFound& error) {
      if (job_.weights.origin == Origin::List && !job_.taps) return checked(read_kernel());
      return implied_kernel(error);
    }
  }

 private:
  WeightValues read_values(const SignalRequest& request) {
    OpenSignal signal(request, file_, {false, job_.column_is_shared && job_.input.origin == Origin::File}, workspace_);
    ValueReader& reader = signal.reader();
    WeightValues values{{}, {}, reader.facts(), signal.uses_column(), {}};
    ShapeFinder shape;
    for (Number number; reader.next(number);) {
      if (values.numbers.size() == kMaxTaps) {
        throw Error(fmt::format("{}: there are more than {} weights, which is the limit; is this the input signal?",
                                reader.place(), kMaxTaps));
      }
      if (signal.is_matrix()) shape.add(reader);
      values.numbers.push_back(number);
      values.places.push_back(reader.place());
    }
    if (values.numbers.empty()) throw Error(file_->name() + ": it holds no values; a filter needs at least one weight");
    if (signal.is_matrix()) values.facts.shape = shape.finish(reader);
    return values;
  }

  /// One row or column of values is a kernel's rows, one after the other.
  WeightValues read_kernel() {
    SignalRequest request = job_.weights;
    if (job_.column_is_shared) request.reading.column.reset();
    request.reading.as_matrix = !request.reading.column || has_channels(*file_);
    WeightValues values = read_values(request);
    const Shape shape = values.facts.shape.value_or(Shape{1, values.numbers.size()});
    if (shape.rows > 1 && shape.columns > 1) {
      values.rows = static_cast<int>(shape.rows);
    } else if (!job_.vertical.taps && values.numbers.size() > 1) {
      throw Error(fmt::format(
          "{0}: the input is an image, and these {1} weights have no rows and columns; give --taps RxC, such as 1x{1} "
          "along a row or {1}x1 down a column",
          file_->name(), values.numbers.size()));
    } else {
      values.rows = job_.vertical.taps.value_or(1);
      values.facts.shape.reset();
    }
    return values;
  }

  /// Named columns are several filters. Two columns are often an index and a value, or decimal commas.
  WeightValues implied_kernel(const Error& as_a_signal) {
    std::optional<WeightValues> kernel;
    try {
      if (!job_.taps && !job_.weights.reading.column) kernel = read_kernel();
    } catch (const Error&) {
      if (looks_like_an_image(job_.input, workspace_)) throw;
    }
    if (kernel && kernel->facts.shape && !kernel->facts.names_columns &&
        (kernel->facts.shape->columns > 2 || looks_like_an_image(job_.input, workspace_))) {
      return std::move(*kernel);
    }
    throw Error(std::string(as_a_signal.what()) + "; for a kernel in two dimensions, give --taps RxC");
  }

  WeightValues checked(WeightValues values) const {
    if (!job_.taps) return values;
    const int rows = job_.vertical.taps.value_or(1);
    if (values.rows.value_or(1) == rows && values.numbers.size() == static_cast<size_t>(*job_.taps) * rows)
      return values;
    const std::optional<Shape>& shape = values.facts.shape;
    throw Error(
        fmt::format("{}: it holds {} weights, but the number of taps is set to {}{}; make --taps, or the "
                    "config's taps, agree with it",
                    file_->name(),
                    shape ? fmt::format("{}x{}", shape->rows, shape->columns) : std::to_string(values.numbers.size()),
                    job_.vertical.taps ? std::to_string(rows) + "x" : "", *job_.taps));
  }

  const Job& job_;
  Workspace& workspace_;
  std::shared_ptr<InputFile> file_;
};

}  // namespace

bool opens_as_a_signal(const SignalRequest& input, const Workspace& workspace) {
  try {
    const std::unique_ptr<InputFile> file = peek_at(input, workspace);
    ReadOptions options = input.reading;
    options.as_matrix = false;
    Warnings unheard;
    return file && !is_image(*file) && open_values(*file, options, unheard);
  } catch (const Error&) {
    return false;
  }
}

WeightValues read_weights(const Job& job, Workspace& workspace) {
  WeightsFile file(job, workspace);
  WeightValues values = file.read();
  warn_of_other_meanings(file.file(), workspace.warnings);
  return values;
}

}  // namespace minfilt::tb
