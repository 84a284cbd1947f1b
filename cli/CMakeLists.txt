add_executable(quantree_cli
  src/bench.cpp src/command_line.cpp src/console.cpp src/evaluate.cpp src/interrupt.cpp
  src/main.cpp src/optimize.cpp src/outputs.cpp src/plot.cpp src/run.cpp src/search.cpp)
set_target_properties(quantree_cli PROPERTIES OUTPUT_NAME quantree)
quantree_configure(quantree_cli)
quantree_use(quantree_cli core nns quantization io plots experiments)
target_link_libraries(quantree_cli PRIVATE Boost::program_options)
quantree_optimise_lightly(quantree_cli)
