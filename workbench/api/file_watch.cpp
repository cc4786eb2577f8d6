#include "workbench/api/file_watch.h"

#include <sys/stat.h>

#include "workbench/options/sources.h"

namespace minfilt::workbench {

void FileWatch::add(const std::string& path) {
  stamps_.emplace(path, stamp_of(path));
}

void FileWatch::add(const Settings& settings) {
  for (const auto& [key, setting] : settings.all_values()) {
    if (const std::optional<std::string> path = file_named(key, setting)) add(*path);
  }
}

void FileWatch::check() const {
  for (const auto& [path, stamp] : stamps_) compare(path, stamp);
}

void FileWatch::check(const std::vector<NamedPath>& files) const {
  for (const NamedPath& file : files) {
    if (const auto found = stamps_.find(file.path); found != stamps_.end()) compare(file.path, found->second);
  }
}

// `cp -p` and `rsync -t` set the time of writing back, but not that of the last change. The device's number is left
// out, since it differs each time that an automounter mounts a folder.
FileWatch::Stamp FileWatch::stamp_of(const std::string& path) {
  struct stat status {};
  if (::stat(path == "-" ? "/dev/stdin" : path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return {};
  return {static_cast<int64_t>(status.st_ino),
          status.st_size,
          status.st_mtim.tv_sec,
          status.st_mtim.tv_nsec,
          status.st_ctim.tv_sec,
          status.st_ctim.tv_nsec};
}

void FileWatch::compare(const std::string& path, const Stamp& earlier) {
  if (stamp_of(path) == earlier) return;
  throw Error((path == "-" ? "standard input" : path) +
              ": the file changed while it was in use; run again when nothing writes to it");
}

}  // namespace minfilt::workbench
