find_path(GNUPLOT_IOSTREAM_DIR gnuplot-iostream.h REQUIRED)
quantree_module(plots USES core geometry nns quantization processes io SOURCES
  animation.cpp chain_plot.cpp chart_words.cpp charts.cpp figure.cpp grid_plot.cpp paths_plot.cpp
  plane_view.cpp result_plots.cpp result_table.cpp ticks.cpp trace_chart.cpp workspace.cpp)
target_include_directories(quantree_plots SYSTEM PRIVATE ${GNUPLOT_IOSTREAM_DIR})
target_link_libraries(quantree_plots PRIVATE Boost::filesystem Boost::iostreams)
quantree_optimise_lightly(quantree_plots)
