#include "workbench/study/results_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>

#include "models/numeric/error.h"

namespace minfilt::workbench {
namespace {

/// A lock of this kind ends with its process, is not passed to children, and holds across NFS. A file system that has
/// none goes without.
void lock(const FileDescriptor& file, const std::string& path) {
  struct flock whole {};
  whole.l_type = F_WRLCK;
  if (::fcntl(file.number(), F_SETLK, &whole) == 0 || (errno != EACCES && errno != EAGAIN)) return;
  throw Error(path + ": another sweep is writing it; wait for that one, or give each shard a file of its own");
}

std::string name_of(Shard shard) {
  return shard.count == 1 ? "the whole sweep" : fmt::format("shard {}/{}", shard.index, shard.count);
}

}  // namespace

ResultsFile::ResultsFile(const std::string& path, const StudyDefinition& study, Shard shard, Warnings& warnings)
    : path_(path), axes_(study.axes) {
  if (is_pipe(path))
    throw Error(path + ": --results is read again after a kill, so it needs an ordinary file; name one");
  descriptor_ = FileDescriptor(::open(path.c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666));
  if (!descriptor_.is_open()) fail_with_errno(path, "create");
  lock(descriptor_, path);
  reader_ = std::make_unique<InputFile>(path);
  std::optional<Results> earlier = read_results(*reader_, warnings);
  if (earlier) {
    if (const std::string reason = difference(earlier->study, as_stored(study)); !reason.empty())
      throw Error(
          fmt::format("{} holds another study: {}; give --results another file, or remove this one", path, reason));
    if (earlier->shard.index != shard.index || earlier->shard.count != shard.count) {
      throw Error(fmt::format("{} holds {}, not {}; give --results another file, and join them with 'minfilt merge'",
                              path, name_of(earlier->shard), name_of(shard)));
    }
    known_ = std::move(earlier->points);
  }
  const uint64_t kept = earlier ? earlier->whole_bytes : 0;
  char last = '\n';
  if (kept > 0) reader_->read(kept - 1, &last, 1);  // The reader would refuse the file once it is cut.
  if (kept != reader_->size() && ::ftruncate(descriptor_.number(), static_cast<off_t>(kept)) != 0)
    fail_with_errno(path, "write");
  if (!earlier) {
    write_all(descriptor_.number(), header_line(study, shard), path);
  } else if (last != '\n') {
    write_all(descriptor_.number(), "\n", path);
  }
}

void ResultsFile::record(size_t number, const Record& record) {
  write_all(descriptor_.number(), point_line(axes_, number, record), path_);
}

void ResultsFile::finish() {
  if (::fsync(descriptor_.number()) != 0 && errno != EINVAL) fail_with_errno(path_, "write");
}

}  // namespace minfilt::workbench
