#pragma once

#include <string>

#include "tb/io/input_file.h"

namespace minfilt::tb {

enum class FileKind { Npy, Audio, Png, Jpeg, Bmp, Netpbm, Text, Unknown };

/// Goes by the file's signature alone. Without one, the kind is Text or Unknown.
FileKind kind_by_content(const InputFile& file);

/// A file with no signature may still have the name of a kind, whose reader then says what is wrong with it.
FileKind kind_of(const InputFile& file);

inline bool is_image(const InputFile& file) {
  const FileKind kind = kind_of(file);
  return kind >= FileKind::Png && kind <= FileKind::Netpbm;
}

/// Throws Error if the file has the signature of a format that minfilt does not read, and names that format.
void refuse_foreign_kinds(const InputFile& file);

/// Returns the extension in lower case, as in ".txt". It is empty if there is none.
std::string extension_of(const std::string& path);

}  // namespace minfilt::tb
