#include "tb/drivers/kernel.h"

#include <sysc/kernel/sc_cor.h>
#include <sysc/kernel/sc_dynamic_processes.h>

#include <algorithm>
#include <stdexcept>
#include <string_view>
#include <systemc>
#include <utility>
#include <vector>

// The SystemC library refers to this symbol even when the program has a main() of its own.
extern "C" int sc_main(int /*argc*/, char** /*argv*/) {
  throw std::logic_error("minfilt has its own main()");
}

namespace minfilt::tb {
namespace {

std::recursive_mutex kernel_mutex;

void make_current(sc_core::sc_simcontext* context) {
  sc_core::sc_curr_simcontext = context;
  sc_core::sc_default_global_context = context;
}

/// An explicit instantiation may name a private member, and this one hands it on.
sc_core::sc_cor_pkg*& coroutines_of(sc_core::sc_simcontext& context);
template <sc_core::sc_cor_pkg* sc_core::sc_simcontext::*Member>
struct CoroutineAccess {
  friend sc_core::sc_cor_pkg*& coroutines_of(sc_core::sc_simcontext& context) { return context.*Member; }
};
template struct CoroutineAccess<&sc_core::sc_simcontext::m_cor_pkg>;

/// A thread's stack is mapped, and so fails with a report.
void handle_report(const sc_core::sc_report& report, const sc_core::sc_actions& actions) {
  if (ExitWhenOutOfMemory::is_allowed && report.get_msg() == std::string_view("failed to allocate stack memory"))
    ExitWhenOutOfMemory::exit_now();
  sc_core::sc_report_handler::default_handler(report, actions);
}

/// SystemC's pools crash if malloc() fails them. They never shrink, so they get all that they will need beforehand.
void fill_pools() {
  constexpr size_t kLargestCell = 128;
  constexpr size_t kBytesOfAPool = 4096;
  ::operator delete(::operator new(kLargestCell / 4 * kBytesOfAPool));
  for (size_t size = 8; size <= kLargestCell; size += 8) {
    std::vector<void*> cells(kBytesOfAPool / size);
    for (void*& cell : cells) cell = sc_core::sc_mempool::allocate(size);
    for (void* cell : cells) sc_core::sc_mempool::release(cell, size);
  }
  sc_core::sc_event().notify(1, sc_core::SC_NS);  // Timed events have a pool of their own.
}

}  // namespace

/// Frees a context's processes in linear time.
///
/// A dying context takes each process off its list, and the process then searches all the rest for itself. Handles put
/// that off until the list is empty. The oldest process is the last on the list, so it owns the handles.
class Kernel::Processes {
 public:
  Processes() = default;
  Processes(const Processes&) = delete;
  Processes& operator=(const Processes&) = delete;

  /// The list of top-level objects is searched from its front, and the last entry fills each gap. So once a few of the
  /// first have gone, the last ones are found at once.
  ~Processes() {
    constexpr size_t kGaps = 16;
    std::fill_n(handles_.begin(), std::min(kGaps, handles_.size()), sc_core::sc_process_handle());
    while (!handles_.empty()) handles_.pop_back();
  }

  static Processes* create() {
    const auto processes = std::make_shared<Processes>();
    sc_core::sc_spawn_options options;
    options.spawn_method();
    processes->owner_ = sc_core::sc_spawn([processes] {}, "minfilt_kernel", &options).get_process_object();
    return processes.get();
  }

  /// The modules have gone, and left their processes at the top level.
  void hold() {
    const std::vector<sc_core::sc_object*>& objects = sc_core::sc_get_top_level_objects();
    handles_.reserve(objects.size());
    for (sc_core::sc_object* object : objects) {
      if (object != owner_) handles_.emplace_back(object);
    }
  }

 private:
  const sc_core::sc_object* owner_ = nullptr;
  std::vector<sc_core::sc_process_handle> handles_;
};

Kernel::Kernel(const char* remedy)
    : turn_(kernel_mutex), out_of_memory_(remedy), previous_(sc_core::sc_get_curr_simcontext()) {
  sc_core::sc_report_handler::set_actions(sc_core::SC_INFO, sc_core::SC_DO_NOTHING);
  sc_core::sc_report_handler::set_actions(sc_core::SC_WARNING, sc_core::SC_THROW);
  sc_core::sc_report_handler::set_actions(sc_core::SC_ERROR, sc_core::SC_THROW);
  sc_core::sc_report_handler::set_handler(handle_report);
  context_ = std::make_unique<sc_core::sc_simcontext>();
  make_current(context_.get());
  fill_pools();
  processes_ = Processes::create();
}

Kernel::~Kernel() {
  processes_->hold();
  // SystemC 3.0 would delete its coroutine package first, and then the threads that still use it.
  const std::unique_ptr<sc_core::sc_cor_pkg> coroutines(std::exchange(coroutines_of(*context_), nullptr));
  context_.reset();
  make_current(previous_);
}

}  // namespace minfilt::tb
