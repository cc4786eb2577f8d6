add_executable(example_embed embed.cpp)
target_link_libraries(example_embed PRIVATE minfilt::minfilt)

add_test(NAME Example.Embed COMMAND example_embed)
set_tests_properties(Example.Embed PROPERTIES PASS_REGULAR_EXPRESSION "y = 19, 0\n")
