#pragma once

#include <string>
#include <vector>

namespace minfilt::fast {

/// Lists the sets that both this program and this processor support, best first: "avx512", "avx2", "neon", ...
const std::vector<std::string>& instruction_sets();

/// Makes the whole process use one of them. Call it while no engine runs. Throws Error.
void use_instruction_set(const std::string& name);

std::string instruction_set_in_use();

}  // namespace minfilt::fast
