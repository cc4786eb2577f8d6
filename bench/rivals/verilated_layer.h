#pragma once

#include <cstdint>
#include <cstring>
#include <fstream>
#include <vector>

namespace minfilt::bench {

/// Streams the images of a .npy file through the Verilated RTL of seeded_models.py's layer, and returns the sum of its
/// outputs. All input channels are parallel, and a tile has 2x2 outputs.
template <class Model>
uint64_t checksum_of_layer(const char* path, size_t parallel_outputs) {
  constexpr size_t kChannels = 16;
  constexpr size_t kSide = 32;
  constexpr size_t kBlocks = kSide * kSide / 4;
  constexpr size_t kHeaderBytes = 128;
  std::ifstream file(path, std::ios::binary);
  file.ignore(kHeaderBytes);
  std::vector<char> image(kChannels * kSide * kSide);
  const auto read_image = [&] { return !file.read(image.data(), static_cast<std::streamsize>(image.size())).fail(); };

  Model model;
  const auto clock = [&model](bool level) {
    model.aclk = level;
    model.eval();
  };
  model.aresetn = model.s_axis_tvalid = model.s_axis_coeff_tvalid = 0;
  clock(false);
  clock(true);
  model.aresetn = model.m_axis_tready = 1;
  auto* const pixels = reinterpret_cast<char*>(&model.s_axis_tdata);
  const auto* const outputs = reinterpret_cast<const char*>(&model.m_axis_tdata);
  const size_t lane_bytes = sizeof model.m_axis_tdata / (4 * parallel_outputs);
  uint64_t checksum = 0;
  size_t blocks_sent = 0;
  size_t images_done = 0;
  for (bool has_image = read_image(); has_image || images_done * kBlocks < blocks_sent; clock(true)) {
    model.s_axis_tvalid = has_image;
    const size_t corner = blocks_sent % kBlocks / (kSide / 2) * 2 * kSide + blocks_sent % (kSide / 2) * 2;
    for (size_t row = 0; row < 2 * kChannels; ++row)
      std::memcpy(pixels + 2 * row, &image[row / 2 * kSide * kSide + corner + row % 2 * kSide], 2);
    clock(false);
    if (has_image && model.s_axis_tready && ++blocks_sent % kBlocks == 0) has_image = read_image();
    if (!model.m_axis_tvalid) continue;
    for (size_t lane = 0; lane < 4 * parallel_outputs; ++lane) {
      int64_t code = 0;
      std::memcpy(reinterpret_cast<char*>(&code) + sizeof code - lane_bytes, outputs + lane * lane_bytes, lane_bytes);
      checksum += static_cast<uint64_t>(code >> 8 * (sizeof code - lane_bytes));
    }
    images_done += model.m_axis_tlast;
  }
  return checksum;
}

}  // namespace minfilt::bench
