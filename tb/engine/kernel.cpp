#include "tb/engine/kernel.h"

#include <stdexcept>
#include <systemc>

// The SystemC library refers to this symbol even when the program has a main() of its own.
extern "C" int sc_main(int /*argc*/, char** /*argv*/) {
  throw std::logic_error("minfilt has its own main()");
}

namespace minfilt::tb {
namespace {

void make_current(sc_core::sc_simcontext* context) {
  sc_core::sc_curr_simcontext = context;
  sc_core::sc_default_global_context = context;
}

}  // namespace

Kernel::Kernel() : previous_(sc_core::sc_get_curr_simcontext()) {
  sc_core::sc_report_handler::set_actions(sc_core::SC_INFO, sc_core::SC_DO_NOTHING);
  sc_core::sc_report_handler::set_actions(sc_core::SC_WARNING, sc_core::SC_THROW);
  sc_core::sc_report_handler::set_actions(sc_core::SC_ERROR, sc_core::SC_THROW);
  context_ = std::make_unique<sc_core::sc_simcontext>();
  make_current(context_.get());
}

Kernel::~Kernel() {
  context_.reset();
  make_current(previous_);
}

}  // namespace minfilt::tb
