#include "tb/stimulus/open_signal.h"

#include "models/numeric/text.h"

namespace minfilt::tb {

std::shared_ptr<InputFile> OpenSignal::file_of(const SignalRequest& request, Workspace& workspace) {
  if (request.origin != Origin::List) return workspace.open(request.text);
  const std::string_view list = detail::trim(request.text);
  const bool bracketed = detail::starts_with(list, "[") || detail::starts_with(list, "{");
  return std::make_shared<InputFile>("the list " + detail::quote(list),
                                     bracketed ? std::string(list) : "[" + std::string(list) + "]");
}

OpenSignal::OpenSignal(const SignalRequest& request, std::shared_ptr<InputFile> file, Needs needs, Workspace& workspace)
    : workspace_(workspace), file_(std::move(file)), reading_(request.reading) {
  if (request.format && request.format->kind != FormatSpec::Kind::Exact) reading_.word_format = request.format->format;
  if (request.origin == Origin::List) {
    reading_.column.reset();
    reading_.decimal_mark.reset();
    reading_.radix.reset();
    reading_.raw_type.reset();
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
