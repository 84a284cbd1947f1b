cmake_minimum_required(VERSION 3.25)
project(quantree VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Vector quantization and exact nearest-neighbour search")

option(QUANTREE_BUILD_TOOLS "Build the quantree program" ${PROJECT_IS_TOP_LEVEL})
option(QUANTREE_BUILD_TESTS "Build the tests and examples" ${PROJECT_IS_TOP_LEVEL})
option(QUANTREE_BUILD_PYTHON "Build the Python module; needs nanobind" OFF)
option(QUANTREE_INSTALL "Add the rules to install and to package" ${PROJECT_IS_TOP_LEVEL})
option(QUANTREE_BUILD_PEERS "Build the comparison with nanoflann" OFF)
option(QUANTREE_BUILD_FUZZERS "Build the libFuzzer targets; needs Clang" OFF)
option(QUANTREE_WERROR "Treat warnings as errors" OFF)
option(QUANTREE_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

include(GNUInstallDirs)
include(cmake/Modules.cmake)

find_package(Boost 1.74 REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(hwy 1.0 REQUIRED)
find_package(Qhull REQUIRED)
find_package(TBB REQUIRED)

add_subdirectory(core)
add_subdirectory(nns)
add_subdirectory(quantization)
add_subdirectory(io)

if(QUANTREE_BUILD_PYTHON)
  add_subdirectory(python)
endif()
if(SKBUILD)
  return()  # A wheel holds the Python module alone.
endif()
include(cmake/Libraries.cmake)

if(QUANTREE_BUILD_TOOLS OR QUANTREE_BUILD_TESTS OR QUANTREE_BUILD_FUZZERS)
  find_package(Boost 1.74 REQUIRED COMPONENTS filesystem iostreams program_options)
  find_package(nlohmann_json 3 REQUIRED)
  add_subdirectory(plots)
  add_subdirectory(experiments)
  add_subdirectory(cli)
endif()

if(QUANTREE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(examples)
endif()

if(QUANTREE_BUILD_FUZZERS)
  add_subdirectory(tests/fuzz)
endif()

if(QUANTREE_INSTALL)
  include(cmake/Install.cmake)
endif()
