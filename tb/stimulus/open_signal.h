#pragma once

#include <memory>

#include "tb/job/job.h"
#include "tb/job/workspace.h"

namespace minfilt::tb {

/// Opens a request's file or list, and owns both the file and its reader.
class OpenSignal {
 public:
  struct Needs {
    bool restart = false;          ///< A pipe must then be copied.
    bool optional_column = false;  ///< The column option applies only if the file holds several signals.
  };
  OpenSignal(const SignalRequest& request, Needs needs, Workspace& workspace)
      : OpenSignal(request, file_of(request, workspace), needs, workspace) {}
  OpenSignal(const SignalRequest& request, std::shared_ptr<InputFile> file, Needs needs, Workspace& workspace);

  static std::shared_ptr<InputFile> file_of(const SignalRequest& request, Workspace& workspace);

  const InputFile& file() const { return *file_; }
  ValueReader& reader() { return *reader_; }
  bool uses_column() const { return reading_.column.has_value(); }
  bool is_matrix() const { return reading_.as_matrix; }

  /// Goes back to the first value.
  void restart();

 private:
  Workspace& workspace_;
  std::shared_ptr<InputFile> file_;
  ReadOptions reading_;
  std::unique_ptr<ValueReader> reader_;
};

}  // namespace minfilt::tb
