# Two C libraries that the comparison scripts load, so that every contender runs in one process.
find_package(nanoflann REQUIRED)

add_library(peer_nanoflann MODULE nanoflann_bridge.cpp)
target_compile_features(peer_nanoflann PRIVATE cxx_std_20)
target_compile_options(peer_nanoflann PRIVATE -O3 -march=native)
target_link_libraries(peer_nanoflann PRIVATE nanoflann::nanoflann)

add_library(peer_quantree MODULE quantree_bridge.cpp)
quantree_configure(peer_quantree)
set_target_properties(peer_quantree PROPERTIES CXX_VISIBILITY_PRESET default)
target_link_libraries(peer_quantree PRIVATE quantree_nns hwy::hwy)

set_target_properties(peer_nanoflann peer_quantree PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/peers)
add_custom_target(peers DEPENDS peer_nanoflann peer_quantree)
