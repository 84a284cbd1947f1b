quantree_module(experiments USES core nns quantization io plots SOURCES
  bench.cpp config.cpp experiment.cpp flags.cpp ini.cpp record.cpp requests.cpp results_folder.cpp
  settings.cpp workbench.cpp zador.cpp)
target_link_libraries(quantree_experiments PRIVATE Boost::program_options nlohmann_json::nlohmann_json)
target_compile_definitions(quantree_experiments PRIVATE QUANTREE_VERSION="${PROJECT_VERSION}")
quantree_optimise_lightly(quantree_experiments)

if(QUANTREE_BUILD_PEERS)
  add_subdirectory(peers)
endif()
