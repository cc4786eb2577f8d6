#pragma once

#include <memory>

namespace minfilt::detail {

/// A few idle objects, made ahead of very many others so that those can be destroyed in linear time.
///
/// SystemC finds a dying port by searching a list from its end, so the newest objects must go first. But it searches
/// its lists of modules, signals and children from the front, and fills each gap with the last entry. Removing the
/// spares therefore brings the newest entries to the front, and each of those, when it goes, brings the next.
///
///   ~Owner() { spares_.remove(); }  // `spares_` is the first member.
class Spares {
 public:
  Spares();

  /// Makes no objects ahead of only a few ports or signals, which are quickly searched.
  explicit Spares(int ports_or_signals);

  ~Spares();

  void remove();

 private:
  struct Objects;
  std::unique_ptr<Objects> objects_;
};

}  // namespace minfilt::detail
