#include "workbench/network/feed_shapes.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "models/numeric/error.h"

namespace minfilt::workbench {
namespace {

/// One way to see a file as images.
struct ImagesInFile {
  int64_t count = 1;
  Dimensions image;
};

Dimensions after_first_axis(const Dimensions& shape) {
  return shape.empty() ? shape : Dimensions(shape.begin() + 1, shape.end());
}

bool has_open_size(const Dimensions& shape) {
  return std::any_of(shape.begin(), shape.end(), [](int64_t size) { return size < 0; });
}

/// The product is a double, because a model may declare sizes whose product no integer holds.
double product_of_sizes(const Dimensions& shape) {
  return std::accumulate(shape.begin(), shape.end(), 1.0,
                         [](double product, int64_t size) { return product * static_cast<double>(size); });
}

/// Returns the declared shape of one image with its open sizes filled in, if `part` of a file holds one.
std::optional<Dimensions> as_one_image(const Dimensions& part, Dimensions image, bool may_flatten) {
  const Dimensions found = without_unit_axes(part);
  if (suits_declared(found, without_unit_axes(image))) {
    auto next = found.begin();
    for (int64_t& size : image) size = size == 1 ? 1 : *next++;
    return image;
  }
  // Only a grey image is flattened, either way: with channels, their order would be a guess.
  const bool is_grey = without_unit_axes(image).size() <= (image.size() > 2 ? 2 : 1);
  const bool is_reshaped = found.size() == 1 ? is_grey : may_flatten && found.size() == 2 && image.size() == 1;
  if (is_reshaped && !has_open_size(image) && product_of_sizes(found) == product_of_sizes(image)) return image;
  return std::nullopt;
}

std::optional<ImagesInFile> find_images(const Dimensions& file, const Dimensions& declared) {
  const Dimensions image = after_first_axis(declared);
  const bool has_same_rank = !file.empty() && file.size() == declared.size();
  if (has_same_rank && suits_declared(after_first_axis(file), image)) return {{file.front(), after_first_axis(file)}};
  if (suits_declared(file, image)) return {{1, file}};

  // With the model's own rank, the first axis is the count even if it is 1: 1x3x8x8 is not three grey images.
  const bool starts_with_count = has_same_rank && (file.size() > 3 || (file.size() == 3 && file.back() > 1));
  const bool may_flatten = file.size() > 2;
  const Dimensions axes = starts_with_count ? file : without_unit_axes(file);
  if (!starts_with_count) {
    if (const auto only = as_one_image(axes, image, may_flatten)) return {{1, *only}};
  }
  if (axes.empty()) return std::nullopt;
  if (const auto each = as_one_image(after_first_axis(axes), image, may_flatten)) return {{axes.front(), *each}};
  return std::nullopt;
}

/// Returns the remedy, if moving the channels to the image's other end makes the file suit.
std::optional<std::string> mending_transpose(const Dimensions& file, const Dimensions& declared) {
  if (declared.size() < 3 || file.size() + 1 < declared.size()) return std::nullopt;
  for (const bool to_front : {true, false}) {
    Dimensions order(file.size());
    std::iota(order.begin(), order.end(), 0);
    const auto image_start = order.end() - static_cast<ptrdiff_t>(declared.size() - 1);
    std::rotate(image_start, to_front ? order.end() - 1 : image_start + 1, order.end());
    Dimensions moved;
    std::string arguments;
    for (const int64_t axis : order) {
      moved.push_back(file[axis]);
      arguments += fmt::format("{}{}", arguments.empty() ? "" : ", ", axis);
    }
    if (!suits_declared({moved.begin() + (image_start - order.begin()), moved.end()}, after_first_axis(declared)) ||
        !find_images(moved, declared)) {
      continue;
    }
    return fmt::format("; if the file has its channels {} and the model {}, save array.transpose({}) with NumPy",
                       to_front ? "last" : "first", to_front ? "first" : "last", arguments);
  }
  return std::nullopt;
}

/// Open sizes can make a stack of grey images and one image of several channels look alike.
bool may_be_misread(const Dimensions& file, const Dimensions& declared, const ImagesInFile& found) {
  if (declared.size() < 3 || file.size() + 1 != declared.size()) return false;
  if (found.count == 1) return declared[1] < 0 && file.front() > 1;
  return declared.size() > 3 && declared.back() < 0 && file.back() <= 4;
}

[[noreturn]] void refuse_file_shape(const std::string& file_name, const Dimensions& file, const ModelInput& input,
                                    const std::string& remedy) {
  throw Error(fmt::format("{}: its shape, {}, does not suit the model's input {}; {}", file_name, to_string(file),
                          name_with_shape(input), remedy));
}

}  // namespace

BatchCut cut_into_batches(const std::string& file_name, const Dimensions& file, const ModelInput& input,
                          Warnings& warnings) {
  BatchCut cut{file};
  cut.images = cut.images_in_a_batch();
  if (input.shape == file) return cut;
  if (product_of_sizes(file) == 0) refuse_file_shape(file_name, file, input, "it is empty, so save at least one image");
  if (!input.shape) return cut;

  const Dimensions& declared = *input.shape;
  const std::optional<ImagesInFile> found = find_images(file, declared);
  if (!found || product_of_sizes(declared) == 0) {
    const std::string image = declared.size() > 1 ? "x" + to_string(after_first_axis(declared)) : " values";
    refuse_file_shape(file_name, file, input,
                      "save an array of N" + image + mending_transpose(file, declared).value_or(""));
  }
  if (may_be_misread(file, declared, *found)) {
    warnings.add(fmt::format("{}: its shape, {}, is read as {} of {}; if that is wrong, save it with all {} axes of {}",
                             file_name, to_string(file),
                             found->count == 1 ? "one image" : fmt::format("{} images", found->count),
                             to_string(found->image), declared.size(), name_with_shape(input)));
  }
  cut = {found->image, static_cast<uint64_t>(found->count)};
  if (!declared.empty()) cut.shape.insert(cut.shape.begin(), std::max<int64_t>(declared.front(), 1));
  return cut;
}

Dimensions shape_as_parameter(const std::string& file_name, const Dimensions& file, const ModelInput& input) {
  if (!input.shape || suits_declared(file, *input.shape)) return file;
  Dimensions ones(input.shape->size(), 1);
  if (without_unit_axes(file).empty() && suits_declared(ones, *input.shape)) return ones;
  refuse_file_shape(file_name, file, input,
                    "that input is a parameter, so save exactly one tensor of its shape, and give the --input files "
                    "in the graph's order");
}

bool suits_declared(const Dimensions& actual, const Dimensions& declared) {
  return std::equal(actual.begin(), actual.end(), declared.begin(), declared.end(),
                    [](int64_t size, int64_t wanted) { return wanted < 0 || size == wanted; });
}

std::string name_with_shape(const ModelInput& input) {
  return fmt::format("{} ({})", detail::quote(input.name), input.shape ? to_string(*input.shape) : "any shape");
}

}  // namespace minfilt::workbench
