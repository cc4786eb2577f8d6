minfilt_add_folder(platform WARM
  bus.cpp
  driver.cpp
  memory.cpp
  platform.cpp)
target_link_libraries(minfilt_platform PUBLIC minfilt_tlm)
