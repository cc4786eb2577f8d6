#pragma once

#include <systemc>

#include "models/systemc/spares.h"
#include "models/systemc/word.h"

namespace minfilt::detail {

/// Connects the datapath's last wires to the lanes of a user's stream.
template <class Word>
class OutputDriver : public sc_core::sc_module {
  Spares spares_;  // It must be made before the ports.

 public:
  MINFILT_HAS_PROCESS(OutputDriver);

  sc_core::sc_vector<Port<Word>> results;
  sc_core::sc_vector<sc_core::sc_out<Word>> lanes;

  OutputDriver(const sc_core::sc_module_name& name, int lane_count)
      : sc_module(name), spares_(lane_count), results("result", lane_count), lanes("lane", lane_count) {
    SC_METHOD(pass_on);
    for (Port<Word>& result : results) sensitive << result;
  }
  ~OutputDriver() override { spares_.remove(); }

 private:
  void pass_on() {
    for (size_t lane = 0; lane < lanes.size(); ++lane) lanes[lane].write(results[lane]->read());
  }
};

}  // namespace minfilt::detail
