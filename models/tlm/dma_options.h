#pragma once

namespace minfilt {

constexpr int kMaxBurstBytes = 1 << 20;
constexpr int kMaxOutstanding = 256;
constexpr int kMaxBufferSamples = 1 << 20;

/// The coding style of an initiator's transactions.
enum class Timing {
  Loose,        ///< Uses b_transport and DMI, ahead of the kernel by up to the global quantum.
  Approximate,  ///< Uses the four phases of nb_transport.
};

struct DmaOptions {
  Timing timing = Timing::Loose;
  int burst_bytes = 256;     ///< A transaction crosses no multiple of this.
  int outstanding = 1;       ///< The transactions that may be open at once, if they are approximately timed.
  int buffer_samples = 512;  ///< The capacity of each of the two input and two output buffers.
  bool uses_dmi = true;      ///< A loosely timed initiator uses DMI where the memory offers it.
};

}  // namespace minfilt
