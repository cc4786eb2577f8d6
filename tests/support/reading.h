#pragma once

#include <string>

#include "tb/io/value_reader.h"

namespace minfilt::test {

/// Returns the values of a file with this name and content, as "1 -2.5 3" to 15 digits, or the message that refuses it.
/// Any warnings follow, behind " | ".
std::string read_as(const std::string& name, const std::string& content, const tb::ReadOptions& options = {});

tb::ReadOptions column(const std::string& name);
tb::ReadOptions decimal_mark(char mark);
tb::ReadOptions words_of(const std::string& format);

}  // namespace minfilt::test
