quantree_module(io USES core nns quantization SOURCES
  cells.cpp checkpoint.cpp files.cpp grid_files.cpp input.cpp npy.cpp output_file.cpp
  results.cpp table.cpp)
# The one header that brings in the whole library.
add_library(quantree::quantree ALIAS quantree_io)
