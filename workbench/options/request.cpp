#include "workbench/options/request.h"

#include <algorithm>
#include <numeric>

#include "workbench/options/device_file.h"
#include "workbench/options/option.h"

namespace minfilt::workbench {
namespace {

/// Passes over an option that goes into another kind of target.
template <class Target>
void apply(Target& target, const std::string& key, const Setting& setting) {
  if (const auto* parse = std::get_if<void (*)(Target&, const Setting&)>(&option_named(key).apply))
    setting.from.blame([&] { (*parse)(target, setting); });
}

Request default_request() {
  Request request;
  Job& job = request.job;
  job.input.count = 10'000;
  job.input.text = "noise:" + std::to_string(job.input.count);
  job.weights.text = "noise";
  job.input.reading.may_be_raw = true;
  job.device = built_in_device(kDefaultDevice);
  job.weights.reading.format_option = "--weight-format";
  job.weights.reading.radix_option = "--weight-radix";
  for (const Stage stage : kStages) request.space.formats[stage] = stage != Stage::Input;
  return request;
}

int taps_in(const std::vector<int>& split) {
  return static_cast<int>(std::min<int64_t>(std::accumulate(split.begin(), split.end(), int64_t{0}), kMaxTaps + 1));
}

/// A split or a user's matrices say how many taps there are, just as a list of weights does.
void imply_sizes(Job& job) {
  const std::shared_ptr<const Matrices>& matrices = job.design.matrices;
  if (job.taps || !job.weights.is_generated()) return;
  if (!job.design.split.empty()) {
    job.taps = taps_in(job.design.split);
    if (job.vertical.split) job.vertical.taps = taps_in(*job.vertical.split);
  } else if (matrices) {
    job.taps = matrices->kernel_columns();
    if (matrices->is_two_dimensional()) job.vertical.taps = matrices->kernel_rows;
  }
}

void imply_input(Request& request, const Settings& settings) {
  if (!request.image) return;
  if (settings.has("input"))
    throw settings.complaint("image", "the input has a size of its own; give only one of the two");
  const std::string text =
      "noise:" + std::to_string(request.image->rows) + "x" + std::to_string(request.image->columns);
  apply(request, "input", {text, settings.find("image")->from});
}

void read_bands(Request& request, const Settings& settings) {
  const auto read = [&request](const std::optional<Setting>& setting) {
    return setting ? setting->from.blame([&] { return bands_in(setting->text, request.job.sample_rate); })
                   : std::vector<Band>{};
  };
  Mask& mask = request.job.mask;
  mask.passbands = read(request.passbands);
  mask.stopbands = read(request.stopbands);
  if (mask.ripple_db && mask.passbands.empty())
    throw settings.complaint("ripple", "say where it holds, such as --passband 0..0.2");
  if (mask.attenuation_db && mask.stopbands.empty())
    throw settings.complaint("attenuation", "say where it holds, such as --stopband 0.3..1");
  for (const Band& stopped : mask.stopbands) {
    const auto overlaps = [&stopped](const Band& passed) {
      return passed.low <= stopped.high && stopped.low <= passed.high;
    };
    if (std::any_of(mask.passbands.begin(), mask.passbands.end(), overlaps))
      throw settings.complaint("stopband", "it touches a pass band; leave a transition between them");
  }
}

void imply_padding(Job& job, const Settings& settings) {
  if (job.implementation.framing != Framing::Continuous) return;
  if (settings.has("padding") && job.padding != Padding::Causal)
    throw settings.complaint("padding",
                             "a --continuous signal has zeros before it and no end, which is causal; leave it out");
  job.padding = Padding::Causal;
}

void imply_level(Job& job, const Settings& settings) {
  if (job.engine != Engine::Tlm || job.platform.level != TlmLevel::Loose || job.platform.dma.outstanding == 1) return;
  if (settings.has("tlm-level"))
    throw settings.complaint(
        "tlm-level",
        "a loosely timed transaction ends before the next begins; give approximate, or leave --outstanding out");
  job.platform.level = TlmLevel::Approximate;
}

void refuse_signing_unsigned_samples(const SignalRequest& input) {
  const std::optional<NpyHeader>& type = input.reading.raw_type;
  if (!input.raw || !type || type->kind != 'u' || !input.format) return;
  if (input.format->kind != FormatSpec::Kind::Fixed || !input.format->format.is_signed) return;
  throw Error(
      "--raw-input would give unsigned samples a sign; make --input-type an int if they are two's complement, or "
      "offset8 or offset16 if zero lies in the middle of their range, as in a .cu8 file");
}

void share_column(Job& job, const Settings& settings) {
  if (settings.has("column") && settings.has("channel")) {
    throw Error(
        "--column and --channel both choose the input's signal; keep one, and use --weights-column for the weights");
  }
  job.column_is_shared = job.input.reading.column && !job.weights.reading.column;
  if (job.column_is_shared) job.weights.reading.column = job.input.reading.column;
  if (job.input.origin == Origin::File || settings.has("weights-column")) {
    job.weights.reading.column_option = job.weights.reading.channel_option = "--weights-column";
  }
}

}  // namespace

CommandOptions command_options_from(const Settings& settings) {
  CommandOptions options;
  for (const auto& [key, setting] : settings.fixed) apply(options, key, setting);
  return options;
}

Request request_from(const std::string& key, const Setting& setting) {
  Request request = default_request();
  apply(request, key, setting);
  return request;
}

Request request_from(const Settings& settings, const std::string& key) {
  return settings.has(key) ? request_from(key, settings.fixed.at(key)) : default_request();
}

Request request_from(const Settings& settings) {
  Request request = default_request();
  for (const auto& [key, setting] : settings.fixed) apply(request, key, setting);

  Job& job = request.job;
  if (job.block && !job.design.split.empty())
    throw Error("--block and --split both cut the filter into blocks; keep one");
  if (job.input.reading.raw_channels && !job.input.reading.raw_type)
    throw settings.complaint("input-channels",
                             "it counts the channels of raw samples; give --input-type too, or leave it out");
  if (job.implementation.has_clock() && !settings.has("pipeline")) job.design.pipeline = Pipeline::None;
  if (job.sample_rate && job.implementation.has_clock())
    job.cycles_per_sample = job.implementation.clock_hz / *job.sample_rate;
  read_bands(request, settings);
  imply_padding(job, settings);
  imply_input(request, settings);
  imply_level(job, settings);
  imply_sizes(job);
  for (SignalRequest* signal : {&job.input, &job.weights}) signal->raw = signal->raw && !signal->is_generated();
  refuse_signing_unsigned_samples(job.input);
  if (job.input.text == "-" && job.weights.text == "-")
    throw Error("the input and the weights cannot both come from standard input");
  share_column(job, settings);
  return request;
}

}  // namespace minfilt::workbench
