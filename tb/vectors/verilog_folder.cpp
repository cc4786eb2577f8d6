#include "tb/vectors/verilog_folder.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <list>
#include <set>

#include "models/numeric/error.h"

namespace minfilt::tb {
namespace {

namespace fs = std::filesystem;

bool is_signed_by_us(const fs::path& path) {
  std::error_code error;
  if (!fs::is_regular_file(path, error)) return false;
  const InputFile file(path);
  return file.head().substr(0, file.head().find('\n')).find(verilog::kSignature) != std::string_view::npos;
}

/// A set of files that appear together. If they never do, the folders made for them are removed.
class Folder {
 public:
  Folder(fs::path root, const std::vector<NamedPath>& files_read) : root_(std::move(root)), files_read_(files_read) {}
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;

  ~Folder() {
    files_.clear();
    std::error_code ignored;
    for (auto folder = made_.rbegin(); folder != made_.rend(); ++folder) fs::remove(*folder, ignored);
  }

  /// Vectors have no room for a signature, so the Makefile's stands for theirs.
  OutputFile& create(const std::string& path, bool is_signed) {
    const fs::path target = root_ / path;
    make_folder(target.parent_path());
    refuse_overwriting(files_read_, {{"--to", target}});
    std::error_code error;
    if (fs::exists(target, error) && !is_signed_by_us(is_signed ? target : root_ / "Makefile"))
      throw Error(target.string() +
                  ": minfilt did not write this file, and will not replace it; give --to another folder");
    paths_.push_back(path);
    return files_.emplace_back(target, ".tmp", tidied_.insert(target.parent_path()).second);
  }

  void add(const verilog::File& file) {
    OutputFile& output = create(file.path, true);
    output.write(file.text);
    output.close();
  }

  const std::vector<std::string>& commit() {
    for (OutputFile& file : files_) file.finish();
    for (OutputFile& file : files_) file.commit();
    made_.clear();
    return paths_;
  }

  void warn_of_leftovers(Warnings& warnings) const {
    std::error_code error;
    const std::set<std::string> written(paths_.begin(), paths_.end());
    std::set<std::string> left;
    for (const char* folder : {"", "rtl/", "tb/"}) {
      for (const fs::directory_entry& entry : fs::directory_iterator(root_ / folder, error)) {
        const std::string path = folder + entry.path().filename().string();
        if (written.count(path) == 0 && is_signed_by_us(entry.path())) left.insert(entry.path().string());
      }
    }
    // A layer can have left a memory file for each of hundreds of columns.
    size_t memories = 0;
    for (const std::string& path : left) {
      if (fs::path(path).extension() != ".mem" || memories++ == 0)
        warnings.add(path + ": an earlier export left this, and the design does not use it");
    }
    if (memories > 1)
      warnings.add(fmt::format("{}: the same holds for {} more .mem files", (root_ / "rtl").string(), memories - 1));
  }

 private:
  void make_folder(const fs::path& folder) {
    std::error_code error;
    if (folder.empty() || fs::is_directory(folder, error)) return;
    if (fs::exists(folder, error))
      throw Error(folder.string() + ": this is a file, and the Verilog needs a folder; give --to another name");
    if (folder.has_relative_path()) make_folder(folder.parent_path());
    if (fs::create_directory(folder, error)) made_.push_back(folder);
    if (error) throw Error(folder.string() + ": cannot create the folder: " + error.message());
  }

  fs::path root_;
  const std::vector<NamedPath>& files_read_;
  std::set<fs::path> tidied_;
  std::vector<fs::path> made_;
  std::vector<std::string> paths_;
  std::list<OutputFile> files_;
};

}  // namespace

WrittenFolder write_verilog_folder(const FolderRequest& request, Workspace& workspace) {
  const verilog::Hardware& hardware = request.hardware;
  const std::vector<verilog::File> rtl = verilog::rtl_files(hardware);
  Folder folder(request.folder, request.files_read);
  const verilog::File unfinished_testbench = verilog::testbench_file(hardware, {});
  folder.add(verilog::makefile(hardware, rtl, unfinished_testbench, request.firmware.size() > 1));
  for (const verilog::File& file : rtl) folder.add(file);
  for (const verilog::File& file : verilog::memory_files(hardware)) folder.add(file);
  if (!request.plan.coefficients_text.empty()) folder.add({verilog::kCoefficientsPath, request.plan.coefficients_text});
  for (const verilog::File& file : request.firmware) folder.add(file);
  OutputFile& testbench = folder.create(unfinished_testbench.path, true);
  const VectorFiles vectors{folder.create(verilog::kCyclesPath, false), folder.create(verilog::kInputsPath, false),
                            folder.create(verilog::kOutputsPath, false),
                            hardware.circuit.is_loadable() ? &folder.create(verilog::kReloadsPath, false) : nullptr};

  Recording recording = record(hardware, request.plan, vectors, workspace.on_progress);
  verilog::VectorSummary summary{recording.cycles, {}, request.plan.is_compact};
  for (const RecordedTrial& trial : recording.trials)
    summary.contents.push_back(fmt::format("From cycle {}: {}.", trial.first_cycle, trial.title));
  testbench.write(verilog::testbench_file(hardware, summary).text);

  WrittenFolder written{folder.commit(), std::move(recording)};
  folder.warn_of_leftovers(workspace.warnings);
  return written;
}

}  // namespace minfilt::tb
