#pragma once

#include <memory>
#include <optional>
#include <string_view>

#include "tb/io/content_lines.h"
#include "tb/io/value_reader.h"

namespace minfilt::tb {

/// Where a bracketed list opens in a line such as "h = [1 2", "int h[3] = {" or "np.array([1,".
/// The brackets in a header such as "Time [s]" open none.
std::optional<size_t> list_opening(std::string_view line);

/// Reads the list that opens in the first of `lines` after `title_lines`.
std::unique_ptr<ValueReader> open_list(std::unique_ptr<ContentLines> lines, size_t title_lines,
                                       const ReadOptions& options);

}  // namespace minfilt::tb
