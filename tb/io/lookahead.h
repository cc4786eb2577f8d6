#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "tb/io/number.h"

namespace minfilt::tb {

/// ValueReader::ahead(), for a reader that must convert its values. It converts each once, however often it is asked.
class Lookahead {
 public:
  /// Some of the `available` values from `index` on. `convert` fills a vector of doubles with the first of them.
  template <class Convert>
  Doubles from(uint64_t index, uint64_t available, const Convert& convert) {
    if (index >= end_) {
      values_.resize(std::min(available, kMostValues));
      convert(values_);
      end_ = index + values_.size();
    }
    const size_t left = end_ - index;
    return {&values_[values_.size() - left], left};
  }

 private:
  static constexpr uint64_t kMostValues = 1024;

  std::vector<double> values_;
  uint64_t end_ = 0;  ///< The index after their last.
};

}  // namespace minfilt::tb
