#pragma once

#include <map>
#include <string>

namespace minfilt::test {

/// Feeds bytes to one parser. A refusal is a right result; any other exception, or a crash, is a fault.
using FuzzTarget = void (*)(const std::string& bytes);

/// By name, which is also that of the target's folder in tests/fuzz/corpus.
const std::map<std::string, FuzzTarget>& fuzz_targets();

}  // namespace minfilt::test
