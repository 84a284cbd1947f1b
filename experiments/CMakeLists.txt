quantree_module(experiments USES core nns quantization io plots SOURCES
  bench.cpp cluster.cpp config.cpp experiment.cpp farm.cpp flags.cpp ini.cpp record.cpp requests.cpp
  results_folder.cpp settings.cpp workbench.cpp zador.cpp)
target_link_libraries(quantree_experiments PRIVATE Boost::program_options nlohmann_json::nlohmann_json)
target_compile_definitions(quantree_experiments PRIVATE QUANTREE_VERSION="${PROJECT_VERSION}")
quantree_optimise_lightly(quantree_experiments)

# The module lies at the same place from the program in the build tree as once installed.
target_compile_definitions(quantree_experiments PRIVATE QUANTREE_MPI_MODULE="../lib/quantree/mpi.so")
target_link_libraries(quantree_experiments PRIVATE ${CMAKE_DL_LIBS})
if(QUANTREE_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI REQUIRED COMPONENTS CXX)
  add_library(quantree_mpi MODULE src/mpi.cpp)
  quantree_configure(quantree_mpi)
  target_link_libraries(quantree_mpi PRIVATE MPI::MPI_CXX)
  set_target_properties(quantree_mpi PROPERTIES PREFIX "" OUTPUT_NAME mpi
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/quantree)
  add_dependencies(quantree_experiments quantree_mpi)
endif()

if(QUANTREE_BUILD_PEERS)
  add_subdirectory(peers)
endif()
