#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <variant>
#include <vector>

namespace minfilt::workbench {

/// Holds codes in the narrowest type that suits them, since a network has millions. Copies share them.
class StoredCodes {
 public:
  StoredCodes() : StoredCodes(std::vector<int64_t>()) {}

  explicit StoredCodes(const std::vector<int64_t>& codes) {
    int64_t bits = 0;
    for (const int64_t code : codes) bits |= code < 0 ? ~code : code;
    codes_ = bits <= INT8_MAX ? as<int8_t>(codes) : bits <= INT16_MAX ? as<int16_t>(codes) : as<int64_t>(codes);
  }

  bool empty() const {
    return std::visit([](const auto& codes) { return codes.empty(); }, *codes_);
  }
  bool are_all_zero() const {
    return std::visit(
        [](const auto& codes) { return std::all_of(codes.begin(), codes.end(), [](auto code) { return code == 0; }); },
        *codes_);
  }
  std::vector<int64_t> codes() const {
    return std::visit([](const auto& codes) { return std::vector<int64_t>(codes.begin(), codes.end()); }, *codes_);
  }

 private:
  using Any = std::variant<std::vector<int8_t>, std::vector<int16_t>, std::vector<int64_t>>;

  template <class Code>
  static std::shared_ptr<const Any> as(const std::vector<int64_t>& codes) {
    return std::make_shared<const Any>(std::vector<Code>(codes.begin(), codes.end()));
  }

  std::shared_ptr<const Any> codes_;
};

}  // namespace minfilt::workbench
