#include "workbench/study/figures.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <unordered_map>

#include "tb/io/encoding.h"

namespace minfilt::workbench {
namespace {

using S = const Sources&;
using T = Figure::Type;
using Rows = std::vector<Figure>;

constexpr unsigned kDesigns = Figure::kFilter | Figure::kLayer;
constexpr unsigned kRuns = Figure::kFilterRun | Figure::kLayerRun;

void add(Rows& table, unsigned scope, std::initializer_list<Figure> rows) {
  for (const Figure& row : rows) table.emplace_back(row).scope = scope;
}

Json unless_empty(const std::string& text) {
  return text.empty() ? absent() : Json(text);
}

template <class Value>
Json if_any(const std::optional<Value>& value) {
  return value ? Json(*value) : absent();
}

Json pair_of(int64_t down, int64_t across) {
  return Json::array({down, across});
}

Json symmetry_of(const Design& design, Symmetry across, Symmetry down) {
  return design.vertical ? Json::array({to_string(down), to_string(across)}) : Json(to_string(across));
}

Json framing_flag(S s, Framing framing) {
  return s.layer != nullptr ? absent() : Json(s.summary->implementation.framing == framing);
}

double clock_of(S s) {
  return (s.summary != nullptr ? s.summary->implementation : s.network->job.implementation).clock_hz;
}

Json points_of(S s) {
  Json points;
  for (const Fraction& point : s.design().points) points.push_back(to_string(point));
  return points.empty() ? absent() : points;
}

Json adders_of(S s) {
  Json adders = Json::object();
  for (const auto& [inputs, count] : s.resources().adders) adders[std::to_string(inputs)] = count;
  return adders;
}

Json multipliers_per_position(S s) {
  const int multipliers = s.resources().multipliers;
  const int positions = s.layer->figures.tile_outputs;
  return multipliers % positions == 0 ? Json(multipliers / positions)
                                      : Json(static_cast<double>(multipliers) / positions);
}

Json energy_per_image(S s) {
  if (s.network->pipeline) return s.cost().energy_per_output;
  double energy = 0;
  for (const LayerOutcome& layer : s.network->layers)
    energy += layer.summary.costing.estimate.energy_per_output * static_cast<double>(layer.shape.output_count());
  return energy;
}

/// Where layers take turns, a network's is that of the slowest. Gives null if there is none.
const cost::CriticalPath* slowest_path(S s) {
  const cost::CriticalPath* slowest = nullptr;
  const auto take = [&slowest](const std::optional<cost::CriticalPath>& path) {
    if (path && (slowest == nullptr || path->nanoseconds > slowest->nanoseconds)) slowest = &*path;
  };
  if (s.summary != nullptr || s.network->pipeline) {
    take(s.cost().critical_path);
    return slowest;
  }
  for (const LayerOutcome& layer : s.network->layers) take(layer.summary.costing.estimate.critical_path);
  return slowest;
}

/// The last digits of a logarithm differ between machines, whose shards must agree.
double to_hundredths(double value) {
  return std::round(value * 100) / 100;
}

Json share_right(S s, const std::optional<uint64_t>& right) {
  return right ? Json(static_cast<double>(*right) / static_cast<double>(s.network->images)) : absent();
}

constexpr double kDeviationsFor95 = 1.96;

/// This is Wilson's interval, which stays inside 0 to 1 also for a few images.
Json confidence_interval(S s) {
  if (!s.network->right) return absent();
  const auto images = static_cast<double>(s.network->images);
  const auto right = static_cast<double>(*s.network->right);
  const double square = kDeviationsFor95 * kDeviationsFor95;
  const double reach = kDeviationsFor95 * std::sqrt(right * (images - right) / images + square / 4);
  return {std::max((right + square / 2 - reach) / (images + square), 0.0),
          std::min((right + square / 2 + reach) / (images + square), 1.0)};
}

/// Both networks see the same images, so only those that just one gets right make the difference uncertain.
Json loss_margin(S s) {
  if (!s.network->right_in_floating_point) return absent();
  return kDeviationsFor95 * std::sqrt(static_cast<double>(s.network->right_in_only_one) + 1) /
         static_cast<double>(s.network->images);
}

Json sqnr_json(const Accuracy& accuracy) {
  return accuracy.sqnr_db ? Json(std::max(*accuracy.sqnr_db, std::numeric_limits<double>::lowest())) : Json();
}

Json outputs_json(S s) {
  Json outputs;
  for (const auto& [name, accuracy] : s.network->outputs)
    outputs.push_back({{"name", to_valid_utf8(name)}, {"max_abs", accuracy.max_abs}, {"sqnr_db", sqnr_json(accuracy)}});
  return outputs.empty() ? absent() : outputs;
}

Json widths_json(const WidthCheck& check) {
  Json json{{"widths_hold", check.first_failure.empty()}};
  for (const Stage stage : kComputedStages) {
    const WidthCheck::StageWires& each = check.stages[stage];
    if (each.wires == 0) continue;
    json["stages"][to_string(stage)] = {{"derived_bits", each.derived_bits},
                                        {"bits_with_these_weights", each.bits_with_given_weights},
                                        {"bits_with_any_weights", each.bits_with_any_weights},
                                        {"wires", each.wires},
                                        {"wires_that_need_every_bit", each.wires_filled}};
  }
  return json;
}

void add_identity(Rows& table) {
  add(table, Figure::kNetwork, {{"model", T::Path, [](S s) { return s.network->model; }}});
  const auto sizes = [](auto of_axis) {
    return [of_axis](S s) {
      const LayerShape& shape = s.layer->shape;
      const int across = std::invoke(of_axis, shape.across);
      return shape.dimensions == 2 ? pair_of(std::invoke(of_axis, shape.down), across) : Json::array({across});
    };
  };
  add(table, Figure::kLayer,
      {
          {"name", T::Text, [](S s) { return s.layer->name; }, "layer"},
          {"operator", T::Text, [](S s) { return s.layer->type; }},
          {"shape.input_channels", T::Count, [](S s) { return s.layer->shape.input_channels; }},
          {"shape.output_channels", T::Count, [](S s) { return s.layer->shape.output_channels; }},
          {"shape.groups", T::Count, [](S s) { return s.layer->shape.groups; }},
          {"shape.input", T::Counts, sizes(&LayerAxis::size)},
          {"shape.output", T::Counts, sizes(&LayerAxis::outputs)},
          {"shape.kernel", T::Counts, sizes(&LayerAxis::taps)},
          {"shape.strides", T::Counts, sizes(&LayerAxis::stride)},
          {"shape.dilations", T::Counts, sizes(&LayerAxis::dilation)},
          {"shape.padding_before", T::Counts, sizes(&LayerAxis::padding_before)},
          {"shape.padding_after", T::Counts, sizes(&LayerAxis::padding_after)},
          {"folded_normalization", T::Flag, [](S s) { return s.layer->has_folded_normalization; }},
          {"asked_algorithm", T::Path, [](S s) { return s.layer->asked_algorithm; }},
          {"fallback", T::Text, [](S s) { return s.layer->fallback.empty() ? Json() : Json(s.layer->fallback); }},
      });
}

void add_design(Rows& table) {
  add(table, kDesigns,
      {
          {"design.algorithm", T::Text, [](S s) { return s.design().algorithm; }},
          {"design.taps", T::Other,
           [](S s) { return s.design().vertical ? Json(describe_taps(s.design())) : Json(s.design().taps); }},
          {"design.outputs", T::Count, [](S s) { return s.design().outputs; }},
          {"design.split", T::Text, [](S s) { return unless_empty(describe_split(s.design())); }},
          {"design.stride", T::Count, [](S s) { return s.design().stride; }},
      });
  add(table, Figure::kTwoDimensions,
      {
          {"design.nesting", T::Text, [](S s) { return to_string(s.design().nesting); }},
          {"design.kernel", T::Counts, [](S s) { return pair_of(s.design().vertical->taps, s.design().taps); }},
          {"design.tile", T::Counts, [](S s) { return pair_of(s.design().down().outputs, s.design().outputs); }},
          {"design.strides", T::Counts, [](S s) { return pair_of(s.design().down().stride, s.design().stride); }},
          {"design.image", T::Counts,
           [](S s) { return s.layer ? absent() : pair_of(s.design().image.rows, s.design().image.columns); }},
      });
  add(table, kDesigns,
      {
          {"design.file", T::Path,
           [](S s) { return s.design().matrices ? Json(s.design().matrices->name) : absent(); }},
          {"design.points", T::Other, points_of},
          {"design.symmetry", T::Other,
           [](S s) {
             const Design& design = s.design();
             return design.algorithm == "symmetric" ? symmetry_of(design, design.symmetry, design.down().symmetry)
                                                    : absent();
           }},
          {"design.scale", T::Text, [](S s) { return to_string(s.summary->scale); }},
          {"design.scaling", T::Text, [](S s) { return to_string(s.design().scaling); }},
          {"design.share_adders", T::Flag, [](S s) { return s.design().share_adders; }},
          {"design.bake_weights", T::Flag,
           [](S s) { return s.layer ? absent() : Json(s.design().baked_weights != nullptr); }},
          {"design.pipeline", T::Text, [](S s) { return to_string(s.design().pipeline); }},
          {"design.multiplier_latency", T::Count, [](S s) { return s.design().multiplier_latency.value_or(0); }},
          {"design.form", T::Text, [](S s) { return to_string(s.summary->implementation.form.value_or(Form::Tree)); },
           "form"},
      });
  add(table, kDesigns | Figure::kPipeline,
      {
          {"design.clock_mhz", T::Number, [](S s) { return clock_of(s) > 0 ? Json(clock_of(s) / 1e6) : absent(); }},
          {"cost.clock_margin", T::Number,
           [](S s) { return clock_of(s) > 0 && s.device().timing ? Json(s.device().timing->margin) : absent(); }},
      });
  add(table, kDesigns,
      {
          {"design.multipliers", T::Text, [](S s) { return to_string(s.summary->implementation.multipliers); }},
          {"design.pack", T::Flag, [](S s) { return s.summary->implementation.packs; }},
          {"design.fold", T::Count, [](S s) { return s.summary->implementation.fold; }, "fold"},
          {"design.sample_rate_hz", T::Number, [](S s) { return if_any(s.summary->sample_rate); }},
          {"design.continuous", T::Flag, [](S s) { return framing_flag(s, Framing::Continuous); }},
          {"design.video", T::Flag, [](S s) { return framing_flag(s, Framing::Video); }},
          {"design.separable", T::Flag, [](S s) { return s.summary->is_separated ? Json(true) : absent(); }},
          {"design.register_stages", T::Count, [](S s) { return s.summary->depth; }},
      });
}

/// `find` gives null where a design has no such stage.
void add_format(Rows& table, unsigned scope, const std::string& name, const std::function<const StageSummary*(S)>& find,
                bool computes) {
  using Stated = const StageSummary&;
  const auto row = [&](const char* field, T type, Json (*get)(Stated)) {
    const auto of_the_stage = [find, get](S s) { return find(s) != nullptr ? get(*find(s)) : absent(); };
    add(table, scope, {{"design.formats." + name + "." + field, type, of_the_stage}});
  };
  row("width", T::Count, [](Stated stage) -> Json { return stage.format.width; });
  row("fraction", T::Number, [](Stated stage) -> Json { return stage.format.fraction; });
  row("signed", T::Flag, [](Stated stage) -> Json { return stage.format.is_signed; });
  row("name", T::Text, [](Stated stage) -> Json { return to_string(stage.format); });
  row("exact", T::Flag, [](Stated stage) -> Json { return !stage.modes; });
  row("rounding", T::Text,
      [](Stated stage) { return stage.modes ? Json(to_string(stage.modes->rounding)) : absent(); });
  row("overflow", T::Text,
      [](Stated stage) { return stage.modes ? Json(to_string(stage.modes->overflow)) : absent(); });
  row("coarsest_fraction", T::Number,
      [](Stated stage) { return stage.has_many_points() ? Json(stage.coarsest_fraction) : absent(); });
  row("finest_fraction", T::Number,
      [](Stated stage) { return stage.has_many_points() ? Json(stage.finest_fraction) : absent(); });
  if (!computes) return row("chosen", T::Text, [](Stated stage) { return unless_empty(stage.reason); });
  row("may_overflow", T::Flag, [](Stated stage) -> Json { return stage.may_overflow; });
  if (scope == kDesigns) row("growth", T::Number, [](Stated stage) -> Json { return stage.growth; });
}

void add_formats(Rows& table) {
  for (const Stage stage : kStages) {
    const auto find = [stage](S s) {
      return s.summary->stages[stage].narrowest > 0 ? &s.summary->stages[stage] : nullptr;
    };
    add_format(table, kDesigns, to_string(stage), find, stage != Stage::Input && stage != Stage::Weight);
  }
  add_format(
      table, Figure::kLayer, "accumulator", [](S s) { return &s.layer->accumulator; }, true);
  const auto bias = [](auto get) {
    return [get](S s) { return s.layer->bias ? Json(std::invoke(get, *s.layer->bias)) : absent(); };
  };
  add(table, Figure::kLayer,
      {
          {"design.formats.bias.width", T::Count, bias(&Format::width)},
          {"design.formats.bias.fraction", T::Number, bias(&Format::fraction)},
          {"design.formats.bias.signed", T::Flag, bias(&Format::is_signed)},
          {"design.formats.bias.name", T::Text, bias([](const Format& format) { return to_string(format); })},
          {"design.formats.gain.width", T::Count,
           [](S s) { return s.layer->gain ? Json(s.layer->gain->width) : absent(); }},
          {"design.formats.gain.name", T::Text,
           [](S s) { return s.layer->gain ? Json(to_string(*s.layer->gain)) : absent(); }},
          {"design.quantization", T::Text,
           [](S s) { return s.layer->scales == LayerOutcome::Scales::Kept ? "model" : "fit"; }},
          {"design.clipping", T::Text, [](S s) { return s.layer->may_clip ? "mse" : "none"; }},
          {"design.channel_shift", T::Count, [](S s) { return s.layer->channel_shift; }, "channel shift"},
          {"design.zero_points.input", T::Number, [](S s) { return s.layer->input_zero; }, "zero in"},
          {"design.zero_points.output", T::Number, [](S s) { return s.layer->output_zero; }, "zero out"},
          {"design.parallel.groups", T::Count, [](S s) { return s.layer->parallel.groups; }},
          {"design.parallel.inputs", T::Count, [](S s) { return s.layer->parallel.inputs; }},
          {"design.parallel.outputs", T::Count, [](S s) { return s.layer->parallel.outputs; }},
      });
}

void add_resources(Rows& table) {
  add(table, kDesigns | Figure::kNetwork,
      {{"resources.multipliers", T::Total, [](S s) { return s.resources().multipliers; }, "multipliers"}});
  add(table, kDesigns,
      {
          {"resources.adders", T::Counts, adders_of},
          {"resources.register_bits", T::Count, [](S s) { return s.resources().register_bits(); }, "register bits"},
          {"resources.two_input_adders", T::Count, [](S s) { return s.resources().two_input_adders; }, "adders"},
          {"resources.constant_adders", T::Count, [](S s) { return s.resources().constant_adders; }, "constant adders"},
          {"resources.window_bits", T::Count, [](S s) { return s.resources().window_bits; }},
          {"resources.coefficient_bits", T::Count, [](S s) { return s.resources().coefficient_bits; }},
          {"resources.pipeline_bits", T::Count, [](S s) { return s.resources().pipeline_bits; }},
          {"resources.multiplier_bits", T::Count, [](S s) { return s.resources().multiplier_bits; }},
          {"resources.adder_bits", T::Count, [](S s) { return s.resources().adder_bits; }},
          {"resources.bit_cells", T::Count, [](S s) { return s.resources().bit_cells(); }, "bit cells"},
          {"resources.delay_bits", T::Count, [](S s) { return s.resources().delay_bits; }},
          {"resources.line_buffer_bits", T::Count, [](S s) { return s.resources().line_buffer_bits; }},
          {"resources.memory_bits", T::Count, [](S s) { return s.resources().memory_bits; }},
          {"resources.multiplexer_bits", T::Count, [](S s) { return s.resources().choice_bits; }},
          {"resources.dividers", T::Count, [](S s) { return s.resources().dividers; }},
          {"resources.divider_bits", T::Count, [](S s) { return s.resources().divider_bits; }},
      });
  add(table, Figure::kLayer | Figure::kNetwork,
      {{"resources.direct_multipliers", T::Total, [](S s) { return s.layer->figures.direct_multipliers; }, "direct"},
       {"resources.multiplications", T::Total, [](S s) { return s.layer->figures.multiplications; }, "multiplications"},
       {"resources.direct_multiplications", T::Total, [](S s) { return s.layer->figures.direct_multiplications; }},
       {"resources.requantizers", T::Total, [](S s) { return s.resources().requantizers; }, "requantisers"},
       {"resources.weights", T::Total, [](S s) { return s.layer->shape.weight_count(); }}});
  add(table, Figure::kNetwork,
      {{"not_costed.operators", T::Texts, [](S s) { return s.network->other_work.operators; }},
       {"not_costed.weights", T::Count, [](S s) { return s.network->other_work.weights; }},
       {"not_costed.multiplications", T::Count, [](S s) { return s.network->other_work.multiplications; }}});
  add(table, Figure::kLayer,
      {
          {"resources.multipliers_per_position", T::Number, multipliers_per_position},
          {"resources.direct_multipliers_per_position", T::Count,
           [](S s) { return s.layer->figures.direct_multipliers / s.layer->figures.tile_outputs; },
           "direct per position"},
          {"resources.accumulator_bits", T::Count, [](S s) { return s.layer->figures.accumulator_bits; }},
          {"resources.coefficient_memory_bits", T::Count, [](S s) { return s.layer->figures.coefficient_memory_bits; }},
          {"resources.buffer_bits", T::Count, [](S s) { return s.layer->figures.buffer_bits(); }, "buffer bits"},
      });
}

void add_cost(Rows& table) {
  add(table, kDesigns | Figure::kNetwork | Figure::kPipeline,
      {
          {"cost.device", T::Text, [](S s) { return s.device().name; }},
          {"cost.dsp", T::Total, [](S s) { return s.cost().usage.dsp; }, "DSP"},
          {"cost.area", T::Total, [](S s) { return s.cost().usage.area; }, "area"},
          {"cost.logic", T::Total, [](S s) { return s.cost().usage.logic; }, "logic"},
          {"cost.register_bits", T::Total, [](S s) { return s.cost().usage.register_bits; }, "register bits"},
          {"cost.block_rams", T::Total, [](S s) { return s.cost().usage.block_rams; }, "block RAMs"},
          {"cost.memory_bits", T::Total, [](S s) { return s.cost().memory_bits; }},
          {"cost.memory_area", T::Total, [](S s) { return s.cost().memory_area; }, "memory area"},
          {"cost.fmax_mhz", T::Number,
           [](S s) {
             return slowest_path(s) != nullptr ? Json(to_hundredths(slowest_path(s)->megahertz())) : absent();
           },
           "MHz", "{:.1f}"},
          {"cost.critical_path", T::Texts,
           [](S s) { return slowest_path(s) != nullptr ? Json(slowest_path(s)->wires) : absent(); }},
          {"cost.unchecked_dot_products", T::Total, [](S s) { return s.cost().dot_products; }},
          {"cost.model", T::Count, [](S) { return cost::kModelVersion; }},
      });
  add(table, kDesigns,
      {
          {"cost.energy_per_output", T::Number, [](S s) { return s.cost().energy_per_output; }, "pJ/output", "{:.4g}"},
          {"cost.logic_depth", T::Count, [](S s) { return s.cost().logic_depth; }},
          {"cost.absorbed_adders", T::Count, [](S s) { return s.cost().absorbed_adders; }},
          {"cost.absorbed_register_bits", T::Count, [](S s) { return s.cost().absorbed_register_bits; }},
      });
  add(table, Figure::kNetwork,
      {
          {"cost.energy_per_image", T::Number, energy_per_image},
          {"cost.has_dsp_blocks", T::Flag, [](S s) { return !s.device().dsp.modes.empty(); }},
          {"cost.has_block_rams", T::Flag, [](S s) { return s.device().storage.block_bits > 0; }},
      });
  add(table, kDesigns | Figure::kNetwork,
      {
          {"cost.units.area", T::Text, [](S s) { return s.device().area_unit(); }},
          {"cost.units.logic", T::Text, [](S s) { return s.device().logic_unit; }},
      });
  add(table, Figure::kNetwork, {{"cost.units.energy_per_image", T::Text, [](S) { return "pJ"; }}});
  add(table, kDesigns,
      {
          {"cost.units.energy_per_output", T::Text, [](S) { return "pJ"; }},
          {"cost.units.logic_depth", T::Text, [](S s) { return s.device().depth_unit; }},
      });
  add(table, Figure::kSynthesis,
      {
          {"synthesis.dsp", T::Count, [](S s) { return s.synthesis().usage.dsp; }, "Yosys DSP"},
          {"synthesis.area", T::Count, [](S s) { return s.synthesis().usage.area; }, "Yosys area"},
          {"synthesis.logic", T::Count, [](S s) { return s.synthesis().usage.logic; }},
          {"synthesis.register_bits", T::Count, [](S s) { return s.synthesis().usage.register_bits; }},
          {"synthesis.block_rams", T::Count, [](S s) { return s.synthesis().usage.block_rams; }},
          {"synthesis.logic_depth", T::Count, [](S s) { return if_any(s.synthesis().logic_depth); }},
          {"synthesis.tool", T::Text, [](S s) { return s.synthesis().tool; }},
          {"synthesis.script", T::Text, [](S s) { return s.synthesis().script; }},
          {"synthesis.units.logic", T::Text, [](S s) { return s.synthesis().unit; }},
          {"synthesis.fmax_mhz", T::Number,
           [](S s) {
             return s.synthesis().timing.megahertz ? Json(to_hundredths(*s.synthesis().timing.megahertz)) : absent();
           },
           "timed MHz", "{:.1f}"},
          {"synthesis.timing_tool", T::Text, [](S s) { return unless_empty(s.synthesis().timing.tool); }},
          {"synthesis.timing_note", T::Text, [](S s) { return unless_empty(s.synthesis().timing.note); }},
      });
  add(table, Figure::kFolding,
      {
          {"folding.algorithm", T::Text, [](S) { return "symmetric"; }},
          {"folding.symmetry", T::Other,
           [](S s) { return symmetry_of(s.design(), s.summary->folding->across, s.summary->folding->down); }},
          {"folding.multipliers", T::Count, [](S s) { return s.summary->folding->multipliers; }},
      });
  add(table, Figure::kFilter,
      {{"worst_case", T::Other, [](S s) { return s.summary->widths ? widths_json(*s.summary->widths) : absent(); }}});
}

void add_flow(Rows& table) {
  const auto of_a_pipeline_or = [](auto member) {
    return [member](S s) {
      return s.summary == nullptr ? Json(s.pipeline().cycles.latency) : Json(s.run->cycles.*member);
    };
  };
  add(table, Figure::kFilterRun | Figure::kLayer | Figure::kNetwork | Figure::kPipeline,
      {{"cycles.total", T::Total, of_a_pipeline_or(&Cycles::total), "cycles"}});
  add(table, Figure::kFilterRun | Figure::kLayer | Figure::kPipeline,
      {{"cycles.latency", T::Count, of_a_pipeline_or(&Cycles::latency), "latency"}});
  add(table, Figure::kFilterRun | Figure::kLayer,
      {{"cycles.stalled", T::Count, [](S s) { return s.run->cycles.stalled; }}});
  add(table, Figure::kLayer | Figure::kPipeline,
      {{"cycles.interval", T::Count,
        [](S s) { return s.layer != nullptr ? if_any(s.layer->interval) : Json(s.pipeline().cycles.interval); },
        "interval"}});
  add(table, Figure::kFilterRun,
      {
          {"cycles.idle", T::Count, [](S s) { return s.run->cycles.idle; }},
          {"samples.in", T::Count, [](S s) { return s.run->samples_in; }},
      });
  add(table, Figure::kLayer,
      {
          {"cycles.utilization", T::Share, [](S s) { return s.layer->figures.utilization; }, "utilisation", "{:.1f}%"},
          {"traffic.input_bits", T::Count, [](S s) { return s.layer->figures.input_bits; }, "bits in"},
          {"traffic.output_bits", T::Count, [](S s) { return s.layer->figures.output_bits; }, "bits out"},
          {"traffic.weight_bits", T::Count, [](S s) { return s.layer->figures.weight_bits; }, "weight bits"},
      });
  add(table, kRuns,
      {
          {"samples.out", T::Count, [](S s) { return s.run->samples_out; }},
          {"samples.checksum", T::Text, [](S s) { return std::to_string(s.run->checksum); }},
      });
  add(table, Figure::kFilterRun, {{"samples.shape", T::Counts, [](S s) {
                                     const Design& design = s.design();
                                     if (!design.vertical) return absent();
                                     return pair_of(design.down().outputs_from(design.image.rows),
                                                    design.across().outputs_from(design.image.columns));
                                   }}});
  add(table, Figure::kNetworkRun,
      {
          {"images.run", T::Count, [](S s) { return s.network->images; }},
          {"images.calibrated", T::Count, [](S s) { return s.network->calibration_images; }},
          {"images.has_calibration_file", T::Flag, [](S s) { return s.network->has_calibration_file; }},
          {"images.changed", T::Count, [](S s) { return if_any(s.network->changed); }},
          {"images.changed_share", T::Share, [](S s) { return share_right(s, s.network->changed); }, "changed",
           "{:.2f}%"},
          {"images.right_reference", T::Count, [](S s) { return if_any(s.network->right_in_floating_point); }},
          {"images.right_fixed", T::Count, [](S s) { return if_any(s.network->right); }},
      });
}

void add_errors(Rows& table) {
  add(table, Figure::kAccuracy,
      {
          {"error.max_abs", T::Number, [](S s) { return s.run->accuracy->max_abs; }, "max error", "{:.3g}"},
          {"error.sqnr_db", T::Decibels, [](S s) { return sqnr_json(*s.run->accuracy); }, "SQNR dB", "{:.1f}"},
          {"error.bits_checked", T::Flag,
           [](S s) { return s.network ? absent() : Json(s.run->accuracy->bits_checked); }},
          {"error.mismatches", T::Count, [](S s) { return s.network ? absent() : Json(s.run->accuracy->mismatches); }},
      });
  add(table, Figure::kFilterRun | Figure::kPipeline,
      {{"error.check_failure", T::Text, [](S s) { return unless_empty(s.run->failure()); }}});
  add(table, kRuns | Figure::kNetworkRun,
      {{"error.overflows", T::Total,
        [](S s) { return s.run->total_overflows() + (s.layer ? s.layer->accumulator_overflows : 0); }, "overflows"}});
  for (const Stage stage : kStages)
    add(table, kRuns,
        {{"error.overflows_by_stage." + to_string(stage), T::Count, [stage](S s) { return s.run->overflows[stage]; }}});
  add(table, Figure::kLayerRun,
      {{"error.overflows_by_stage.accumulator", T::Count, [](S s) { return s.layer->accumulator_overflows; }},
       {"error.bias_share", T::Share, [](S s) { return if_any(s.layer->bias_share); }}});
  add(table, Figure::kNetworkRun,
      {
          {"accuracy.reference", T::Share, [](S s) { return share_right(s, s.network->right_in_floating_point); }},
          {"accuracy.fixed", T::Share, [](S s) { return share_right(s, s.network->right); }, "accuracy", "{:.2f}%"},
          {"accuracy.fixed_interval", T::Interval, confidence_interval},
          {"accuracy.loss_margin", T::Share, loss_margin},
          {"outputs", T::Outputs, outputs_json},
      });
}

void add_response(Rows& table) {
  const auto decibels = [](auto member) {
    return [member](S s) {
      // Shards from machines whose logarithms differ in their last digits must agree.
      constexpr double kSteps = 1e6;
      const std::optional<double> value = *s.summary->response.*member;
      return value ? Json(std::round(*value * kSteps) / kSteps) : absent();
    };
  };
  add(table, Figure::kResponse,
      {
          {"response.ripple_db", T::Number, decibels(&Response::ripple_db), "ripple dB", "{:.4f}"},
          {"response.attenuation_db", T::Number, decibels(&Response::attenuation_db), "attenuation dB", "{:.2f}"},
          {"response.aliasing_db", T::Number, decibels(&Response::aliasing_db), "aliasing dB", "{:.1f}"},
          {"response.deviation_db", T::Number, decibels(&Response::deviation_db), "deviation dB", "{:.1f}"},
          {"response.meets_mask", T::Flag,
           [](S s) {
             return s.summary->response->mask.has_limits() ? Json(s.summary->response->meets_mask()) : absent();
           },
           "in the mask"},
      });
}

Json units_json(S s) {
  Json units = Json::array();
  for (const UnitOutcome& unit : s.pipeline().units) {
    const cost::Usage& usage = unit.cost.usage;
    units.push_back({{"name", unit.name},
                     {"role", unit.role},
                     {"node", to_valid_utf8(unit.node)},
                     {"sources", unit.sources},
                     {"lanes", unit.lanes},
                     {"format", to_string(unit.format)},
                     {"interval", unit.interval},
                     {"memory_bits", unit.cost.memory_bits},
                     {"dsp", usage.dsp},
                     {"logic", usage.logic},
                     {"register_bits", usage.register_bits},
                     {"block_rams", usage.block_rams},
                     {"area", usage.area}});
  }
  return units;
}

void add_pipeline(Rows& table) {
  add(table, Figure::kPipeline,
      {
          {"fps", T::Number,
           [](S s) {
             return clock_of(s) > 0 ? Json(clock_of(s) / static_cast<double>(s.pipeline().cycles.interval)) : absent();
           },
           "frames/s", "{:.1f}"},
          {"cycles.limited_by", T::Text, [](S s) { return s.pipeline().slowest().node; }},
          {"cycles.limiting_unit", T::Text, [](S s) { return s.pipeline().slowest().name; }},
          {"cycles.are_counted", T::Flag, [](S s) { return s.pipeline().has_counted_cycles; }},
          {"accelerator.units", T::Units, units_json},
          {"accelerator.input.rounding", T::Text, [](S s) { return to_string(s.pipeline().input_modes.rounding); }},
          {"accelerator.input.overflow", T::Text, [](S s) { return to_string(s.pipeline().input_modes.overflow); }},
      });
  for (const bool is_input : {true, false}) {
    const std::string port = is_input ? "accelerator.input." : "accelerator.output.";
    const auto order = [is_input](S s) { return is_input ? s.pipeline().input : s.pipeline().output; };
    const auto format = [is_input](S s) {
      return (is_input ? s.pipeline().units.front() : s.pipeline().units.back()).format;
    };
    add(table, Figure::kPipeline,
        {
            {port + "shape", T::Counts,
             [order](S s) {
               return Json{order(s).shape.channels, order(s).shape.rows, order(s).shape.columns};
             }},
            {port + "lanes", T::Count, [order](S s) { return order(s).lanes; }},
            {port + "format", T::Text, [format](S s) { return to_string(format(s)); }},
            {port + "width", T::Count, [format](S s) { return format(s).width; }},
            {port + "fraction", T::Number, [format](S s) { return format(s).fraction; }},
        });
  }
  for (const Resource resource : kResources) {
    const auto limit = [resource](S s) { return s.pipeline().budget[resource]; };
    const auto taken = [resource](S s) { return demand_of(s.cost(), s.device())[resource]; };
    add(table, Figure::kPipeline,
        {{budget_key(resource, "limit"), T::Count, [limit](S s) { return if_any(limit(s)); }},
         {budget_key(resource, "taken"), T::Count,
          [limit, taken](S s) { return limit(s) ? Json(std::llround(taken(s))) : absent(); }}});
  }
  add(table, Figure::kPipeline,
      {{"budget.fits", T::Flag,
        [](S s) {
          return s.pipeline().budget.has_limits() ? Json(s.pipeline().budget.holds(demand_of(s.cost(), s.device())))
                                                  : absent();
        },
        "fits"}});
}

void add_simulation(Rows& table) {
  add(table, Figure::kPlatform,
      {
          {"platform.bound_by", T::Text, [](S s) { return s.run->platform->bound_by(); }, "bound by"},
          {"platform.datapath_cycles", T::Count, [](S s) { return s.run->platform->datapath_cycles; },
           "datapath cycles"},
          {"platform.memory_cycles", T::Count, [](S s) { return s.run->platform->memory_cycles; }, "memory cycles"},
          {"platform.bytes_read", T::Count, [](S s) { return s.run->platform->bytes_read; }},
          {"platform.bytes_written", T::Count, [](S s) { return s.run->platform->bytes_written; }},
          {"platform.total_is_estimate", T::Flag, [](S s) { return s.run->platform->is_estimate; }},
      });
  add(table, Figure::kFilterRun | Figure::kNetworkRun,
      {
          {"simulation.engine", T::Text, [](S s) { return engine_names()[static_cast<size_t>(s.run->engine)]; }},
          {"simulation.seconds", T::Seconds, [](S s) { return s.run->seconds; }},
      });
}

}  // namespace

const cost::Device& Sources::device() const {
  static const cost::Device none;
  const std::shared_ptr<const cost::Device>& chosen = summary != nullptr ? summary->costing.device : network->device;
  return chosen ? *chosen : none;
}

Json absent() {
  return Json::value_t::discarded;
}

const std::vector<Figure>& all_figures() {
  static const Rows figures = [] {
    Rows table;
    for (const auto add_rows : {add_identity, add_design, add_formats, add_resources, add_cost, add_flow, add_errors,
                                add_response, add_pipeline, add_simulation})
      add_rows(table);
    return table;
  }();
  return figures;
}

size_t figure_index(std::string_view key) {
  static const std::unordered_map<std::string_view, size_t> by_key = [] {
    std::unordered_map<std::string_view, size_t> indices;
    for (const Figure& figure : all_figures()) indices.emplace(figure.key, indices.size());
    return indices;
  }();
  const auto found = by_key.find(key);
  if (found == by_key.end()) throw std::logic_error("there is no figure " + std::string(key));
  return found->second;
}

unsigned scope_of(const Sources& sources) {
  const auto [summary, run, layer, network] = sources;
  const bool has_run = network != nullptr ? network->images > 0 : run != nullptr;
  const auto bit = [](bool holds, Figure::Scope scope) { return holds ? scope : 0U; };
  unsigned scope = Figure::kFilter | bit(has_run, Figure::kFilterRun);
  if (network != nullptr) scope = Figure::kNetwork | bit(has_run, Figure::kNetworkRun);
  if (layer != nullptr) scope = Figure::kLayer | bit(has_run, Figure::kLayerRun);
  if (run != nullptr)
    scope |= bit(run->accuracy.has_value(), Figure::kAccuracy) | bit(run->platform.has_value(), Figure::kPlatform);
  if (summary == nullptr && network != nullptr && network->pipeline)
    scope |= Figure::kPipeline | bit(network->pipeline->costing.synthesis.has_value(), Figure::kSynthesis);
  if (summary == nullptr) return scope;
  return scope | bit(summary->design.vertical.has_value(), Figure::kTwoDimensions) |
         bit(summary->costing.synthesis.has_value(), Figure::kSynthesis) |
         bit(summary->folding.has_value(), Figure::kFolding) | bit(summary->response.has_value(), Figure::kResponse);
}

std::string budget_key(Resource resource, const char* field) {
  std::string name = resource_names().at(static_cast<size_t>(resource));
  std::replace(name.begin(), name.end(), '-', '_');
  return "budget." + name + "." + field;
}

std::string describe_taps(const Design& design) {
  return (design.vertical ? std::to_string(design.vertical->taps) + "x" : "") + std::to_string(design.taps);
}

std::string describe_split(const Design& design) {
  const std::vector<int> down = design.down().split;
  if (down.empty() || design.split.empty() || down == design.split)
    return split_to_string(down.empty() ? design.split : down);
  return split_to_string(down) + "x" + split_to_string(design.split);
}

}  // namespace minfilt::workbench
