#pragma once

// This is the library's public interface. Names in minfilt::detail are not part of it.

#include "models/layer/figures.h"
#include "models/layer/layer.h"
#include "models/netlist/design.h"
#include "models/netlist/netlist.h"
#include "models/netlist/resources.h"
#include "models/network/dataflow.h"
#include "models/network/network.h"
#include "models/numeric/error.h"
#include "models/numeric/format.h"
#include "models/systemc/datapath.h"
#include "models/systemc/layer_datapath.h"
#include "models/systemc/network_datapath.h"
#include "models/systemc/stream.h"
