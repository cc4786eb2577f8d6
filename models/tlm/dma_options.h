#pragma once

namespace minfilt {

constexpr int kMaxBurstBytes = 1 << 20;
constexpr int kMaxOutstanding = 256;
constexpr int kMaxBufferSamples = 1 << 20;

/// How an initiator makes its transactions.
enum class Timing {
  Loose,        ///< b_transport and DMI, ahead of the kernel by up to the global quantum.
  Approximate,  ///< The four phases of nb_transport.
};

struct DmaOptions {
  Timing timing = Timing::Loose;
  int burst_bytes = 256;     ///< A transaction crosses no multiple of this.
  int outstanding = 1;       ///< The transactions that may be open at once, if they are approximately timed.
  int buffer_samples = 512;  ///< What each of two input and two output buffers is to hold.
  bool uses_dmi = true;      ///< If loosely timed, and where the memory offers it.
};

}  // namespace minfilt
