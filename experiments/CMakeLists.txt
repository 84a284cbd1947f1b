quantree_module(experiments USES core nns quantization io plots SOURCES
  bench.cpp flags.cpp record.cpp requests.cpp settings.cpp)
target_link_libraries(quantree_experiments PRIVATE nlohmann_json::nlohmann_json)
quantree_optimise_lightly(quantree_experiments)

if(QUANTREE_BUILD_PEERS)
  add_subdirectory(peers)
endif()
