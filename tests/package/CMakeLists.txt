# A user's project. It fetches quantree if QUANTREE_GIT is a URL, and else finds it installed.
cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

if(QUANTREE_GIT)
  include(FetchContent)
  FetchContent_Declare(quantree GIT_REPOSITORY ${QUANTREE_GIT} GIT_TAG main)
  FetchContent_MakeAvailable(quantree)
else()
  find_package(quantree 0.1 REQUIRED)
endif()

# Eigen aligns and frees memory differently under these flags than in the library.
set(flags -march=native -fsanitize=address)
add_executable(consumer consumer.cpp)
target_link_libraries(consumer PRIVATE quantree::quantree)
add_executable(search_only search_only.cpp)
target_link_libraries(search_only PRIVATE quantree::nns)
foreach(program consumer search_only)
  target_compile_options(${program} PRIVATE ${flags})
  target_link_options(${program} PRIVATE ${flags})
endforeach()
