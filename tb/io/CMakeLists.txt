find_package(ICU REQUIRED COMPONENTS uc i18n)
find_package(PNG REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(SndFile REQUIRED IMPORTED_TARGET sndfile)
pkg_check_modules(ImageDecoders REQUIRED IMPORTED_TARGET libturbojpeg stb)

minfilt_add_folder(io
  array.cpp
  cells.cpp
  coe_reader.cpp
  comments.cpp
  content_lines.cpp
  declaration.cpp
  encoding.cpp
  fcf_reader.cpp
  file_descriptor.cpp
  file_kind.cpp
  foreign_text.cpp
  gnuradio_reader.cpp
  held_images.cpp
  ila_capture.cpp
  image.cpp
  input_file.cpp
  line_reader.cpp
  list_reader.cpp
  mem_reader.cpp
  mif_reader.cpp
  netpbm_image.cpp
  npy_header.cpp
  npy_tensor_writer.cpp
  number.cpp
  number_quantizer.cpp
  output_file.cpp
  png.cpp
  range_statistics.cpp
  rew_reader.cpp
  signal_view.cpp
  sound_reader.cpp
  table_ambiguity.cpp
  table_columns.cpp
  table_layout.cpp
  table_reader.cpp
  tensor.cpp
  tensor_reader.cpp
  value_reader.cpp
  value_writer.cpp
  wav_writer.cpp
  words.cpp)
target_link_libraries(minfilt_io PUBLIC minfilt_fast fmt::fmt PkgConfig::SndFile
  PRIVATE ICU::uc ICU::i18n PkgConfig::ImageDecoders PNG::PNG ZLIB::ZLIB)
