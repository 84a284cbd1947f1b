quantree_module(io USES core nns quantization SOURCES
  cells.cpp checkpoint.cpp columns.cpp files.cpp grid_files.cpp input.cpp layout.cpp lines.cpp
  npy.cpp numbers.cpp output_file.cpp plain_row.cpp results.cpp row_finder.cpp table.cpp)
