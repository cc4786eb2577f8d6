#include <gmock/gmock.h>

#include <algorithm>
#include <filesystem>
#include <regex>
#include <sstream>

#include "models/numeric/text.h"
#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

/// What a page shows.
struct Shown {
  std::string commands;            ///< Its `sh` blocks, and the whole commands within its sentences.
  std::vector<std::string> lines;  ///< Of its `text` blocks, which the commands must print.
};

std::string without_padding(const std::string& text) {
  return std::regex_replace(text, std::regex(" +"), " ");
}

Shown shown_in(const std::string& page) {
  const std::regex whole_command(R"(`((?:minfilt|\./run\.sh) [a-z]+ --[^`A-Z]*)`)");
  std::istringstream text(read_file(MINFILT_SOURCE_DIR "/" + page));
  Shown shown;
  std::string fence;
  for (std::string line; std::getline(text, line);) {
    std::smatch match;
    if (detail::starts_with(line, "```")) {
      fence = fence.empty() ? line : "";
    } else if (fence == "```sh") {
      shown.commands.append(line) += '\n';
    } else if (fence == "```text") {
      shown.lines.push_back(without_padding(line));
    } else if (fence.empty() && std::regex_search(line, match, whole_command)) {
      shown.commands.append(match.str(1)) += '\n';
    }
  }
  return shown;
}

std::vector<std::string> pages() {
  std::vector<std::string> found{"README.md"};
  for (const auto& entry : std::filesystem::directory_iterator(MINFILT_SOURCE_DIR "/docs")) {
    if (entry.path().extension() == ".md") found.push_back("docs" / entry.path().filename());
  }
  std::sort(found.begin(), found.end());
  return found;
}

std::vector<std::string> pages_with_commands() {
  std::vector<std::string> found = pages();
  found.erase(
      std::remove_if(found.begin(), found.end(), [](const auto& page) { return shown_in(page).commands.empty(); }),
      found.end());
  return found;
}

/// A checkout that is built already. Stand-ins keep the commands from running these tests again, from changing the
/// machine, and from needing a cluster.
constexpr const char* kCheckout = R"(
  ln -s "$SOURCE/configs" "$SOURCE/examples" .
  ln -s ')" MINFILT_BINARY_DIR R"(' build
  mkdir bin && export HOME=$PWD/home PATH=$PWD/bin:$PATH MINFILT_BUILD_DIR=$(readlink build)
  stand_in() { printf '#!/usr/bin/env bash\n%s\n' "$2" >"$1" && chmod +x "$1"; }
  stand_in run.sh '"$SOURCE/run.sh" "$@"'
  stand_in test.sh true
  stand_in bin/sudo '"$@"'
  stand_in bin/apt-get '/usr/bin/apt-get --simulate "$@"'
  stand_in bin/sbatch 'cat >/dev/null; echo 1'
  set -e
)";

class Docs : public testing::TestWithParam<std::string> {};

TEST_P(Docs, CommandsRunAndPrintWhatIsShown) {
  const Scratch folder;
  const Shown shown = shown_in(GetParam());
  if (shown.commands.find("cpack") != std::string::npos && folder.run("command -v dpkg-shlibdeps").status != 0)
    GTEST_SKIP() << "this machine cannot build Debian packages";
  const Finished run = folder.run(kCheckout + shown.commands);
  EXPECT_EQ(run.status, 0) << run.err;
  const std::string printed = without_padding(run.out);
  for (const std::string& line : shown.lines) EXPECT_THAT(printed, testing::HasSubstr(line));
}

INSTANTIATE_TEST_SUITE_P(Of, Docs, testing::ValuesIn(pages_with_commands()), [](const auto& page) {
  return std::regex_replace(std::filesystem::path(page.param).stem().string(), std::regex("-"), "_");
});

/// A system on which every package has the status $STATUS. Highway has the versions $INSTALLED and $OFFERED, and the
/// others are new enough. Apt and CMake only write what they were asked into the file `asked`.
constexpr const char* kMockSystem = R"(
  mkdir -p bin && : >asked && export PATH=$PWD/bin:$PATH MINFILT_BUILD_DIR=$PWD/build
  stand_in() { printf '#!/usr/bin/env bash\n%s\n' "$2" >"bin/$1" && chmod +x "bin/$1"; }
  stand_in sudo '"$@"'
  stand_in apt-get 'echo "apt-get $1" >>asked'
  stand_in cmake 'echo cmake >>asked; exit 1'
  stand_in dpkg-query 'echo "$STATUS "'
  stand_in apt-cache '[[ $2 == libhwy-dev ]] || INSTALLED=99
    printf "%s:\n  Installed: %s\n  Candidate: %s\n" "$2" "$INSTALLED" "$OFFERED"'
)";

TEST(SetUpScripts, NameAPackageThatIsTooOldBeforeTheyInstallOrBuild) {
  const Scratch folder;
  if (folder.run("command -v dpkg").status != 0) GTEST_SKIP() << "this machine has no dpkg to compare versions";
  const auto set_up = [&folder](const std::string& system, const std::string& script = "run.sh") {
    return folder.run(kMockSystem + system + " \"$SOURCE\"/" + script);
  };
  const std::string old_offer = "STATUS=not-installed INSTALLED='(none)' OFFERED=0.16.0-2";
  for (const char* script : {"run.sh", "test.sh"}) {
    const Finished refused = set_up(old_offer, script);
    EXPECT_EQ(refused.status, 2);
    EXPECT_THAT(refused.err, testing::HasSubstr(":\n  libhwy-dev is 0.16.0-2, and must be at least 1.0.3\nUse "));
    EXPECT_EQ(folder.read("asked"), "apt-get update\n");
  }

  // Set-up upgrades nothing, and an epoch does not make a release newer.
  EXPECT_THAT(set_up("STATUS=installed INSTALLED=1:1.0.2-1 OFFERED=1:1.2.0-2").err, testing::HasSubstr("is 1:1.0.2-1"));
  EXPECT_EQ(folder.read("asked"), "");

  set_up("STATUS=not-installed INSTALLED='(none)' OFFERED=1.0.3-3");
  EXPECT_EQ(folder.read("asked"), "apt-get update\napt-get install\ncmake\n");

  // This user has configured the build with libraries of their own.
  folder.write("build/build.ninja", "");
  set_up(old_offer);
  EXPECT_EQ(folder.read("asked"), "apt-get update\napt-get install\ncmake\n");
}

/// As a heading's anchor spells it.
std::string anchor_of(std::string heading) {
  std::transform(heading.begin(), heading.end(), heading.begin(),
                 [](unsigned char letter) { return letter == ' ' ? '-' : std::tolower(letter); });
  return std::regex_replace(heading, std::regex("[^a-z0-9_-]"), "");
}

bool has_anchor(const std::string& page, const std::string& anchor) {
  std::istringstream text(read_file(page));
  for (std::string line; std::getline(text, line);) {
    if (detail::starts_with(line, "#") && anchor_of(line.substr(line.find(' ') + 1)) == anchor) return true;
  }
  return false;
}

TEST(DocLinks, LeadSomewhereAndTheReadmeHasOneToEachPage) {
  const std::regex link(R"(\]\(([^)#:]*)(?:#([^)]*))?\))");
  const std::string readme = read_file(MINFILT_SOURCE_DIR "/README.md");
  for (const std::string& page : pages()) {
    const std::filesystem::path path = MINFILT_SOURCE_DIR "/" + page;
    const std::string text = read_file(path);
    for (std::sregex_iterator match(text.begin(), text.end(), link), end; match != end; ++match) {
      const std::filesystem::path target = match->length(1) == 0 ? path : path.parent_path() / match->str(1);
      EXPECT_TRUE(exists(target) && (match->length(2) == 0 || has_anchor(target, match->str(2))))
          << page << ": " << match->str();
    }
    EXPECT_TRUE(page == "README.md" || readme.find("(" + page + ")") != std::string::npos) << page;
  }
}

}  // namespace
}  // namespace minfilt::test
