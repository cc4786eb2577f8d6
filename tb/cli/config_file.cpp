#include "tb/cli/config_file.h"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>

#include "models/numeric/text.h"
#include "tb/cli/keys.h"
#include "tb/io/line_reader.h"

namespace minfilt::tb {
namespace {

using detail::quote;

constexpr size_t kMaxConfigBytes = size_t{1} << 20;
constexpr int kMostDotsInAKey = 64;

/// toml++ recurses once for each part of a dotted key, with no limit.
bool has_endless_key(std::string_view line) {
  int dots = 0;
  char open_quote = 0;
  for (size_t i = 0; i < line.size() && dots <= kMostDotsInAKey; ++i) {
    if (open_quote != 0) {
      if (line[i] == open_quote) open_quote = 0;
      if (line[i] == '\\' && open_quote == '"') ++i;
    } else if (line[i] == '#') {
      break;
    } else if (line[i] == '"' || line[i] == '\'') {
      open_quote = line[i];
    } else {
      dots = detail::contains(",=", line[i]) ? 0 : dots + (line[i] == '.' ? 1 : 0);
    }
  }
  return dots > kMostDotsInAKey;
}

class ConfigReader {
 public:
  ConfigReader(InputFile& file, std::string folder) : name_(file.name()), folder_(std::move(folder)) {
    LineReader reader(file, true);
    for (std::string_view line; reader.next(line);) {
      if (text_.size() + line.size() > kMaxConfigBytes)
        reader.fail("a config ends at 1 MiB; put long data in a file of its own");
      if (has_endless_key(line)) reader.fail("this key has too many dots; write it as its option is spelled");
      line_starts_.push_back(text_.size());
      text_.append(line).push_back('\n');
    }
  }

  Settings read() {
    const toml::table root = parse();
    if (const toml::node* version = root.get("version")) check_version(*version);
    for (const auto& [name, node] : in_file_order(root)) {
      if (name == "version") continue;
      const Key* key = find_key(name);
      if (key == nullptr) {
        throw Error(place_of(*node) + ": unknown key " + quote(name) +
                    (node->is_table() ? "; keys stand at the top of a config, and [vary] is its only table"
                                      : key_suggestion(name)));
      }
      if (name == "vary") {
        read_vary(*node);
      } else {
        const Provenance from = provenance(*node, name);
        settings_.fixed[name] = {from.blame([&, node = node] { return value_text(*node, key->name); }), from};
      }
    }
    return std::move(settings_);
  }

 private:
  toml::table parse() const {
    try {
      return toml::parse(text_);
    } catch (const toml::parse_error& error) {
      const size_t number = std::clamp<size_t>(error.source().begin.line, 1, line_starts_.size());
      throw Error(fmt::format("{}: {} in {}; {}", place_in(name_, number), error.description(),
                              quote(detail::trim(line(number))), remedy(line(number))));
    }
  }

  static std::string remedy(std::string_view line) {
    if (with_plain_punctuation(line) != line) return "replace its typographic quotes, dashes or spaces by plain ones";
    if (detail::contains(line, '\\')) return "put a path with backslashes in 'single quotes'";
    return "a config is TOML, with lines such as taps = 11 and input-format = \"Q1.15\"";
  }

  std::string_view line(size_t number) const {
    const size_t start = line_starts_.at(number - 1);
    return std::string_view(text_).substr(start, text_.find('\n', start) - start);
  }

  std::string place_of(const toml::node& node) const { return place_in(name_, node.source().begin.line); }

  Provenance provenance(const toml::node& node, const std::string& key) const {
    return {place_of(node) + ": " + key, folder_};
  }

  /// A table sorts its keys, but the order of a sweep's axes is the user's.
  static std::vector<std::pair<std::string, const toml::node*>> in_file_order(const toml::table& table) {
    std::vector<std::pair<std::string, const toml::node*>> entries;
    for (const auto& [key, node] : table) entries.emplace_back(key.str(), &node);
    std::sort(entries.begin(), entries.end(),
              [](const auto& a, const auto& b) { return a.second->source().begin < b.second->source().begin; });
    return entries;
  }

  void check_version(const toml::node& node) const {
    const int64_t version =
        node.value_exact<int64_t>().value_or(detail::to_integer<int64_t>(node.value_or(std::string())).value_or(0));
    if (version >= 1 && version <= kConfigVersion) return;
    throw Error(fmt::format("{}: this minfilt reads configs of version {}; {}", place_of(node), kConfigVersion,
                            version > kConfigVersion ? "use a newer minfilt" : "write that number here"));
  }

  /// The digits as written: a double would move a weight that lies close to a rounding tie.
  std::string float_text(const toml::node& node) {
    const toml::source_position begin = node.source().begin;
    // Columns count characters, not bytes. Arrays are read from left to right, so the search can go on from the last.
    if (begin.line != cursor_.line || begin.column < cursor_.column) {
      cursor_ = {begin.line, 1};
      cursor_offset_ = line_starts_.at(begin.line - 1);
    }
    for (; cursor_.column < begin.column; ++cursor_.column) {
      do ++cursor_offset_;
      while ((text_.at(cursor_offset_) & 0xC0) == 0x80);
    }
    std::string text = text_.substr(cursor_offset_, text_.find_first_of(" \t\n,]}#", cursor_offset_) - cursor_offset_);
    text.erase(std::remove(text.begin(), text.end(), '_'), text.end());
    return text;
  }

  std::string scalar_text(const toml::node& node) {
    if (const auto* text = node.as_string()) return text->get();
    if (const auto* integer = node.as_integer()) return std::to_string(integer->get());
    if (const auto* boolean = node.as_boolean()) return boolean->get() ? "true" : "false";
    if (node.is_floating_point()) return float_text(node);
    throw Error("expected one value here: a number, true, false, or text in quotes");
  }

  std::string value_text(const toml::node& node, const std::string& key) {
    const toml::array* array = node.as_array();
    if (array == nullptr) return scalar_text(node);
    const bool is_list = key == "weights" || key == "input";
    if (!is_list && key != "split") throw Error("it takes one value; to try several, put it under [vary]");
    std::string text;
    for (const toml::node& item : *array) text += (text.empty() ? "" : (is_list ? ", " : "+")) + scalar_text(item);
    return is_list ? "[" + text + "]" : text;
  }

  /// A table of keys, or "key=a,b" as on the command line, alone or in an array.
  void read_vary(const toml::node& vary) {
    if (const toml::table* table = vary.as_table()) {
      for (const auto& [key, node] : in_file_order(*table)) read_axis(key, *node);
      return;
    }
    const auto read_assignment = [this](const toml::node& node) {
      const Provenance from = provenance(node, "vary");
      settings_.vary(from.blame([&] { return scalar_text(node); }), from);
    };
    if (const toml::array* array = vary.as_array()) {
      std::for_each(array->begin(), array->end(), read_assignment);
    } else {
      read_assignment(vary);
    }
  }

  void read_axis(const std::string& key, const toml::node& node) {
    const Provenance from = provenance(node, "vary");
    const std::vector<std::string> values = from.blame([&] {
      const toml::array* array = node.as_array();
      if (array == nullptr) return split_values(scalar_text(node));
      std::vector<std::string> items;
      for (const toml::node& item : *array) items.push_back(value_text(item, key));
      return items;
    });
    settings_.vary(key, values, from);
  }

  std::string name_;
  std::string folder_;
  std::string text_;
  std::vector<size_t> line_starts_;
  toml::source_position cursor_{0, 0};
  size_t cursor_offset_ = 0;
  Settings settings_;
};

}  // namespace

Settings read_config(InputFile& file, const std::string& folder) {
  return ConfigReader(file, folder).read();
}

}  // namespace minfilt::tb
