#pragma once

#include <functional>
#include <set>
#include <string>
#include <utility>

namespace minfilt::tb {

/// Passes each distinct warning on once, however often a file is read.
class Warnings {
 public:
  using Printer = std::function<void(const std::string&)>;
  explicit Warnings(Printer print = {}) : print_(std::move(print)) {}

  void add(const std::string& message) {
    if (given_.insert(message).second && print_) print_(message);
  }
  const std::set<std::string>& given() const { return given_; }

 private:
  Printer print_;
  std::set<std::string> given_;
};

}  // namespace minfilt::tb
