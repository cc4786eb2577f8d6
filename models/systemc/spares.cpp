#include "models/systemc/spares.h"

#include <deque>
#include <list>
#include <systemc>

namespace minfilt::detail {
namespace {

/// Each newer object that outlives the others, such as the kernel's own module, blocks one gap for good.
constexpr int kSpares = 16;
constexpr int kQuicklySearched = 512;

const char* spare_name() {
  return sc_core::sc_gen_unique_name("minfilt_spare");
}

/// This object stands only in its parent's list.
struct SpareChild : sc_core::sc_object {
  SpareChild() : sc_object(spare_name()) {}
};

/// This stands in the kernel's lists of modules and signals. It has no port, which would disturb the list of ports.
struct SpareModule : sc_core::sc_module {
  explicit SpareModule(const sc_core::sc_module_name& name) : sc_module(name) {}
  sc_core::sc_signal<bool> signal{"signal"};
};

}  // namespace

struct Spares::Objects {
  Objects() : children(kSpares) {
    for (int i = 0; i < kSpares; ++i) modules.emplace_back(spare_name());
    place = living().insert(living().end(), this);
  }
  Objects(const Objects&) = delete;
  Objects& operator=(const Objects&) = delete;
  ~Objects() { living().erase(place); }

  /// Lists all spares, oldest first. The list is never destroyed, because a static model may outlive it.
  static std::list<Objects*>& living() {
    static auto* const all = new std::list<Objects*>;
    return *all;
  }

  std::deque<SpareChild> children;
  std::deque<SpareModule> modules;
  std::list<Objects*>::iterator place;
};

Spares::Spares() : objects_(std::make_unique<Objects>()) {}

Spares::Spares(int ports_or_signals)
    : objects_(ports_or_signals > kQuicklySearched ? std::make_unique<Objects>() : nullptr) {}

Spares::~Spares() = default;

void Spares::remove() {
  if (!objects_) return;
  objects_->children.clear();
  // Only the oldest modules stand near the front of the kernel's lists. A gap further back would be slow to reach.
  Objects::living().front()->modules.clear();
}

}  // namespace minfilt::detail
