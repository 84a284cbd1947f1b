quantree_module(io USES core nns quantization SOURCES
  checkpoint_file.cpp columns.cpp files.cpp input.cpp open_data.cpp output_file.cpp
  process_files.cpp results.cpp
  binary/inflater.cpp binary/number_type.cpp binary/records.cpp binary/zip.cpp
  formats/arff.cpp formats/csv.cpp formats/foreign.cpp formats/format_table.cpp formats/grid_rows.cpp
  formats/gzip.cpp formats/npy.cpp formats/npz.cpp formats/ply.cpp formats/ply_header.cpp
  formats/published.cpp formats/vecs.cpp
  text/layout.cpp text/lines.cpp text/numbers.cpp text/plain_row.cpp text/row_finder.cpp
  text/text.cpp text/text_table.cpp)
target_link_libraries(quantree_io PRIVATE ZLIB::ZLIB ${iconv_library})
target_compile_definitions(quantree_io PRIVATE ZLIB_CONST)
