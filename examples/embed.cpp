// A datapath inside your own SystemC design: three taps, fed by a thread and watched by a method.
#include <iostream>
#include <systemc>

#include "models/minfilt.h"

namespace {

minfilt::Design three_taps() {
  minfilt::Design design;
  design.taps = 3;
  design.input = design.weight = minfilt::parse_format("int8").format;
  return design;
}

SC_MODULE(Top) {
  sc_core::sc_clock clock{"clock", 10, sc_core::SC_NS};
  sc_core::sc_signal<bool> reset{"reset"};
  minfilt::Stream<> samples{"samples"};
  minfilt::Stream<> results{"results"};
  minfilt::Datapath<> filter{"filter", minfilt::build_netlist(three_taps())};

  SC_CTOR(Top) {  // NOLINT(google-explicit-constructor)
    filter.clock(clock);
    filter.reset(reset);
    filter.in(samples);
    filter.out(results);
    filter.load_weights({3, 1, 1});

    SC_THREAD(feed);
    SC_METHOD(watch);
    sensitive << clock.posedge_event();
  }

  void feed() {
    results.ready = true;
    send(5, -3, false);
    send(7, 2, true);
    samples.valid = false;
  }

  void send(int first, int second, bool last) {
    samples.data[0] = first;
    samples.data[1] = second;
    samples.last = last;
    samples.valid = true;
    do {
      wait(clock.posedge_event());
    } while (!samples.ready);
  }

  void watch() {  // NOLINT(readability-make-member-function-const): a process cannot be const.
    if (results.valid && results.ready) std::cout << "y = " << results.data[0] << ", " << results.data[1] << '\n';
  }
};

}  // namespace

int sc_main(int /*argc*/, char** /*argv*/) {
  Top top{"top"};
  sc_core::sc_start(200, sc_core::SC_NS);
  return 0;
}
