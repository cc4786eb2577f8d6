#include <fmt/format.h>

#include "models/numeric/text.h"
#include "models/verilog/modules.h"

namespace minfilt::verilog {
namespace {

/// Returns a word in hexadecimal. It takes the codes of its fields from `code` on.
std::string next_word(const circuit::Circuit& circuit, const circuit::Signal& memory, const int64_t*& code) {
  std::vector<int> digits((circuit.word_bits(memory) + 3) / 4);
  size_t place = 0;
  for (size_t index = circuit::kFirstField; index < memory.operands.size(); ++index) {
    const circuit::Signal& field = circuit[memory.operand(index)];
    for (int lane = 0; lane < field.lanes; ++lane, ++code) {
      for (int bit = 0; bit < field.format.width; ++bit, ++place)
        digits[place / 4] |= static_cast<int>(*code >> bit & 1) << place % 4;
    }
  }
  std::string text;
  for (auto digit = digits.rbegin(); digit != digits.rend(); ++digit) text += detail::kHexDigits[*digit];
  return text;
}

}  // namespace

std::string memory_file_prefix(const Hardware& hardware, circuit::ModuleId module, int64_t copy) {
  return hardware.name + "_" + hardware.circuit.copy_prefix(module, copy);
}

std::vector<File> memory_files(const Hardware& hardware) {
  const circuit::Circuit& circuit = hardware.circuit;
  std::vector<File> files;
  for (const circuit::MemoryContents& contents : hardware.contents) {
    const circuit::Signal& memory = circuit[contents.memory];
    const int64_t* code = contents.codes.data();
    for (int64_t copy = 0; copy < circuit.copies_of(memory); ++copy) {
      std::string text = fmt::format("// {}. The words of the memory `{}`.\n", kSignature, memory.name);
      for (int64_t word = 0; word < circuit.memory_of(memory).words; ++word)
        text += next_word(circuit, memory, code) + '\n';
      files.push_back({fmt::format("rtl/{}{}.mem", memory_file_prefix(hardware, memory.module, copy), memory.name),
                       std::move(text)});
    }
  }
  return files;
}

}  // namespace minfilt::verilog
