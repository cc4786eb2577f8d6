#include "workbench/mapper/network_space.h"

#include <algorithm>

namespace minfilt::workbench {
namespace {

// Hope makes an untried variant look smaller. It fades, so that every question comes to an end.
constexpr double kFirstHope = 0.88;
constexpr double kFadePerTrial = 0.004;

std::shared_ptr<const FixedLayer> ready_to_run(const FittedLayer& fitted) {
  const auto fixed = std::make_shared<FixedLayer>(FixedLayer{fitted, build_layer(fitted.design)});
  fixed->machine.emplace(fixed->layer, fitted.weights());
  return fixed;
}

Amounts limits_of(const Allowance& allowance) {
  Amounts limits;
  limits.fill(HUGE_VAL);
  for (const Resource resource : kResources) {
    if (const std::optional<int64_t> limit = allowance.budget[resource])
      limits[static_cast<size_t>(resource)] = static_cast<double>(*limit) + 0.5;
  }
  limits[kNoise] = allowance.noise;
  return limits;
}

}  // namespace

int64_t Allocation::interval() const {
  int64_t interval = 1;
  for (const LayerVariant& variant : variants) interval = std::max(interval, variant.interval);
  return interval;
}

NetworkSpace::NetworkSpace(Inputs inputs)
    : in_(std::move(inputs)), threads_(request_from(in_.settings, "threads").job.threads) {
  const std::vector<Convolution>& convolutions = in_.graph.convolutions();
  for (size_t i = 0; i < convolutions.size(); ++i) {
    layers_.emplace_back(convolutions[i], in_.settings, in_.by_layer[i], in_.passes != nullptr,
                         i + 1 == convolutions.size(), in_.measure);
    in_.on_progress();
  }
  if (in_.passes == nullptr) return;

  constexpr int kSpareBits = 7;
  const int bits = std::min(kSpareBits - static_cast<int>(std::log2(in_.finest_noise) / 2), kMaxSampleBits - 2);
  const LayerRequest fine = layer_request_from(Settings{
      as_layer_settings(
          {{"algorithm", "direct"}, {"outputs", "1"}, {"rounding", "rnd"}, {"word-length", std::to_string(bits)}})
          .fixed});
  for (const std::optional<FittedLayer>& fitted : in_.runner.fit(std::vector(layers_.size(), &fine)))
    fine_network_.layers.push_back(in_layer(*fitted.value().convolution, [&fitted] { return ready_to_run(*fitted); }));
  fine_noise_ = noises_of({fine_network_}).front();
}

std::pair<int64_t, int64_t> NetworkSpace::interval_range(bool is_direct) {
  const int64_t least = least_interval_of(in_.graph.operations());
  std::pair range(least, least);
  for (LayerSpace& layer : layers_) {
    const auto [fastest, slowest] = layer.interval_range(is_direct);
    if (slowest > 0) range = {std::max(range.first, fastest), std::max(range.second, slowest)};
  }
  return range;
}

Allocation NetworkSpace::predict(const Allowance& allowance, int64_t interval, std::optional<size_t> minimized) {
  const double hope = kFirstHope + kFadePerTrial * trials_;
  std::vector<std::vector<LayerVariant>> variants(layers_.size());
  Knapsack knapsack{std::vector<std::vector<Amounts>>(layers_.size()), allowance.between_layers, limits_of(allowance),
                    minimized};
  threads_.for_each(layers_.size(), [&](size_t i) {
    variants[i] = layers_[i].variants({interval, allowance.noise, allowance.is_direct});
    for (const auto& [layer, arithmetic] : allowance.ruled_out) {
      const auto has_it = [key = arithmetic.key()](const LayerVariant& each) { return each.arithmetic.key() == key; };
      if (layer == i)
        variants[i].erase(std::remove_if(variants[i].begin(), variants[i].end(), has_it), variants[i].end());
    }
    for (const LayerVariant& variant : variants[i]) knapsack.items[i].push_back(layers_[i].amounts_of(variant, hope));
  });
  Allocation allocation;
  if (std::any_of(variants.begin(), variants.end(), [](const auto& own) { return own.empty(); })) return allocation;
  const Selection selection = select_items(knapsack);
  allocation.fits = selection.fits;
  double most_noise = 0;
  for (size_t i = 0; i < layers_.size(); ++i) {
    const Amounts& amounts = knapsack.items[i][selection.items[i]];
    allocation.is_measured &= layers_[i].is_priced(allocation.variants.emplace_back(variants[i][selection.items[i]]));
    for (size_t k = 0; k < allocation.sum.size(); ++k) allocation.sum[k] += amounts[k];
    if (amounts[kNoise] > most_noise) allocation.noisiest = {i, allocation.variants[i].arithmetic};
    most_noise = std::max(most_noise, amounts[kNoise]);
  }
  return allocation;
}

Allocation NetworkSpace::settle(const Allowance& allowance, int64_t interval, std::optional<size_t> minimized,
                                bool wants_the_nearest) {
  for (;; ++trials_) {
    Allocation allocation = predict(allowance, interval, minimized);
    if (allocation.is_measured || (!allocation.fits && !wants_the_nearest)) return allocation;
    measure(allocation.variants);
  }
}

Allocation NetworkSpace::with_least(size_t amount, const Allowance& allowance, int64_t interval, Effort effort) {
  trials_ = effort == Effort::Hasty ? static_cast<int>((1 - kFirstHope) / kFadePerTrial) : 0;
  return settle(allowance, interval, amount, effort == Effort::EvenIfNoneFits);
}

Allocation NetworkSpace::fastest(const Allowance& allowance, int64_t slowest) {
  constexpr double kResolution = 1.01;
  trials_ = 0;
  std::optional<Allocation> best;
  const std::pair<int64_t, int64_t> range = interval_range(allowance.is_direct);
  int64_t too_fast = range.first - 1;
  // The interval comes from predictions. If measuring refutes them, all that is faster is given up as well.
  while (too_fast < slowest) {
    int64_t low = too_fast;
    int64_t high = slowest;
    int64_t asked = slowest;  // The selection is a heuristic, and may find its design for this interval alone.
    // A refusal must not rest on predictions.
    const bool may_refuse = !best && high >= range.second;
    if (!predict(allowance, high, std::nullopt).fits &&
        !(may_refuse && settle(allowance, high, std::nullopt, true).fits))
      break;
    while (static_cast<double>(high) > kResolution * static_cast<double>(low + 1)) {
      const auto middle = std::clamp<int64_t>(
          std::llround(std::sqrt(static_cast<double>(low) * static_cast<double>(high))), low + 1, high - 1);
      const Allocation guess = predict(allowance, middle, std::nullopt);
      if (guess.fits) asked = middle;
      (guess.fits ? high : low) = guess.fits ? std::max(guess.interval(), low + 1) : middle;
    }
    if (asked != high && !predict(allowance, high, std::nullopt).fits) high = asked;
    if (Allocation allocation = settle(allowance, high, std::nullopt, false); allocation.fits) {
      slowest = std::min(high, allocation.interval()) - 1;
      best = std::move(allocation);
    } else {
      too_fast = high;
    }
  }
  return best ? *best : Allocation{};
}

void NetworkSpace::measure(const std::vector<LayerVariant>& variants) {
  fit(variants);
  threads_.for_each(layers_.size(), [&](size_t i) {
    if (!layers_[i].is_priced(variants[i])) layers_[i].price(variants[i]);
  });
  in_.on_progress();
}

void NetworkSpace::fit(const std::vector<LayerVariant>& variants) {
  std::vector<std::optional<LayerRequest>> requests(layers_.size());
  std::vector<const LayerRequest*> wanted(layers_.size());
  for (size_t i = 0; i < layers_.size(); ++i) {
    if (!layers_[i].is_fitted(variants[i].arithmetic))
      wanted[i] = &requests[i].emplace(layers_[i].request_with(layers_[i].choices_of(variants[i].arithmetic)));
  }
  const auto fit_these = [&](const std::vector<const LayerRequest*>& some) {
    const std::vector<std::optional<FittedLayer>> fitted = in_.runner.fit(some);
    const std::vector<double> noises = own_noises(fitted);
    for (size_t i = 0; i < fitted.size(); ++i) {
      if (fitted[i]) layers_[i].note_fit(variants[i].arithmetic, *fitted[i], noises[i]);
    }
  };
  const auto failure_of = [&](const std::vector<const LayerRequest*>& some) -> std::string {
    try {
      fit_these(some);
      return "";
    } catch (const CalibrationError&) {
      throw;
    } catch (const Error& error) {
      return error.what();
    }
  };
  // All layers share a pass over the images. Only a failure has to be traced to its own.
  if (failure_of(wanted).empty()) return;
  for (size_t i = 0; i < wanted.size(); ++i) {
    std::vector<const LayerRequest*> one(wanted.size());
    one[i] = wanted[i];
    if (const std::string failure = failure_of(one); !failure.empty())
      layers_[i].note_failure(variants[i].arithmetic, failure);
  }
}

std::vector<double> NetworkSpace::noises_of(const std::vector<FixedNetwork>& networks) const {
  InferenceOptions options;
  options.most_batches = in_.noise_batches;
  options.compares_layers = false;
  std::vector<double> noises;
  for (const NetworkTally& tally : run_inference(*in_.passes, networks, options))
    noises.push_back(tally.outputs.front().noise());
  return noises;
}

std::vector<double> NetworkSpace::own_noises(const std::vector<std::optional<FittedLayer>>& fitted) const {
  std::vector<double> own(fitted.size());
  if (in_.passes == nullptr) return own;
  std::vector<FixedNetwork> networks;
  for (size_t i = 0; i < fitted.size(); ++i) {
    if (const std::optional<FittedLayer>& layer = fitted[i])
      networks.emplace_back(fine_network_).layers[i] =
          in_layer(*layer->convolution, [&layer] { return ready_to_run(*layer); });
  }
  if (networks.empty()) return own;
  const std::vector<double> noises = noises_of(networks);
  auto noise = noises.begin();
  constexpr double kLeastThatShows = 0.1;
  for (size_t i = 0; i < fitted.size(); ++i) {
    if (fitted[i]) own[i] = std::max(*noise++ - fine_noise_, kLeastThatShows * fine_noise_);
  }
  return own;
}

std::vector<Choices> NetworkSpace::choices_of(const Allocation& allocation) const {
  std::vector<Choices> choices;
  choices.reserve(layers_.size());
  for (const LayerVariant& variant : allocation.variants)
    choices.push_back(layers_[choices.size()].choices_of(variant));
  return choices;
}

size_t NetworkSpace::designs_built() const {
  size_t count = 0;
  for (const LayerSpace& layer : layers_) count += layer.designs_built();
  return count;
}

std::string NetworkSpace::failure(bool is_direct) {
  for (LayerSpace& layer : layers_) {
    if (layer.variants({INT64_MAX, HUGE_VAL, is_direct}).empty()) return layer.last_failure();
  }
  return "";
}

}  // namespace minfilt::workbench
