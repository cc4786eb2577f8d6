#include <gmock/gmock.h>

#include <map>
#include <regex>
#include <set>

#include "models/numeric/text.h"
#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

using Names = std::set<std::string>;
using Includes = std::map<std::string, Names>;  ///< By folder: other folders, and libraries.

Names all_matches(const std::string& text, const std::regex& pattern) {
  Names found;
  for (std::sregex_iterator match(text.begin(), text.end(), pattern), end; match != end; ++match)
    found.insert(match->str(1));
  return found;
}

/// The table of docs/architecture.md.
Includes documented() {
  const std::regex row(R"(\| ((?:models|tb|workbench)/\w+) \| .* \| (.*) \|)");
  const std::string page = read_file(MINFILT_SOURCE_DIR "/docs/architecture.md");
  Includes table;
  for (std::sregex_iterator match(page.begin(), page.end(), row), end; match != end; ++match)
    table[match->str(1)] = all_matches(match->str(2), std::regex("([^, ]+)"));
  return table;
}

/// As the table names it; empty for the standard library.
std::string library_of(const std::string& header) {
  static const std::map<std::string, std::string> by_prefix{{"boost/", "Boost"},    {"CLI/", "CLI11"},
                                                            {"fmt/", "fmt"},        {"google/", "ONNX"},
                                                            {"hwy/", "Highway"},    {"nlohmann/", "nlohmann-json"},
                                                            {"oneapi/", "oneTBB"},  {"onnx/", "ONNX"},
                                                            {"png.h", "libpng"},    {"sndfile.h", "libsndfile"},
                                                            {"systemc", "SystemC"}, {"sysc/", "SystemC"},
                                                            {"tlm", "SystemC"},     {"toml++/", "toml++"},
                                                            {"zlib.h", "zlib"},     {"sys/", "POSIX"},
                                                            {"unistd.h", "POSIX"},  {"fcntl.h", "POSIX"},
                                                            {"poll.h", "POSIX"},    {"fnmatch.h", "POSIX"},
                                                            {"endian.h", "POSIX"},  {"filesystem", "POSIX"},
                                                            {"fstream", "POSIX"},   {"iostream", "POSIX"},
                                                            {"cstdio", "POSIX"},    {"unicode/", "ICU"},
                                                            {"stb/", "stb"},        {"turbojpeg.h", "libjpeg-turbo"},
                                                            {"sleef", "SLEEF"},     {"pybind11/", "pybind11"}};
  if (header == "workbench/workbench.h") return "";
  // No folder may include this, because it does not declare fmt::format from fmt 12.2 on.
  if (header == "fmt/core.h") return header;
  for (const auto& [prefix, name] : by_prefix) {
    if (detail::starts_with(header, prefix)) return name;
  }
  return header.find_first_of("./") == std::string::npos ? "" : header;
}

Includes in_the_sources() {
  const Finished lines =
      Scratch().run("cd \"$SOURCE\" && grep -rE '^ *# *include *[<\"]' models/*/ tb/*/ workbench/*/");
  const std::regex line(R"(((?:models|tb|workbench)/\w+)/[^:]*: *# *include *(?:"(\w+/\w+)/[^"]*"|[<"]([^>"]*)).*)");
  Includes includes;
  for (std::sregex_iterator match(lines.out.begin(), lines.out.end(), line), end; match != end; ++match) {
    const std::string name = (*match)[2].matched ? match->str(2) : library_of(match->str(3));
    Names& of_the_folder = includes[match->str(1)];
    if (!name.empty() && name != match->str(1)) of_the_folder.insert(name);
  }
  return includes;
}

/// A folder's own libraries, its folders, and theirs in turn.
Names allowed_in(const std::string& folder, const Includes& table) {
  Names allowed = table.at(folder);
  for (size_t known = 0; std::exchange(known, allowed.size()) != allowed.size();) {
    for (const auto& [other, names] : table) {
      if (allowed.count(other) == 0) continue;
      std::copy_if(names.begin(), names.end(), std::inserter(allowed, allowed.end()),
                   [&table](const std::string& name) { return table.count(name) > 0; });
    }
  }
  return allowed;
}

TEST(Architecture, EachFolderIncludesWhatItsRowAllowsAndNoMore) {
  const Includes table = documented();
  const Includes sources = in_the_sources();
  EXPECT_EQ(table.size(), sources.size());
  EXPECT_GT(sources.size(), 20);
  for (const auto& [folder, names] : sources) {
    ASSERT_EQ(table.count(folder), 1) << folder << " has no row";
    const Names allowed = allowed_in(folder, table);
    for (const std::string& name : names) EXPECT_EQ(allowed.count(name), 1) << folder << " includes " << name;
    for (const std::string& name : table.at(folder)) EXPECT_EQ(names.count(name), 1) << folder << " needs no " << name;
  }
}

TEST(Architecture, NoFolderDependsOnItself) {
  const Includes table = documented();
  ASSERT_GT(table.size(), 20);
  for (const auto& [folder, names] : table) EXPECT_EQ(allowed_in(folder, table).count(folder), 0) << folder;
}

TEST(Architecture, TheLibraryNeedsOnlySystemCBoostAndHighway) {
  const Includes table = documented();
  Names folders = allowed_in("models/tlm", table);
  folders.insert("models/tlm");
  Names libraries;
  for (const auto& [folder, names] : table) {
    for (const std::string& name : names) {
      if (folders.count(folder) > 0 && table.count(name) == 0) libraries.insert(name);
      const bool leaves_the_models =
          name == "POSIX" || (table.count(name) > 0 && !detail::starts_with(name, "models/"));
      EXPECT_FALSE(detail::starts_with(folder, "models/") && leaves_the_models) << folder << " may include " << name;
    }
  }
  EXPECT_THAT(libraries, testing::ElementsAre("Boost", "Highway", "SystemC"));
}

// The linker would silently take the code made for one of them, such as std::vector's, for both.
TEST(Architecture, NoTwoTypesShareAName) {
  const Finished lines = Scratch().run(
      "cd \"$SOURCE\" && grep -rE --include='*.h' --include='*.cpp' "
      "'^(namespace .*|struct .*|class .*|enum .*)[{:]|^namespace [{]|^[}] +// namespace' models tb workbench tests "
      "bench");
  const std::regex opening(R"([^:]*:namespace ([\w:]*) ?\{)");
  const std::regex type(R"([^:]*:(?:struct|class|enum class|enum) ([\w:]+) .*)");
  std::string file;
  std::vector<std::string> scopes{""};
  std::map<std::string, std::string> homes;
  for (const std::string_view text : detail::split(lines.out, '\n')) {
    const std::string line(text);
    const std::string previous = std::exchange(file, line.substr(0, line.find(':')));
    ASSERT_TRUE(file == previous || scopes.size() == 1) << previous << " ends a namespace without its comment";
    std::smatch match;
    if (std::regex_match(line, match, opening)) {
      scopes.push_back(scopes.back() + match.str(1) + "::");
    } else if (line.find("// namespace") != std::string::npos) {
      ASSERT_GT(scopes.size(), 1) << line;
      scopes.pop_back();
    } else if (std::regex_match(line, match, type) && scopes.back().find("::::") == std::string::npos) {
      const auto [home, is_new] = homes.emplace(scopes.back() + match.str(1), file);
      EXPECT_TRUE(is_new || home->second == file) << home->first << " is in " << home->second << " and " << file;
    }
  }
  EXPECT_GT(homes.size(), 200);
}

}  // namespace
}  // namespace minfilt::test
