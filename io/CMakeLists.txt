quantree_module(io USES core nns quantization SOURCES
  checkpoint_file.cpp columns.cpp files.cpp input.cpp output_file.cpp process_files.cpp results.cpp
  formats/csv.cpp formats/format_table.cpp formats/grid_rows.cpp formats/npy.cpp
  formats/published.cpp
  text/layout.cpp text/lines.cpp text/numbers.cpp text/plain_row.cpp text/row_finder.cpp
  text/text.cpp text/text_table.cpp)
