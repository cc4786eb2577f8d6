#pragma once

#include <memory>

#include "tb/bench/job.h"
#include "tb/bench/workspace.h"

namespace minfilt::tb {

/// A request's file or list, opened.
class OpenSignal {
 public:
  struct Needs {
    bool restart = false;          ///< A pipe must then be copied.
    bool optional_column = false;  ///< The column option applies only if the file holds several signals.
  };
  OpenSignal(const SignalRequest& request, Needs needs, Workspace& workspace);

  const InputFile& file() const { return *file_; }
  ValueReader& reader() { return *reader_; }
  bool uses_column() const { return reading_.column.has_value(); }

  /// Goes back to the first value.
  void restart();

 private:
  Workspace& workspace_;
  std::shared_ptr<InputFile> file_;
  ReadOptions reading_;
  std::unique_ptr<ValueReader> reader_;
};

}  // namespace minfilt::tb
