#include "workbench/cli/sbatch_options.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "models/numeric/error.h"
#include "models/numeric/text.h"

namespace minfilt::workbench {
namespace {

/// An option of sbatch that must not simply go to both jobs.
struct SpecialOption {
  std::string_view name;
  std::string_view shortest;  ///< sbatch takes any start of a name that no other option shares.
  char letter;
  bool takes_a_value;
};

constexpr std::array<SpecialOption, 7> kSpecialOptions{{
    {"--array", "--ar", 'a', true},
    {"--dependency", "--dep", 'd', true},
    {"--error", "--er", 'e', true},
    {"--output", "--ou", 'o', true},
    {"--quiet", "--qui", 'Q', false},
    {"--wait", "--wait", 'W', false},
    {"--wrap", "--wr", '\0', true},
}};

/// Cuts at blanks outside quotes.
std::vector<std::string> words_of(const std::string& text) {
  std::vector<std::string> words(1);
  char quote = 0;
  for (const char letter : text) {
    if (quote == 0 && detail::is_blank(letter)) {
      words.emplace_back();
    } else if (letter == quote || (quote == 0 && (letter == '"' || letter == '\''))) {
      quote = quote == 0 ? letter : '\0';
    } else {
      words.back() += letter;
    }
  }
  if (quote != 0) throw Error("a quote is not closed");
  words.erase(std::remove(words.begin(), words.end(), ""), words.end());
  return words;
}

/// Makes "-Ha0-3" into "-H" and "-a0-3".
void split_flags(std::vector<std::string>& words) {
  for (size_t i = 0; i < words.size(); ++i) {
    const std::string word = words[i];
    if (word.size() < 3 || word[0] != '-' || !detail::contains("HOQsvW", word[1])) continue;
    words[i].resize(2);
    words.insert(words.begin() + static_cast<ptrdiff_t>(i) + 1, "-" + word.substr(2));
  }
}

/// Null for any other word.
const SpecialOption* special_option(std::string_view word) {
  const std::string_view name = word.substr(0, word.find('='));
  for (const SpecialOption& option : kSpecialOptions) {
    if (detail::starts_with(name, option.shortest) && detail::starts_with(option.name, name)) return &option;
    if (word.size() > 1 && word[0] == '-' && word[1] == option.letter) return &option;
  }
  return nullptr;
}

/// The value of the option at `place`, which moves on if the value is a word of its own.
std::string take_value(const std::vector<std::string>& words, size_t& place) {
  const std::string& word = words[place];
  if (word[1] != '-' && word.size() > 2) return word.substr(2);
  if (const size_t equals = word.find('='); equals != std::string::npos) return word.substr(equals + 1);
  if (++place == words.size()) throw Error(word + " needs a value; give one behind it");
  return words[place];
}

std::string throttle_in(const std::string& array, size_t asked, size_t shards) {
  const std::string range = array.substr(0, array.find('%'));
  const auto spans = [&range](size_t tasks) {
    return range == fmt::format("0-{}", tasks - 1) || (tasks == 1 && range == "0");
  };
  if (range.empty() || spans(asked) || spans(shards)) return array.substr(range.size());
  throw Error(
      fmt::format("the array has a task for each shard, so it is 0-{}, not {}; give --array=%N to run N at a "
                  "time, and --slurm for their number",
                  shards - 1, detail::quote(range)));
}

}  // namespace

SbatchOptions read_sbatch_options(const std::string& text, size_t asked, size_t shards) {
  std::vector<std::string> words = words_of(text);
  split_flags(words);
  SbatchOptions options;
  for (size_t place = 0; place < words.size(); ++place) {
    const SpecialOption* special = special_option(words[place]);
    if (special == nullptr) {
      options.of_shards.push_back(words[place]);
      options.of_merge.push_back(words[place]);
      continue;
    }
    const std::string_view name = special->name;
    const std::string value = special->takes_a_value ? take_value(words, place) : "";
    if (name == "--wrap") throw Error("--wrap would replace the jobs' own scripts; leave it out");
    if (name == "--quiet") continue;  // It would hide the jobs' numbers.
    if (name == "--array") {
      options.throttle = throttle_in(value, asked, shards);
    } else if (name == "--wait") {
      options.of_merge.emplace_back(name);
    } else {
      // The merge waits for the shards alone, and its table goes to the log that the user is told of.
      options.of_shards.push_back(fmt::format("{}={}", name, value));
      if (name != "--dependency") options.logs.push_back(value);
    }
  }
  return options;
}

}  // namespace minfilt::workbench
