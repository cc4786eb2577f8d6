#pragma once

#include <toml++/toml.h>

#include <string>
#include <utility>
#include <vector>

#include "tb/io/input_file.h"
#include "workbench/workbench.h"

namespace minfilt::workbench {

/// A parsed TOML file that knows where each value stands. Every failure is an Error.
class TomlFile {
 public:
  /// `noun` says what it holds, as in "config", and `sample` shows what its lines look like. Both are for messages.
  TomlFile(InputFile& file, std::string noun, std::string sample);

  const toml::table& root() const { return root_; }
  std::string place_of(const toml::node& node) const;

  /// A file with no `version` key has version 1.
  void check_version(int newest) const;

  /// Gives a number, a truth value or a string, as it is written.
  std::string scalar_text(const toml::node& node);

  /// A table sorts its keys, but their order can matter to the user.
  static std::vector<std::pair<std::string, const toml::node*>> in_file_order(const toml::table& table);

 private:
  toml::table parse() const;
  std::string remedy(std::string_view line) const;
  std::string_view line(size_t number) const;
  std::string float_text(const toml::node& node);

  std::string name_;
  std::string noun_;
  std::string sample_;
  std::string text_;
  std::vector<size_t> line_starts_;
  toml::table root_;
  toml::source_position cursor_{0, 0};
  size_t cursor_offset_ = 0;
};

}  // namespace minfilt::workbench
