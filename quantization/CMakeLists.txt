quantree_module(quantization USES core nns SOURCES
  anneal.cpp centres.cpp clvq.cpp codebook.cpp data.cpp evaluate.cpp gaussian.cpp grid.cpp
  lattice.cpp lloyd.cpp newton.cpp optimize.cpp options.cpp relocation.cpp schedule.cpp
  splitting.cpp streams.cpp swap.cpp symmetry.cpp uniform.cpp)
