#include "bench/rivals/systemc_by_hand.h"

#include <array>
#include <memory>

#include "bench/rivals/systemc_modules.h"
#include "tb/drivers/kernel.h"

namespace minfilt::bench {
namespace {

using sc_core::sc_gen_unique_name;
using sc_core::sc_signal;

struct FixedNumbers {
  template <int kWidth, int kFraction>
  using Type = sc_dt::sc_fixed<kWidth, kWidth - kFraction>;

  static double coefficient(int64_t numerator, int divisor) { return static_cast<double>(numerator) / divisor; }
  static int64_t code(const sc_dt::sc_fxnum& value) { return value.to_int64(); }
  // NOLINTNEXTLINE(bugprone-return-const-ref-from-parameter): a copy would slow the rival down.
  static const sc_dt::sc_fxval& from_halves(const sc_dt::sc_fxval& value) { return value; }
};

/// Codes, whose binary point is the writer's business.
struct Int64Numbers {
  template <int kWidth, int kFraction>
  using Type = int64_t;

  static int64_t coefficient(int64_t numerator, int /*divisor*/) { return numerator; }
  static int64_t code(int64_t value) { return value; }
  static int64_t from_halves(int64_t value) { return value >> 1; }
};

constexpr size_t kWindow = 12;
constexpr size_t kCyclesToFirstOutput = kWindow / 2 + 4;

template <class Numbers>
class Baseline : public sc_core::sc_module {
  template <int kWidth, int kFraction = 0>
  using Fixed = typename Numbers::template Type<kWidth, kFraction>;

 public:
  MINFILT_HAS_PROCESS(Baseline);

  Baseline(const sc_core::sc_module_name& name, const std::vector<int64_t>& w, const std::vector<int64_t>& samples)
      : sc_module(name), samples_(samples) {
    const auto [a0, a1] = three_taps(0, w);
    const auto [b0, b1] = three_taps(3, w);
    const auto [c0, c1] = three_taps(6, w);
    const auto [d0, d1] = two_taps(9, w);
    const auto sum4 = [](auto& a, auto& b, auto& c, auto& d) { return a + b + c + d; };
    y_ = {&stage<Fixed<35>>(sum4, *a0, *b0, *c0, *d0), &stage<Fixed<35>>(sum4, *a1, *b1, *c1, *d1)};
    enable_.write(true);
    SC_METHOD(on_clock);
    sensitive << clock_.posedge_event();
    dont_initialize();
  }

  uint64_t checksum() const { return checksum_; }

 private:
  template <class Value>
  sc_signal<Value>& delayed(sc_signal<Value>& signal) {
    auto module = std::make_shared<HandRegister<Value>>(sc_gen_unique_name("register"));
    module->clock(clock_);
    module->enable(enable_);
    module->d(signal);
    parts_.push_back(module);
    return module->result;
  }

  /// An operator, and the register behind it.
  template <class Result, class Function, class... Operands>
  sc_signal<Result>& stage(Function function, sc_signal<Operands>&... operands) {
    auto module = std::make_shared<HandOperator<Result, Function, Operands...>>(sc_gen_unique_name("operator"),
                                                                                function, operands...);
    parts_.push_back(module);
    return delayed(module->result);
  }

  template <class Product, class Coefficient, class Data>
  sc_signal<Product>& times(sc_signal<Data>& data, int64_t numerator, int divisor = 1) {
    auto coefficient = std::make_shared<sc_signal<Coefficient>>();
    coefficient->write(Numbers::coefficient(numerator, divisor));
    parts_.push_back(coefficient);
    return stage<Product>([](auto& a, auto& b) { return a * b; }, data, *coefficient);
  }

  sc_signal<Fixed<17>>& difference(size_t i, size_t j) {
    return stage<Fixed<17>>([](auto& a, auto& b) { return a - b; }, x_.at(i), x_.at(j));
  }

  std::array<sc_signal<Fixed<33>>*, 2> three_taps(size_t t, const std::vector<int64_t>& w) {
    auto& sum = stage<Fixed<17>>([](auto& a, auto& b) { return a + b; }, x_.at(t + 1), x_.at(t + 2));
    auto& p0 = times<Fixed<32>, Fixed<16>>(difference(t, t + 2), w[t]);
    auto& p1 = times<Fixed<34, 1>, Fixed<18, 1>>(sum, w[t] + w[t + 1] + w[t + 2], 2);
    auto& p2 = times<Fixed<34, 1>, Fixed<18, 1>>(difference(t + 2, t + 1), w[t] - w[t + 1] + w[t + 2], 2);
    auto& p3 = times<Fixed<32>, Fixed<16>>(difference(t + 1, t + 3), w[t + 2]);
    return {&stage<Fixed<33>>([](auto& a, auto& b, auto& c) { return a + Numbers::from_halves(b + c); }, p0, p1, p2),
            &stage<Fixed<33>>([](auto& a, auto& b, auto& c) { return Numbers::from_halves(a - b) - c; }, p1, p2, p3)};
  }

  std::array<sc_signal<Fixed<33>>*, 2> two_taps(size_t t, const std::vector<int64_t>& w) {
    auto& p0 = times<Fixed<32>, Fixed<16>>(difference(t, t + 1), w[t]);
    auto& p1 = times<Fixed<33>, Fixed<17>>(delayed(x_.at(t + 1)), w[t] + w[t + 1]);
    auto& p2 = times<Fixed<32>, Fixed<16>>(difference(t + 2, t + 1), w[t + 1]);
    const auto sum = [](auto& a, auto& b) { return a + b; };
    return {&stage<Fixed<33>>(sum, p0, p1), &stage<Fixed<33>>(sum, p1, p2)};
  }

  /// The source, the window and the sink in one process, with no handshake: that favours the baseline.
  void on_clock() {
    for (size_t i = 0; i + 2 < kWindow; ++i) x_.at(i).write(x_.at(i + 2).read());
    for (size_t lane = 0; lane < 2; ++lane) {
      const size_t index = 2 * cycle_ + lane;
      x_.at(kWindow - 2 + lane).write(static_cast<int>(index < samples_.size() ? samples_[index] : 0));
      if (cycle_ >= kCyclesToFirstOutput) checksum_ += static_cast<uint64_t>(Numbers::code(y_.at(lane)->read()));
    }
    if (++cycle_ == kCyclesToFirstOutput + (samples_.size() - 10) / 2) sc_core::sc_pause();
  }

  const std::vector<int64_t>& samples_;
  sc_core::sc_clock clock_{"clock", 10, sc_core::SC_NS, 0.5, 5, sc_core::SC_NS};
  sc_signal<bool> enable_;
  std::array<sc_signal<Fixed<16>>, kWindow> x_;
  std::array<sc_signal<Fixed<35>>*, 2> y_{};
  std::vector<std::shared_ptr<void>> parts_;
  size_t cycle_ = 0;
  uint64_t checksum_ = 0;
};

template <class Numbers>
uint64_t run(const std::vector<int64_t>& weights, const std::vector<int64_t>& samples) {
  const tb::Kernel kernel;
  Baseline<Numbers> baseline("baseline", weights, samples);
  sc_core::sc_start();
  return baseline.checksum();
}

}  // namespace

uint64_t run_with_sc_fixed_signals(const std::vector<int64_t>& weights, const std::vector<int64_t>& samples) {
  return run<FixedNumbers>(weights, samples);
}

uint64_t run_with_int64_signals(const std::vector<int64_t>& weights, const std::vector<int64_t>& samples) {
  return run<Int64Numbers>(weights, samples);
}

}  // namespace minfilt::bench
