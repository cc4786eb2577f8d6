#include <fmt/format.h>

#include <vector>

#include "tb/io/lookahead.h"
#include "tb/io/png_rows.h"
#include "tb/io/value_reader.h"

namespace minfilt::tb {
namespace {

/// One channel of an image.
class PngReader : public ValueReader {
 public:
  PngReader(InputFile& file, const ReadOptions& options) : rows_(file), shape_(rows_.shape()) {
    if (options.column || !rows_.has_grey_palette())
      channel_ = chosen_signal(file.name(), options, rows_.channels(), "channel");
  }

  bool next(Number& value) override {
    if (index_ == shape_.rows * shape_.columns) return false;
    const uint64_t column = index_ % shape_.columns;
    if (column == 0) rows_.read_row(index_ / shape_.columns);
    ++index_;
    value.assign(false, rows_.sample(column, channel_));
    return true;
  }

  Doubles ahead() override {
    const uint64_t column = index_ % shape_.columns;
    if (column == 0 || rows_.has_palette()) return {};
    return lookahead_.from(index_, shape_.columns - column, [&](std::vector<double>& values) {
      for (size_t i = 0; i < values.size(); ++i) values[i] = rows_.sample(column + i, channel_);
    });
  }

  void skip(size_t count) override { index_ += count; }

  std::string place() const override {
    return rows_.place((index_ - 1) / shape_.columns, (index_ - 1) % shape_.columns);
  }

  FileFacts facts() const override {
    FileFacts facts;
    facts.format = {rows_.bits(), 0, false};
    facts.format_holds_all = true;
    facts.length = shape_.rows * shape_.columns;
    facts.shape = shape_;
    if (rows_.channels() > 1 && !rows_.has_palette()) facts.part = fmt::format("channel {}", channel_);
    return facts;
  }

 private:
  PngRows rows_;
  Shape shape_;
  size_t channel_ = 0;
  uint64_t index_ = 0;
  Lookahead lookahead_;
};

}  // namespace

std::unique_ptr<ValueReader> open_png(InputFile& file, const ReadOptions& options) {
  return std::make_unique<PngReader>(file, options);
}

}  // namespace minfilt::tb
