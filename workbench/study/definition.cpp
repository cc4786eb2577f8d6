#include "workbench/study/definition.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <boost/crc.hpp>

#include "models/numeric/error.h"
#include "tb/io/value_reader.h"

namespace minfilt::workbench {
namespace {

using detail::quote;
using Crc = boost::crc_optimal<64, 0x42F0E1EBA9EA3693, ~uint64_t{0}, ~uint64_t{0}, true, true>;

std::string in_digits(const Crc& crc) {
  return fmt::format("{:016x}", crc.checksum());
}

std::string spelled(const std::string& key) {
  return key.find(' ') == std::string::npos ? "--" + key : key;
}

std::string other_content(const std::string& key, const StudiedFile& theirs) {
  return fmt::format("it was made from another file for {} ({}, as that was then)", spelled(key), quote(theirs.value));
}

std::string fixed_difference(const StudyDefinition& theirs, const StudyDefinition& ours, const std::string& key) {
  const auto their = theirs.fixed.find(key);
  const auto our = ours.fixed.find(key);
  if (their == theirs.fixed.end()) return fmt::format("it does not set {}", spelled(key));
  if (our == ours.fixed.end()) return fmt::format("it sets {} to {}", spelled(key), quote(their->second));
  const StudiedFile* their_file = theirs.file(key, their->second);
  const StudiedFile* our_file = ours.file(key, our->second);
  if (their_file != nullptr && our_file != nullptr) {
    // The extension decides how the same bytes are read.
    const bool is_same =
        their_file->digest == our_file->digest && extension_of(their->second) == extension_of(our->second);
    return is_same ? "" : other_content(key, *their_file);
  }
  if (their_file == our_file && their->second == our->second) return "";
  return fmt::format("its {} is {}, not {}", spelled(key), quote(their->second), quote(our->second));
}

std::string keys_of(const StudyDefinition& study) {
  return study.axes.empty() ? "nothing" : fmt::format("{}", fmt::join(study.varied_keys(), ", "));
}

}  // namespace

std::string StudiedFile::role() const {
  return spelled(key);
}

std::vector<std::string> StudyDefinition::varied_keys() const {
  std::vector<std::string> keys;
  keys.reserve(axes.size());
  for (const Axis& axis : axes) keys.push_back(axis.key);
  return keys;
}

const StudiedFile* StudyDefinition::file(const std::string& key, const std::string& value) const {
  const auto found = std::find_if(files.begin(), files.end(),
                                  [&](const StudiedFile& each) { return each.key == key && each.value == value; });
  return found == files.end() ? nullptr : &*found;
}

std::string difference(const StudyDefinition& theirs, const StudyDefinition& ours) {
  if (theirs.is_network != ours.is_network) return theirs.is_network ? "it is of a network" : "it is of a filter";
  if (keys_of(theirs) != keys_of(ours)) return fmt::format("it varies {}, not {}", keys_of(theirs), keys_of(ours));
  for (const StudyDefinition* study : {&theirs, &ours}) {
    for (const auto& [key, value] : study->fixed) {
      if (std::string found = fixed_difference(theirs, ours, key); !found.empty()) return found;
    }
  }
  for (size_t i = 0; i < ours.axes.size(); ++i) {
    const Axis& axis = ours.axes[i];
    if (theirs.axes[i].values != axis.values) return "it gives other values to " + axis.key;
    for (const StudiedFile& their_file : theirs.files) {
      if (their_file.key != axis.key) continue;
      const StudiedFile* our_file = ours.file(axis.key, their_file.value);
      if (our_file == nullptr || our_file->digest != their_file.digest) return other_content(axis.key, their_file);
    }
  }
  return "";
}

std::string digest_of(std::string_view bytes) {
  Crc crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return in_digits(crc);
}

std::string digest_of(InputFile& file) {
  Crc crc;
  std::string block(size_t{1} << 16, 0);
  uint64_t offset = 0;
  for (size_t count = 0; (count = file.read(offset, block.data(), block.size())) > 0; offset += count)
    crc.process_bytes(block.data(), count);
  return in_digits(crc);
}

}  // namespace minfilt::workbench
