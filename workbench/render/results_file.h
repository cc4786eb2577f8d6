#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "tb/io/file_descriptor.h"
#include "tb/io/warnings.h"
#include "workbench/explore/study.h"

namespace minfilt::workbench {

/// The newest format of a results file that this program reads, and the one that it writes.
constexpr int kResultsVersion = 1;

/// What a results file holds.
struct Results {
  std::string name;  ///< Of the file.
  Study study;
  Shard shard;
  std::map<size_t, Point> points;  ///< By their numbers in the whole sweep.
  uint64_t whole_bytes = 0;        ///< Before a last line that a kill cut short.

  /// The path of each file that the study read, with its role, such as "--input". Joined shards may each have their
  /// own.
  std::map<std::string, std::string> sources = {};
};

/// Nothing if the file is empty, or a kill cut its first line short. A damaged point is left out with a warning.
/// Throws Error.
std::optional<Results> read_results(InputFile& file, Warnings& warnings);

/// Adds the points of `more`, which is used up. Throws Error if it is of another study, or repeats a point with other
/// figures.
void join(Results& results, Results more);

/// For points that cross between processes.
PointCodec point_codec();

/// A results file that is open for more points. Each goes to the file at once, as a line of its own.
class ResultsFile {
 public:
  /// Creates the file, or goes on with it. Throws Error if it belongs to another study or shard, or is in use.
  ResultsFile(const std::string& path, const Study& study, Shard shard, Warnings& warnings);

  /// The points that it held before.
  std::map<size_t, Point> take_known() { return std::move(known_); }

  void record(size_t number, const Point& point);

  /// Brings everything to the disk.
  void finish();

 private:
  std::string path_;
  std::vector<Axis> axes_;
  FileDescriptor descriptor_;
  std::unique_ptr<InputFile> reader_;  ///< Closing it would give up the lock.
  std::map<size_t, Point> known_;
};

}  // namespace minfilt::workbench
