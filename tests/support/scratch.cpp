#include "tests/support/scratch.h"

#include <sys/wait.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "models/numeric/text.h"
#include "tests/support/sanitized.h"

namespace minfilt::test {
namespace {

namespace fs = std::filesystem;

std::string shell_word(const std::string& text) {
  std::string word = "'";
  for (const char letter : text) word += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  return word + "'";
}

/// Such lines come and go with the machine's speed.
std::string without_progress(std::string text) {
  for (size_t at = 0; (at = text.find("minfilt: progress: ", at)) != std::string::npos;)
    text.erase(at, text.find('\n', at) - at + 1);
  return text;
}

/// Debian's NumPy is for Debian's Python, which need not be the first on the PATH.
const std::string& python_with_numpy() {
  static const std::string found = [] {
    for (std::string python : {"/usr/bin/python3", "python3"}) {
      if (Scratch().run(python + " -c 'import numpy'").status == 0) return python;
    }
    return std::string();
  }();
  return found;
}

}  // namespace

std::string Finished::json(const std::string& pointer) const {
  const auto document = nlohmann::json::parse(out, nullptr, false);
  if (document.is_discarded()) return "(not JSON: " + out + err + ")";
  const nlohmann::json::json_pointer place(pointer);
  return document.contains(place) ? document.at(place).dump() : "(absent)";
}

size_t Finished::size(const std::string& pointer) const {
  return nlohmann::json::parse(json(pointer)).size();
}

std::string Finished::figures(const std::string& left_out) const {
  const auto keeps = [&left_out](int, nlohmann::json::parse_event_t event, const nlohmann::json& parsed) {
    return event != nlohmann::json::parse_event_t::key || (parsed != "seconds" && parsed != left_out);
  };
  const auto document = nlohmann::json::parse(out, keeps, false);
  if (document.is_discarded()) throw std::runtime_error("not JSON: " + out + err);
  return document.dump();
}

std::string Finished::refusal() const {
  const bool is_one_message = detail::starts_with(err, "minfilt: error: ") && err.find('\n') + 1 == err.size();
  if (status == 2 && out.empty() && is_one_message) return err;
  // The caller looks for words of the message, so they must not match.
  std::string shouted = err;
  std::transform(err.begin(), err.end(), shouted.begin(), [](char letter) { return letter == ' ' ? '_' : letter; });
  return "(no proper refusal: status " + std::to_string(status) + ", " + shouted + ")";
}

Scratch::Scratch() : folder_((fs::temp_directory_path() / "minfilt-test-XXXXXX").string()) {
  if (::mkdtemp(folder_.data()) == nullptr) throw std::runtime_error("cannot create " + folder_);
}

Scratch::~Scratch() {
  std::error_code ignored;
  for (const char* suffix : {"", ".out", ".err"}) fs::remove_all(folder_ + suffix, ignored);
}

void Scratch::write(const std::string& name, const std::string& content) const {
  fs::create_directories(fs::path(path(name)).parent_path());
  std::ofstream(path(name), std::ios::binary) << content;
}

std::string Scratch::read(const std::string& name) const {
  return read_file(path(name));
}

std::vector<std::string> Scratch::names() const {
  std::vector<std::string> found;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_)) found.push_back(entry.path().filename());
  std::sort(found.begin(), found.end());
  return found;
}

Finished Scratch::run(const std::string& command) const {
  const std::string line = "cd " + shell_word(folder_) + " && PATH=" + shell_word(MINFILT_PROGRAM_DIR) +
                           ":\"$PATH\" SOURCE=" + shell_word(MINFILT_SOURCE_DIR) + " bash -o pipefail -c " +
                           shell_word(command) + " </dev/null >" + shell_word(folder_ + ".out") + " 2>" +
                           shell_word(folder_ + ".err");
  const int status = std::system(line.c_str());  // NOLINT(concurrency-mt-unsafe,bugprone-command-processor)
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read_file(folder_ + ".out"),
          without_progress(read_file(folder_ + ".err"))};
}

Finished Scratch::python(const std::string& code) const {
  return run(python_with_numpy() + " -c " + shell_word("import numpy as np\n" + code));
}

bool has_numpy() {
  return !python_with_numpy().empty();
}

std::string caps(int megabytes) {
  if (kIsSanitized) return "ulimit -t 60; ";
  return "ulimit -t 1 -v " + std::to_string(megabytes * 1024) + "; ";
}

std::string read_file(const std::string& path) {
  std::ostringstream content;
  content << std::ifstream(path, std::ios::binary).rdbuf();
  return content.str();
}

}  // namespace minfilt::test
