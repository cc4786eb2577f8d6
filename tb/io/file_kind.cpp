#include "tb/io/file_kind.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>

#include "models/numeric/error.h"
#include "models/numeric/text.h"
#include "tb/io/comments.h"
#include "tb/io/encoding.h"

namespace minfilt::tb {
namespace {

using namespace std::string_view_literals;
using detail::contains;

bool has_signature(std::string_view head, std::initializer_list<std::string_view> signatures) {
  return std::any_of(signatures.begin(), signatures.end(),
                     [head](std::string_view signature) { return detail::starts_with(head, signature); });
}

/// "P2" may also name a column. In an image, two sizes follow it on one line.
bool is_netpbm(std::string_view head, bool is_text) {
  if (head.size() < 3 || head[0] != 'P' || !contains("123456", head[1]) || !contains(" \t\r\n", head[2])) return false;
  head.remove_prefix(2);
  std::string_view line;
  do line = detail::trim(take_word(head, "\r\n"));
  while (!head.empty() && (line.empty() || line.front() == '#'));
  const auto columns = detail::to_integer<uint64_t>(take_word(line, " \t"));
  return !is_text || (columns && detail::to_integer<uint64_t>(take_word(line, " \t")));
}

/// A frame's eleven set bits are no signature, since the 16-bit sample -1 has them too. An encoder's tag is one.
bool is_tagged_mpeg(std::string_view head) {
  const auto has = [head](std::string_view tag) { return head.find(tag) != std::string_view::npos; };
  return head.front() == '\xFF' && (has("Xing") || has("Info") || has("VBRI") || has("LAME"));
}

}  // namespace

FileKind kind_by_content(const InputFile& file) {
  const std::string_view head = file.head();
  if (has_signature(head, {"\x93NUMPY"})) return FileKind::Npy;
  if (has_signature(head, {"\x89PNG"})) return FileKind::Png;
  if (has_signature(head, {"\xFF\xD8\xFF"})) return FileKind::Jpeg;
  if (has_signature(head, {"NIST_1A"})) return FileKind::Audio;
  if (head.size() > 18 && head.substr(0, 2) == "BM" && head.substr(15, 3) == "\0\0\0"sv) return FileKind::Bmp;
  const bool is_text = as_text(head).has_value();
  if (is_netpbm(head, is_text)) return FileKind::Netpbm;
  if (is_text) return FileKind::Text;
  const bool is_audio = is_tagged_mpeg(head) || has_signature(head, {"RIFF", "RIFX", "RF64", "riff", "FORM", "fLaC",
                                                                     "OggS", ".snd", "dns.", "caff", "ID3"});
  return is_audio ? FileKind::Audio : FileKind::Unknown;
}

FileKind kind_of(const InputFile& file) {
  static const std::map<std::string, FileKind> by_extension{
      {".npy", FileKind::Npy},   {".wav", FileKind::Audio},  {".mp3", FileKind::Audio},  {".mp2", FileKind::Audio},
      {".mp1", FileKind::Audio}, {".png", FileKind::Png},    {".jpg", FileKind::Jpeg},   {".jpeg", FileKind::Jpeg},
      {".bmp", FileKind::Bmp},   {".pgm", FileKind::Netpbm}, {".ppm", FileKind::Netpbm}, {".pnm", FileKind::Netpbm},
      {".txt", FileKind::Text},  {".csv", FileKind::Text},   {".cu8", FileKind::Unknown}};
  const FileKind kind = kind_by_content(file);
  const auto named = by_extension.find(extension_of(file.name()));
  return (kind == FileKind::Text || kind == FileKind::Unknown) && named != by_extension.end() ? named->second : kind;
}

void refuse_foreign_kinds(const InputFile& file) {
  const auto refuse = [&](std::initializer_list<std::string_view> signatures, const char* kind, const char* remedy) {
    if (!has_signature(file.head(), signatures)) return;
    throw Error(fmt::format("{}: this is {}, which minfilt does not read; {}", file.name(), kind, remedy));
  };
  refuse({"PK\3\4", "\xD0\xCF\x11\xE0"}, "a workbook or a zip archive", "save the sheet as CSV, or the array as .npy");
  refuse({"\x1F\x8B\x08"}, "a gzip archive", "unpack it, or pipe it in through zcat");
  refuse({"\xFD"
          "7zXZ",
          "\x28\xB5\x2F\xFD", "BZh91AY", "7z\xBC\xAF"},
         "an archive", "unpack it");
  refuse({"GIF87a", "GIF89a", "II*\0"sv, "MM\0*"sv}, "a GIF or TIFF image", "save it as PNG or .npy");
  refuse({"\x89HDF", "TDSm", "PAR1\x15"}, "an HDF5, TDMS or Parquet file", "save the signal as .npy or CSV");
}

std::string extension_of(const std::string& path) {
  return detail::lower_case(std::filesystem::path(path).extension().string());
}

}  // namespace minfilt::tb
