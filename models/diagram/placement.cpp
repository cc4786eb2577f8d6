#include <algorithm>
#include <cmath>

#include "models/diagram/sheet.h"

namespace minfilt::diagram::detail {
namespace {

constexpr int kGrid = 10;
constexpr int kRowPitch = 30;
constexpr int kMultiplierPitch = 40;
constexpr int kSweeps = 4;
constexpr size_t kMostSpreadInputs = 6;

/// A side is Item::sources or Item::readers.
using Side = std::vector<Link> Item::*;

double mean_y(const Sheet& sheet, const std::vector<Link>& links) {
  double sum = 0;
  for (const Link& link : links) sum += sheet.items[link.item].y;
  return sum / static_cast<double>(links.size());
}

int multiplier_column(const Sheet& sheet) {
  const auto found = std::find_if(sheet.columns.begin(), sheet.columns.end(), [&sheet](const Column& column) {
    return sheet.items[column.items.front()].shape == Shape::Multiplier;
  });
  return static_cast<int>(found - sheet.columns.begin());
}

/// Returns whether each item of the column leads to just one of the next, and is that one's only source.
bool runs_parallel(const Sheet& sheet, int column) {
  const std::vector<ItemId>& items = sheet.columns[column].items;
  return std::all_of(items.begin(), items.end(), [&sheet](ItemId id) {
    const std::vector<Link>& readers = sheet.items[id].readers;
    return readers.size() == 1 && sheet.items[readers.front().item].sources.size() == 1;
  });
}

/// Sorts columns by the mean rows of their items' neighbours (Sugiyama's barycentres). Meanwhile `y` is the row.
class Ordering {
 public:
  explicit Ordering(Sheet& sheet)
      : sheet_(sheet), middle_(multiplier_column(sheet)), last_(static_cast<int>(sheet.columns.size()) - 2) {
    for (const Column& column : sheet.columns) number(column);
    // The outputs keep their order, and so do the wires that lead straight to them.
    for (; last_ > middle_ && runs_parallel(sheet, last_); --last_) sort(last_, &Item::readers);
  }

  void run() {
    // The netlist's own order shows the algorithm's structure, so another must be clearly better.
    keep_if_below(fewest_);
    for (int sweep = 0; sweep < kSweeps; ++sweep) {
      rightwards(1, middle_ - 1);
      leftwards(last_, middle_ + 1);
      keep_if_below(fewest_ * 0.9);
      leftwards(middle_ - 1, 1);
      rightwards(middle_ + 1, last_);
      keep_if_below(fewest_ * 0.9);
    }
    // Multipliers in the order of their coefficients are worth some crossings.
    const double worth_a_shuffle = fewest_ * 0.6;
    for (int sweep = 0; sweep < kSweeps; ++sweep) {
      rightwards(1, last_);
      keep_if_below(std::min(fewest_, worth_a_shuffle));
      leftwards(last_, 1);
      keep_if_below(std::min(fewest_, worth_a_shuffle));
    }
    sheet_.columns = best_;
  }

 private:
  void number(const Column& column) {
    int row = 0;
    for (const ItemId id : column.items) sheet_.items[id].y = row++;
  }

  void sort(int column, Side side) {
    std::vector<ItemId>& items = sheet_.columns[column].items;
    std::vector<std::pair<double, int>> keys;
    for (const ItemId id : items) {
      const Item& item = sheet_.items[id];
      keys.emplace_back((item.*side).empty() ? item.y : mean_y(sheet_, item.*side), item.y);
    }
    std::sort(items.begin(), items.end(),
              [&](ItemId a, ItemId b) { return keys[sheet_.items[a].y] < keys[sheet_.items[b].y]; });
    number(sheet_.columns[column]);
  }

  void rightwards(int from, int to) {
    for (int column = from; column <= to; ++column) sort(column, &Item::sources);
  }

  void leftwards(int from, int to) {
    for (int column = from; column >= to; --column) sort(column, &Item::readers);
  }

  double crossings() const {
    double count = 0;
    for (const Column& column : sheet_.columns) {
      std::vector<int> ends;  // The sorted ends of the lines from the items above.
      for (const ItemId id : column.items) {
        const auto place_of = [&](const Link& link) {
          return std::upper_bound(ends.begin(), ends.end(), sheet_.items[link.item].y);
        };
        for (const Link& link : sheet_.items[id].readers) count += static_cast<double>(ends.end() - place_of(link));
        for (const Link& link : sheet_.items[id].readers) ends.insert(place_of(link), sheet_.items[link.item].y);
      }
    }
    return count;
  }

  /// Wires that lead straight into or out of the multipliers have no reason to cross.
  void comb() {
    for (int column = middle_ - 1; column > 0 && runs_parallel(sheet_, column); --column) sort(column, &Item::readers);
    for (int column = middle_; column < last_ && runs_parallel(sheet_, column); ++column)
      sort(column + 1, &Item::sources);
  }

  void keep_if_below(double limit) {
    comb();
    const double count = crossings();
    if (count >= limit) return;
    fewest_ = count;
    best_ = sheet_.columns;
  }

  Sheet& sheet_;
  int middle_;
  int last_;  ///< The last column that may be sorted.
  double fewest_ = HUGE_VAL;
  std::vector<Column> best_;
};

/// Neighbours in a column that stand at the least pitch, and so move as one.
struct Cluster {
  double moment = 0;  ///< The sum of weight * (where an item would have the column start).
  double weight = 0;
  int size = 1;

  double start() const { return moment / weight; }
};

/// An item wants to be level with its own track most of all, then with a lone neighbour, then amid several.
Cluster preferred_place(const Sheet& sheet, const Item& item, Side side, int offset) {
  std::vector<Link> links = item.*side;
  if (links.empty()) return {0, 1e-6};
  double weight = links.size() == 1 ? 1e3 : 1;
  if (side == &Item::sources && item.shape == Shape::Track) weight = 1e6;
  const auto track = std::find_if(item.readers.begin(), item.readers.end(),
                                  [&sheet](const Link& link) { return sheet.items[link.item].shape == Shape::Track; });
  if (side == &Item::readers && track != item.readers.end()) {
    links = {*track};
    weight = 1e6;
  }
  if (item.shape == Shape::Sample) weight = 1;  // Their order is fixed, so one that insisted would push the rest away.
  return {weight * (mean_y(sheet, links) - offset), weight};
}

/// Puts the items as near to their preferred places as their order allows, by pooling adjacent violators.
void align(Sheet& sheet, const Column& column, Side side, int pitch) {
  std::vector<Cluster> clusters;
  int row = 0;
  for (const ItemId id : column.items) {
    Cluster cluster = preferred_place(sheet, sheet.items[id], side, pitch * row++);
    for (; !clusters.empty() && clusters.back().start() > cluster.start(); clusters.pop_back()) {
      const Cluster& above = clusters.back();
      cluster = {above.moment + cluster.moment, above.weight + cluster.weight, above.size + cluster.size};
    }
    clusters.push_back(cluster);
  }
  row = 0;
  for (const Cluster& cluster : clusters) {
    const int start = static_cast<int>(std::lround(cluster.start() / kGrid)) * kGrid;
    for (const int end = row + cluster.size; row < end; ++row) {
      sheet.items[column.items[row]].y = start + row * pitch;
    }
  }
}

/// Adders of many inputs stand further apart, so that their fans of lines do not merge.
int pitch_behind(const Sheet& sheet, const Column& previous, const Column& column) {
  size_t fewest_inputs = kMostSpreadInputs;
  for (const ItemId id : column.items) fewest_inputs = std::min(fewest_inputs, sheet.items[id].sources.size());
  if (fewest_inputs <= 3) return kRowPitch;
  const int height = sheet.items[previous.items.back()].y - sheet.items[previous.items.front()].y;
  const int share = height / static_cast<int>(column.items.size() + 1) / kGrid * kGrid;
  return std::clamp(share, kRowPitch, kRowPitch * static_cast<int>(fewest_inputs));
}

}  // namespace

void place_items(Sheet& sheet) {
  Ordering(sheet).run();
  const std::vector<Column>& columns = sheet.columns;
  const int middle = multiplier_column(sheet);
  int row = 0;
  for (const ItemId id : columns[middle].items) sheet.items[id].y = kMultiplierPitch * row++;
  for (size_t column = middle + 1; column < columns.size(); ++column) {
    align(sheet, columns[column], &Item::sources, pitch_behind(sheet, columns[column - 1], columns[column]));
  }
  for (int column = middle - 1; column >= 0; --column) {
    // At the multipliers' pitch, every block of a long filter has the same shape.
    const bool is_roomy = column == 0 || columns[column].items.size() <= columns[middle].items.size();
    align(sheet, columns[column], &Item::readers, is_roomy ? kMultiplierPitch : kRowPitch);
  }
}

}  // namespace minfilt::diagram::detail
