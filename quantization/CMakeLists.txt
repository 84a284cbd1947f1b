quantree_module(quantization USES core nns SOURCES
  anneal.cpp clvq.cpp codebook.cpp data.cpp evaluate.cpp gaussian.cpp grid.cpp lloyd.cpp
  optimize.cpp options.cpp splitting.cpp streams.cpp uniform.cpp)
