#include "workbench/onnx/external_data.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "models/numeric/error.h"
#include "models/numeric/text.h"

namespace minfilt::workbench::graph {
namespace {

namespace fs = std::filesystem;

std::optional<uint64_t> byte_count(const std::map<std::string, std::string>& entries, const std::string& key) {
  const auto entry = entries.find(key);
  if (entry == entries.end()) return std::nullopt;
  if (const auto number = detail::to_integer<uint64_t>(entry->second)) return number;
  throw Error(fmt::format("its external data's {} is {}, which is no number of bytes; export the model again", key,
                          detail::quote(entry->second)));
}

[[noreturn]] void refuse_location(const std::string& location, std::string_view fault) {
  throw Error(fmt::format("its external data {} {}; keep the data in a plain file in or below the model's folder",
                          detail::quote(location), fault));
}

void check_spelling(const std::string& location) {
  const fs::path path(location);
  if (location.empty() || detail::contains(location, '\0')) refuse_location(location, "is no file name");
  if (path.is_absolute()) refuse_location(location, "is an absolute path, which may lead outside the model's folder");
  if (std::count(path.begin(), path.end(), "..") > 0)
    refuse_location(location, "climbs with '..', which may lead outside the model's folder");
}

}  // namespace

DataFolder::DataFolder(const InputFile& model) {
  std::error_code failure;
  if (model.is_regular() && fs::is_regular_file(model.name(), failure))
    folder_ = fs::canonical(fs::absolute(model.name(), failure).parent_path(), failure);
}

std::optional<ExternalBytes> DataFolder::locate(const std::map<std::string, std::string>& entries, uint64_t bytes) {
  const std::string location = entries.count("location") > 0 ? entries.at("location") : "";
  check_spelling(location);
  const std::optional<uint64_t> offset = byte_count(entries, "offset");
  const std::optional<uint64_t> length = byte_count(entries, "length");
  if (length && *length != bytes) {
    throw Error(fmt::format("its external data's length is {} bytes, and its shape needs {}; export the model again",
                            *length, bytes));
  }
  if (folder_.empty()) throw Error("it has external data, and a pipe has no folder; name the model's file itself");

  const fs::path folder(folder_);
  std::error_code failure;
  const fs::path path = fs::weakly_canonical(folder / location, failure);
  if (failure) refuse_location(location, "cannot be reached: " + failure.message());
  if (std::mismatch(folder.begin(), folder.end(), path.begin(), path.end()).first != folder.end())
    refuse_location(location, "is a link that leads outside the model's folder");
  files_.insert(path);
  if (!fs::exists(path, failure)) return std::nullopt;
  if (!fs::is_regular_file(path, failure)) refuse_location(location, "is no regular file");

  const uint64_t size = fs::file_size(path, failure);
  const uint64_t start = offset.value_or(0);
  const bool is_whole_file = !offset && !length;
  if (failure || start > size || bytes > size - start || (is_whole_file && bytes != size)) {
    throw Error(
        fmt::format("it needs {} bytes from offset {} of its external data {}, which has {}; copy that file again",
                    bytes, start, detail::quote(location), size));
  }
  return ExternalBytes{path, start};
}

}  // namespace minfilt::workbench::graph
