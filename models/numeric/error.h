#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace minfilt {

/// Bad input: a design, format or file that cannot be used. The message gives the cause and a remedy.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

namespace detail {

/// A user's text, fit for a one-line message: in quotes, shortened, with control characters escaped.
std::string quote(std::string_view text);

/// "a, b or c".
std::string list_choices(const std::vector<std::string>& choices);

/// "; did you mean 'x'?" for the choice nearest to `word`, or nothing if none is near.
std::string suggestion(std::string_view word, const std::vector<std::string>& choices);

/// The position of `word` among `choices`, in any letter case. Throws an Error that names `what` and the choices.
size_t choose(std::string_view what, std::string_view word, const std::vector<std::string>& choices);

}  // namespace detail
}  // namespace minfilt
