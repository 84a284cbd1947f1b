quantree_module(nns USES core geometry
  SOURCES
    backends.cpp default_searches.cpp distance_index.cpp
    dynamic/dynamic_index.cpp dynamic/search.cpp dynamic/segment.cpp
    index.cpp metric_index.cpp own_radii.cpp box/box_index.cpp
    box/locator.cpp box/order.cpp box/partition.cpp box/search.cpp box/tree.cpp brute/brute.cpp
    brute/code_cache.cpp brute/codes.cpp projected/projected.cpp projected/projection.cpp
    query/batch.cpp query/norm.cpp query/point_store.cpp query/results.cpp select/auto_index.cpp
    select/backend_selector.cpp select/candidates.cpp select/trials.cpp simd/target.cpp
    qtree/lookup_grid.cpp qtree/build.cpp qtree/duplicates.cpp qtree/score_blocks.cpp
    qtree/qtree.cpp qtree/shape.cpp scalar/friends.cpp scalar/kd.cpp scalar/pat.cpp scalar/pds.cpp
    scalar/sorted.cpp scalar/voronoi_tree.cpp split/kmeans.cpp split/split.cpp
  KERNELS
    qtree/nearest_one.cpp box/minkowski.cpp box/ball.cpp box/nearest.cpp box/k_nearest.cpp
    box/lanes.cpp brute/encode.cpp brute/lane_scan.cpp brute/scan.cpp brute/small_scan.cpp
    projected/project.cpp qtree/lookup_grid_search.cpp qtree/count.cpp qtree/fit.cpp
    qtree/shortlist.cpp simd/measure.cpp simd/panel.cpp simd/row_kernels.cpp simd/sort.cpp
    split/assign.cpp dynamic/search_blocks.cpp)
