minfilt_add_folder(implement WARM
  adder_graph.cpp adders.cpp
  choices.cpp conversions.cpp
  draft.cpp
  folding.cpp forms.cpp
  implement.cpp
  levels.cpp
  lowering.cpp
  multipliers.cpp
  packing.cpp
  sample_memories.cpp schedule.cpp separable.cpp shift_add.cpp)
target_link_libraries(minfilt_implement PUBLIC minfilt_cost)
