#include "tb/bench/open_signal.h"

#include "models/numeric/text.h"

namespace minfilt::tb {
namespace {

std::shared_ptr<InputFile> list_as_file(const SignalRequest& request) {
  const std::string_view list = detail::trim(request.text);
  const bool bracketed = detail::starts_with(list, "[") || detail::starts_with(list, "{");
  return std::make_shared<InputFile>("the list " + detail::quote(list),
                                     bracketed ? std::string(list) : "[" + std::string(list) + "]");
}

}  // namespace

OpenSignal::OpenSignal(const SignalRequest& request, Needs needs, Workspace& workspace)
    : workspace_(workspace), reading_(request.reading) {
  if (request.format && request.format->kind != FormatSpec::Kind::Exact) reading_.word_format = request.format->format;
  if (request.origin == Origin::List) {
    file_ = list_as_file(request);
    reading_.column.reset();
    reading_.decimal_mark.reset();
    reading_.radix.reset();
  } else {
    file_ = workspace.open(request.text);
  }
  const bool try_without_column = needs.optional_column && reading_.column;
  if (needs.restart || try_without_column) file_->make_rereadable();
  if (try_without_column) {
    try {
      reading_.column.reset();
      restart();
      return;
    } catch (const ColumnNeeded&) {
      reading_.column = request.reading.column;
    }
  }
  restart();
}

void OpenSignal::restart() {
  reader_.reset();
  reader_ = open_values(*file_, reading_, workspace_.warnings);
}

}  // namespace minfilt::tb
