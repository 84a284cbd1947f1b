quantree_module(geometry USES core SOURCES
  cyclic_group.cpp lattice.cpp orbits.cpp triangulation.cpp voronoi.cpp)
target_link_libraries(quantree_geometry PRIVATE Qhull::qhull_r)
