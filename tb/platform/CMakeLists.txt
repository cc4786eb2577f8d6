minfilt_add_folder(platform WARM
  bus.cpp
  driver.cpp
  memory.cpp
  HOT
  platform.cpp)
target_link_libraries(minfilt_platform PUBLIC minfilt_tlm)
