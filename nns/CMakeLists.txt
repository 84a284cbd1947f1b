set(kernels
  qtree/nearest_one.cpp metric/kernels.cpp box/ball.cpp box/nearest.cpp box/several.cpp
  brute/scan.cpp brute/small_scan.cpp qtree/atlas_search.cpp qtree/count.cpp qtree/fit.cpp
  qtree/shortlist.cpp simd/pair_forces.cpp simd/row_kernels.cpp split/assign.cpp)
quantree_module(nns USES core geometry SOURCES ${kernels}
  backends.cpp batch.cpp cost_model.cpp default_searches.cpp flat_lists.cpp index.cpp
  automatic/auto_index.cpp automatic/ledger.cpp
  box/box_index.cpp box/locator.cpp box/order.cpp box/partition.cpp box/tree.cpp
  brute/brute.cpp metric/metric_index.cpp metric/queries.cpp
  qtree/atlas.cpp qtree/build.cpp qtree/copies.cpp qtree/score_blocks.cpp qtree/qtree.cpp
  qtree/shape.cpp scalar/friends.cpp scalar/kd.cpp scalar/pat.cpp scalar/pds.cpp scalar/sorted.cpp
  scalar/voronoi_tree.cpp simd/target.cpp split/kmeans.cpp split/split.cpp)
# A kernel includes itself once for each instruction set, so it can share a batch only if there is one.
if(NOT CMAKE_CXX_FLAGS_RELEASE MATCHES HWY_COMPILE_ONLY_STATIC)
  list(TRANSFORM kernels PREPEND src/)
  set_source_files_properties(${kernels} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  if(QUANTREE_SANITIZE_THREADS)  # It slows them a hundredfold, so they have a build of their own.
    set_source_files_properties(${kernels} PROPERTIES COMPILE_OPTIONS "-fno-sanitize=thread;-O2")
  endif()
endif()
target_link_libraries(quantree_nns PRIVATE hwy::hwy)
# The kernels need vectors whose size is known at compile time, which rules out SVE and RVV.
# SSSE3 would add compile time for processors that the scalar target serves well enough, and so
# would the later variants of AVX-512, which have the bits below HWY_AVX3.
set(unused "(HWY_AVX3-1)|HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV")
if(NOT QUANTREE_AVX512)
  string(APPEND unused "|HWY_AVX3")
endif()
target_compile_definitions(quantree_nns PRIVATE "HWY_DISABLED_TARGETS=(${unused})")
# Every 64-bit ARM has NEON, so there is nothing to choose. Highway's attribute would ask for the AES
# instructions too, and GCC then refuses to inline its vectors into the standard containers.
# The second macro is how Highway 1.0 is told to leave it out.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
  target_compile_definitions(quantree_nns PRIVATE HWY_COMPILE_ONLY_STATIC TOOLCHAIN_MISS_SYS_AUXV_H)
endif()
