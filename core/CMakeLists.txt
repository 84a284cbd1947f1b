quantree_module(core SOURCES
  buffer.cpp cell_sums.cpp cgroup.cpp checks.cpp frame.cpp points.cpp principal_axis.cpp
  seeding.cpp threads.cpp)
target_link_libraries(quantree_core PUBLIC Eigen3::Eigen PRIVATE TBB::tbb)
