# A page's style, script and plotting library are compiled in, so that the program needs nothing beside it.
find_file(MINFILT_CHART_JS chart.min.js PATHS /usr/share /usr/local/share PATH_SUFFIXES javascript/chart.js
  DOC "Chart.js 3 or 4, as one script, for the plots of --html")
if(MINFILT_CHART_JS)
  file(READ ${MINFILT_CHART_JS} plotting_library)
else()
  message(WARNING "--html will draw no plots: install Debian's libjs-chart.js, or set MINFILT_CHART_JS to Chart.js")
endif()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page.css page.js)
file(READ page.css page_style)
file(READ page.js page_script)
configure_file(assets.cpp.in page_assets.cpp @ONLY)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/page_assets.cpp PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings)

minfilt_add_folder(render COLD
  ${CMAKE_CURRENT_BINARY_DIR}/page_assets.cpp
  answers.cpp
  charts.cpp
  comparison.cpp
  cost_report.cpp
  csv_report.cpp
  grid.cpp
  json_report.cpp
  mapping_report.cpp
  markup.cpp
  matrices.cpp
  network_page.cpp
  network_report.cpp
  phrases.cpp
  pipeline_report.cpp
  search_report.cpp
  sweep_report.cpp
  table.cpp
  text_report.cpp)
target_link_libraries(minfilt_render PUBLIC minfilt_diagram minfilt_study minfilt_vectors)
