find_package(PNG REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(SndFile REQUIRED IMPORTED_TARGET sndfile)

add_library(minfilt_io STATIC
  cells.cpp
  coe_reader.cpp
  comments.cpp
  content_lines.cpp
  declaration.cpp
  descriptor.cpp
  encoding.cpp
  fcf_reader.cpp
  gzip_stream.cpp
  idx_tensor.cpp
  input_file.cpp
  line_reader.cpp
  list_reader.cpp
  mem_reader.cpp
  npy_doubles.cpp
  npy_header.cpp
  npy_reader.cpp
  npy_tensor.cpp
  npy_tensor_writer.cpp
  number.cpp
  number_quantizer.cpp
  output_file.cpp
  png_reader.cpp
  png_rows.cpp
  png_tensor.cpp
  png_writer.cpp
  sound_length.cpp
  sound_reader.cpp
  stored_array.cpp
  survey.cpp
  table_doubts.cpp
  table_layout.cpp
  table_plan.cpp
  telling_comments.cpp
  tensor.cpp
  tensor_reader.cpp
  text_reader.cpp
  value_reader.cpp
  value_writer.cpp
  wav_writer.cpp
  words.cpp)
target_link_libraries(minfilt_io PUBLIC minfilt_models fmt::fmt PkgConfig::SndFile PRIVATE PNG::PNG ZLIB::ZLIB)
minfilt_unite_by_folder(minfilt_io)
