#pragma once

#include <vector>

#include "models/netlist/netlist.h"

// A sheet is a netlist as columns of symbols. Lines join neighbouring columns only, and slant only between them. Labels
// and register bars stay within the columns, where every wire is level, so nothing can overlap.
namespace minfilt::diagram::detail {

enum class Shape {
  Sample,
  Adder,
  Pass,  ///< An adder of one operand.
  Multiplier,
  Gain,        ///< An operand's power of two.
  Conversion,  ///< A Quantizer, or the second half of another node that converts.
  Delay,
  Divider,
  Output,
  Track,  ///< A wire on its way through a column.
};

using ItemId = int;  ///< A position in Sheet::items.

struct Link {
  ItemId item = 0;
  bool negated = false;
};

struct Item {
  Shape shape = Shape::Track;
  NodeId node = 0;
  Format format;  ///< The format of the wire that leaves it.
  std::vector<Link> sources = {};
  int number = 0;  ///< A Gain's exponent, or an Output's lane.
  std::vector<Link> readers = {};
  int y = 0;
};

struct Column {
  std::vector<ItemId> items;  ///< The items, from the top down.
  int registers = 0;          ///< The stages that every wire passes as it leaves.
};

struct Sheet {
  std::vector<Item> items;
  std::vector<Column> columns;  ///< The samples have the first column, the outputs the last, and the multipliers one.
};

/// Puts the items into their columns, in the netlist's order.
Sheet make_sheet(const Netlist& netlist);

/// Orders each column for few crossings, and sets every item's `y`.
void place_items(Sheet& sheet);

}  // namespace minfilt::diagram::detail
