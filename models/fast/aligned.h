#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace minfilt::fast {

template <class Item>
struct CacheLineAllocator {
  using value_type = Item;
  static constexpr std::align_val_t kAlignment{64};

  CacheLineAllocator() = default;
  template <class Other>
  explicit CacheLineAllocator(const CacheLineAllocator<Other>& /*other*/) {}

  Item* allocate(size_t count) { return static_cast<Item*>(::operator new(count * sizeof(Item), kAlignment)); }
  void deallocate(Item* items, size_t /*count*/) { ::operator delete(items, kAlignment); }
  bool operator==(const CacheLineAllocator& /*other*/) const { return true; }
  bool operator!=(const CacheLineAllocator& /*other*/) const { return false; }
};

/// A vector that starts on a cache line, as the widest SIMD registers need.
template <class Item>
using AlignedVector = std::vector<Item, CacheLineAllocator<Item>>;

}  // namespace minfilt::fast
