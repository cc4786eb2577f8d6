// verilated_minimal11 BITS SAMPLES runs minfilt's default noise through minimal11.sv, and prints the checksum.
#include <Vint16.h>
#include <Vint8.h>

#include <array>
#include <iostream>
#include <string>

#include "tb/stimulus/random.h"

namespace minfilt::bench {
namespace {

constexpr uint64_t kCyclesToFirstOutput = 10;

/// Verilator needs the bits above a port's width to be zero.
template <class Port>
void drive(Port& port, int64_t code, int bits) {
  port = static_cast<Port>(code & ((int64_t{1} << bits) - 1));
}

std::array<int64_t, 15> coefficients(const Format& format) {
  const tb::RandomSequence noise(1, tb::RandomUse::Weights);
  const auto w = [&](size_t tap) { return noise.code_at(tap, format); };
  return {w(0), w(0) + w(1) + w(2), w(0) - w(1) + w(2),
          w(2),  //
          w(3), w(3) + w(4) + w(5), w(3) - w(4) + w(5),
          w(5),  //
          w(6), w(6) + w(7) + w(8), w(6) - w(7) + w(8),
          w(8),  //
          w(9), w(9) + w(10),       w(10)};
}

template <class Model, int kBits>
uint64_t checksum_of(uint64_t samples) {
  constexpr Format kFormat{kBits, 0, true};
  constexpr int kUnused = 64 - (2 * kBits + 3);
  const auto output = [](uint64_t port) { return static_cast<int64_t>(port << kUnused) >> kUnused; };
  const tb::RandomSequence noise(1, tb::RandomUse::Samples);
  Model model;
  size_t port = 0;
  for (const int64_t code : coefficients(kFormat)) drive(model.g[port++], code, kBits + 2);

  uint64_t checksum = 0;
  for (uint64_t cycle = 1; cycle < kCyclesToFirstOutput + (samples - 10) / 2; ++cycle) {
    drive(model.in0, noise.code_at(2 * cycle - 2, kFormat), kBits);
    drive(model.in1, noise.code_at(2 * cycle - 1, kFormat), kBits);
    model.clock = 0;
    model.eval();
    model.clock = 1;
    model.eval();
    if (cycle >= kCyclesToFirstOutput) checksum += output(model.out0) + output(model.out1);
  }
  return checksum;
}

}  // namespace
}  // namespace minfilt::bench

int main(int count, char** arguments) {
  using minfilt::bench::checksum_of;
  if (count != 3) return 2;
  const uint64_t samples = std::stoull(arguments[2]);
  std::cout << (std::stoi(arguments[1]) == 8 ? checksum_of<Vint8, 8>(samples) : checksum_of<Vint16, 16>(samples));
}
