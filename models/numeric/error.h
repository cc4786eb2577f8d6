#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace minfilt {

/// Reports bad input: a design, format or file that cannot be used. The message gives the cause and a remedy.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

namespace detail {

/// Quotes a user's text for a one-line message. It shortens the text and escapes control characters.
std::string quote(std::string_view text);

/// Joins the choices as "a, b or c".
std::string list_choices(const std::vector<std::string>& choices);

/// Returns "; did you mean 'x'?" for the choice nearest to `word`, or "" if none is near.
std::string suggestion(std::string_view word, const std::vector<std::string>& choices);

/// Returns the index of `word` in `choices`, ignoring case. Throws an Error that names `what` and the choices.
size_t choose(std::string_view what, std::string_view word, const std::vector<std::string>& choices);

}  // namespace detail
}  // namespace minfilt
