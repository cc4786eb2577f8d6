#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "tb/io/file_descriptor.h"
#include "tb/io/warnings.h"
#include "workbench/study/definition.h"
#include "workbench/study/record.h"

namespace minfilt::workbench {

/// The newest format of a results file that this program reads. Version 2 adds networks, and only they are written in
/// it, so that earlier releases still read the sweeps of filters.
constexpr int kResultsVersion = 2;

/// What a results file holds.
struct Results {
  std::string name;  ///< The file's name.
  StudyDefinition study;
  Shard shard;
  std::map<size_t, Record> points;  ///< By their numbers in the whole sweep.
  uint64_t whole_bytes = 0;         ///< The length before a last line that a kill cut short.

  /// The path of each file that the study read, with its role, such as "--input". Joined shards may each have their
  /// own.
  std::map<std::string, std::string> sources = {};
};

/// Gives nothing if the file is empty, or a kill cut its first line short. A damaged point is left out with a warning.
/// Throws Error.
std::optional<Results> read_results(InputFile& file, Warnings& warnings);

/// Adds the points of `more`, which is used up. Throws Error if it is of another study, or repeats a point with other
/// figures.
void join(Results& results, Results more);

// These give the lines of a results file, each with its line feed.
std::string header_line(const StudyDefinition& study, Shard shard);
std::string point_line(const std::vector<Axis>& axes, size_t number, const Record& record);

/// Gives each axis's key and value at a point.
Json vary_json(const std::vector<Axis>& axes, size_t number);

/// Gives the definition as it comes back from a file, which holds only valid UTF-8.
StudyDefinition as_stored(const StudyDefinition& study);

/// A results file that is open for more points. Each goes to the file at once, as a line of its own.
class ResultsFile {
 public:
  /// Creates the file, or goes on with it. Throws Error if it belongs to another study or shard, or is in use.
  ResultsFile(const std::string& path, const StudyDefinition& study, Shard shard, Warnings& warnings);

  /// Gives the points that it held before.
  std::map<size_t, Record> take_known() { return std::move(known_); }

  void record(size_t number, const Record& record);

  /// Brings everything to the disk.
  void finish();

 private:
  std::string path_;
  std::vector<Axis> axes_;
  FileDescriptor descriptor_;
  std::unique_ptr<InputFile> reader_;  ///< Closing it would give up the lock.
  std::map<size_t, Record> known_;
};

}  // namespace minfilt::workbench
